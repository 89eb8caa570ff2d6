"""`relief stats sn`."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, get_args

import click

from relief.cli._options import PATH
from relief.cli.stats._input import listed, naming
from relief.cli.stats._lives import Lives, life_columns, read_lives
from relief.cli.stats._output import Cell, Listing, json_option, plot_option, show, text
from relief.cli.stats.fit import bounds_option
from relief.errors import InputError
from relief.io.tables import Row, Table
from relief.io.tables.headers import split_unit, unit_factor
from relief.report.plots.sn import curve_stresses, plot_sn
from relief.stats._censored import Bounds
from relief.stats.lives.sn import PERCENTS, THRESHOLD_CYCLES, Scatter, SnFit, fit_sn

_STRESS_NAMES = ("stress_max", "max_stress", "stress_amplitude", "stress_range")


@click.command()
@click.argument("file", type=PATH)
@click.option("--distribution", type=click.Choice(get_args(Scatter)), default="weibull", show_default=True)
@click.option(
    "--percent",
    "percents",
    type=float,
    multiple=True,
    default=PERCENTS,
    help="Percentage failed on a P-S-N curve; may be repeated.  [default: 5, 50]",
)
@click.option("--stress", "at", type=float, multiple=True, metavar="MPA", help="Give lives at this stress.")
@click.option("--threshold-life", type=float, help="In the unit of the lives.  [default: 1e7 cycles]")
@click.option("--stress-ratio", type=float, metavar="R", help="Use only the tests at this ratio.")
@click.option("--confidence", default=0.9, show_default=True, help="Of the bounds, two-sided.")
@bounds_option
@click.option("--stress-column", metavar="NAME", help="[default: stress_mpa]")
@life_columns
@json_option
@plot_option
def command(
    file: Path,
    distribution: Scatter,
    percents: tuple[float, ...],
    at: tuple[float, ...],
    threshold_life: float | None,
    stress_ratio: float | None,
    confidence: float,
    bounds: Bounds,
    stress_column: str | None,
    as_json: bool,
    plot: Path | None,
    **columns: Any,
) -> None:
    """Fit a power-law S-N curve to FILE: a table of stress_mpa, life and failed, or a calibration table."""
    lives = read_lives(file, **columns, also=[stress_column] if stress_column else [])
    column = _stress_column(lives.table, stress_column)
    chosen = _at_ratio(lives, stress_ratio)
    stress = [_value(lives.rows[index], column, positive=True) for index in chosen]
    life, failed = [lives.life[index] for index in chosen], [lives.failed[index] for index in chosen]
    warnings = list(lives.warnings)
    if threshold_life is None and lives.cycles_per_unit:
        threshold_life = THRESHOLD_CYCLES / lives.cycles_per_unit
    elif threshold_life is None:
        warnings.append(f"'{lives.column}' is not in cycles. For a threshold, give --threshold-life.")
    if lives.cycles_per_unit == 1 and min(life) <= 1:
        warnings.append("Some lives are one cycle or less. Static tests seldom lie on the fatigue curve.")
    fitted = partial(
        fit_sn,
        stress,
        life,
        failed,
        distribution=distribution,
        confidence=confidence,
        bounds=bounds,
        percents=percents,
    )
    with naming(file):
        fit = fitted(at_stress_mpa=at or None, threshold_life=threshold_life)
        if plot:
            curves = fitted(at_stress_mpa=curve_stresses(fit, stress), threshold_life=threshold_life)
            plot_sn(plot, curves, stress, life, failed, lives.column)
    used = {"life_column": lives.column, "stress_column": column, "cycles_per_unit": lives.cycles_per_unit}
    result = asdict(fit) | used | {"warnings": [*warnings, *fit.warnings]}
    show(result, as_json, *_parts(fit, lives.column, column))


def _stress_column(table: Table, named: str | None) -> str:
    """A name ending in _mpa where it can be, so that the reader converts the unit in the header."""
    if named:
        name, unit = split_unit(named)
        if unit and unit_factor("stress_mpa", unit):
            named = name
        return f"{named}_mpa" if table.has(f"{named}_mpa") else named
    if table.has("stress_mpa"):
        return "stress_mpa"
    found = [f"{name}_mpa" for name in _STRESS_NAMES if table.has(f"{name}_mpa")]
    if len(found) != 1:
        raise InputError(f"{table.name}: which of {listed(table)} is the stress? Use --stress-column.")
    return found[0]


def _value(rows: list[Row], column: str, positive: bool = False) -> float:
    """A specimen's loading, typed in one of its rows or in all."""
    values = {value for row in rows if (value := row.number(column)) is not None}
    if len(values) != 1:
        raise rows[0].error(f"a specimen needs one value of '{column}', but this one has {len(values)}.")
    if positive and min(values) <= 0:
        raise rows[0].error(f"'{column}' is {min(values):g}, but must be above zero. Give its magnitude.")
    return values.pop()


def _at_ratio(lives: Lives, ratio: float | None) -> list[int]:
    """The specimens to use. Each stress ratio has a curve of its own."""
    table = lives.table
    if not table.has("R") or not any(row.optional_text("R") for row in table.rows):
        if ratio is not None:
            raise InputError(f"{table.name}: has no column 'R' for --stress-ratio to choose by.")
        return list(range(len(lives.rows)))
    ratios = [_value(rows, "R") for rows in lives.rows]
    if ratio not in ratios and (ratio is not None or len(set(ratios)) > 1):
        present = ", ".join(f"{value:g}" for value in sorted(set(ratios)))
        raise InputError(f"{table.name}: holds the stress ratios {present}. Choose one with --stress-ratio.")
    return [index for index, value in enumerate(ratios) if ratio in (None, value)]


def _parts(fit: SnFit, life: str, stress: str) -> list[Listing | str]:
    parameters: list[tuple[Cell, ...]] = [
        ("intercept", fit.intercept, None, None),
        ("exponent", fit.exponent, fit.exponent_low, fit.exponent_high),
        ("sigma", fit.sigma, fit.sigma_low, fit.sigma_high),
    ]
    points = [(p.stress_mpa, p.percent, p.life, p.life_low, p.life_high) for p in fit.points]
    parts: list[Listing | str] = [
        f"ln({life}) = intercept - exponent * ln({stress}), with {fit.distribution} scatter",
        Listing(f"{fit.failures} failed, {fit.runouts} ran out", parameters, ("", "Estimate", "Low", "High")),
        Listing("P-S-N curves", points, ("Stress, MPa", "Failed, %", "Life", "Low", "High")),
        f"Bounds: {fit.bounds}, two-sided {100 * fit.confidence:g}%. Log-likelihood: {fit.loglik:.3f}.",
    ]
    if fit.threshold_mpa is not None:
        where = f"N95/95 at {life} = {text(fit.threshold_life)}"
        parts.append(f"Fatigue threshold ({where}): {text(fit.threshold_mpa)} MPa")
    if published := fit.published_threshold_mpa:
        parts.append(f"As published, taking exponent and scatter as exact: {text(published)} MPa")
    return parts
