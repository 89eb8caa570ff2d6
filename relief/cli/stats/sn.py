"""`relief stats sn`."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import click

from relief.cli.stats._method import (
    bounds_options,
    choice_option,
    file_argument,
    life_columns,
    method,
    naming,
)
from relief.cli.stats._output import BOUNDED, Cell, Listing, Output, bounds_note, text
from relief.inputs.statistics.lives import LifeColumns, read_lives
from relief.inputs.statistics.stress_levels import tests_at_ratio
from relief.report.plots.sn import curve_stresses, load_label, plot_sn
from relief.stats.lives.sn import PERCENTS, THRESHOLD_CYCLES, Form, Scatter, SnFit, fit_sn


@method
@file_argument()
@choice_option("--form", Form, "line", "A power law; a parabola in ln stress; a power law above a limit.")
@choice_option("--distribution", Scatter, "weibull")
@click.option(
    "--percent",
    "percents",
    type=float,
    multiple=True,
    default=PERCENTS,
    help="Percentage failed on a P-S-N curve; may be repeated.",
)
@click.option("--stress", "at", type=float, multiple=True, metavar="MPA", help="Give lives at this stress.")
@click.option("--threshold-life", type=float, help="In the unit of the lives.  [default: 1e7 cycles]")
@click.option("--stress-ratio", type=float, metavar="R", help="Use only the tests at this ratio.")
@bounds_options
@click.option("--stress-column", metavar="NAME", help="[default: stress_mpa]")
@life_columns
def command(
    file: Path,
    columns: LifeColumns,
    at: tuple[float, ...],
    threshold_life: float | None,
    stress_ratio: float | None,
    stress_column: str | None,
    plot: Path | None,
    **how: Any,
) -> Output:
    """Fit an S-N curve to FILE: a table of stress_mpa or strain, life and failed, or a calibration table."""
    lives = read_lives(file, columns, stress_column)
    stress, life, failed, column, unit = tests_at_ratio(lives, stress_column, stress_ratio)
    warnings = list(lives.warnings)
    if threshold_life is None and lives.cycles_per_unit:
        threshold_life = THRESHOLD_CYCLES / lives.cycles_per_unit
    elif threshold_life is None:
        warnings.append(f"'{lives.column}' is not in cycles. For a threshold, give --threshold-life.")
    if lives.cycles_per_unit == 1 and min(life) <= 1:
        warnings.append("Some lives are one cycle or less. Static tests seldom lie on the fatigue curve.")
    fitted = partial(fit_sn, stress, life, failed, threshold_life=threshold_life, load_unit=unit, **how)
    with naming(file):
        fit = fitted(at_stress_mpa=at or None)
        if plot:
            curves = fitted(at_stress_mpa=curve_stresses(fit, stress))
            plot_sn(plot, curves, stress, life, failed, lives.column, unit)
    used = {"life_column": lives.column, "stress_column": column, "cycles_per_unit": lives.cycles_per_unit}
    result = asdict(fit) | used | {"load_unit": unit, "warnings": [*warnings, *fit.warnings]}
    return Output(result, _parts(fit, lives.column, column, unit))


def _parts(fit: SnFit, life: str, stress: str, unit: str) -> list[Listing | str]:
    parameters: list[tuple[Cell, ...]] = [
        ("intercept", fit.intercept, None, None),
        ("exponent", fit.exponent, fit.exponent_low, fit.exponent_high),
        ("sigma", fit.sigma, fit.sigma_low, fit.sigma_high),
    ]
    curve = f"intercept - exponent * ln({stress}{' - limit' if fit.form == 'fatigue-limit' else ''})"
    if fit.form == "quadratic":
        curve += f" + curvature * ln({stress})^2"
        parameters.insert(2, ("curvature", fit.coefficients[2], None, None))
    if fit.form == "fatigue-limit":
        parameters.insert(
            2, ("limit", fit.fatigue_limit_mpa, fit.fatigue_limit_low_mpa, fit.fatigue_limit_high_mpa)
        )
    points = [(p.stress_mpa, p.percent, p.life, p.life_low, p.life_high) for p in fit.points]
    parts: list[Listing | str] = [
        f"ln({life}) = {curve}, with {fit.distribution} scatter",
        Listing(f"{fit.failures} failed, {fit.runouts} ran out", parameters, BOUNDED),
        Listing("P-S-N curves", points, (load_label(unit), "Failed, %", "Life", "Low", "High")),
        bounds_note(fit.bounds, fit.confidence, fit.loglik),
    ]
    if fit.threshold_mpa is not None:
        where = f"N95/95 at {life} = {text(fit.threshold_life)}"
        parts.append(f"Fatigue threshold ({where}): {text(fit.threshold_mpa)} {unit}")
    if published := fit.published_threshold_mpa:
        parts.append(f"As published, taking exponent and scatter as exact: {text(published)} {unit}")
    if len(fit.comparison) > 1:
        rows = [(one.form, one.parameters, one.loglik, one.aic) for one in fit.comparison]
        parts.append(
            Listing(
                "\nThe forms compared; the lowest AIC is the best",
                rows,
                ("Form", "Parameters", "Log-likelihood", "AIC"),
            )
        )
    return parts
