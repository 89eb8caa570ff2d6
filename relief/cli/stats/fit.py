"""`relief stats fit`."""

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
from relief.cli.stats._output import BOUNDED, Listing, Output, bounds_note
from relief.inputs.statistics.lives import LifeColumns, read_lives, warnings_as_one_group
from relief.report.plots.fit import CURVE_PERCENTS, plot_fit
from relief.stats.lives.distributions import B_PERCENTS, Distribution, Method, fit_life


@method
@file_argument()
@choice_option("--distribution", Distribution, "weibull")
@choice_option("--method", Method, "likelihood", "Moments are for weibull3 without run-outs.")
@click.option(
    "--b-life",
    "percents",
    type=float,
    multiple=True,
    default=B_PERCENTS,
    metavar="PERCENT",
    help="Give the life by which this percentage fails; may be repeated.",
)
@bounds_options
@life_columns
def command(
    file: Path, columns: LifeColumns, percents: tuple[float, ...], plot: Path | None, **how: Any
) -> Output:
    """Fit a life distribution to FILE: a table of life and failed, or a calibration table.

    For cracks found at inspections, give life_low and life_high. A column count repeats a row.
    """
    lives = read_lives(file, columns, spans=True)
    fitted = partial(fit_life, lives.life, lives.failed, life_low=lives.life_low, **how)
    with naming(file):
        fit = fitted(b_percents=percents)
        if plot:
            plot_fit(
                plot,
                fitted(b_percents=CURVE_PERCENTS),
                lives.life,
                lives.failed,
                lives.column,
                lives.life_low,
            )
    result: dict[str, Any] = asdict(fit) | {
        "life_column": lives.column,
        "cycles_per_unit": lives.cycles_per_unit,
        "warnings": [*warnings_as_one_group(lives), *fit.warnings],
    }
    of_logs = " of ln life" if fit.distribution == "lognormal" else ""
    rows = [
        (name + of_logs, result[name], result[f"{name}_low"], result[f"{name}_high"])
        for name in ("shape", "scale", "location", "mu", "sigma")
        if result[name] is not None
    ]
    rows += [(f"B{b.percent:g} life", b.life, b.life_low, b.life_high) for b in fit.b_lives]
    counts = f"{fit.failures} failed, {fit.runouts} ran out"
    title = f"{fit.distribution} fit of '{lives.column}' by {how['method']}: {counts}"
    notes = [] if fit.loglik is None else [bounds_note(how["bounds"], how["confidence"], fit.loglik)]
    return Output(result, [Listing(title, rows, BOUNDED), *notes])
