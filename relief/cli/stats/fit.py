"""`relief stats fit`."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, get_args

import click

from relief.cli._options import PATH
from relief.cli.stats._input import naming
from relief.cli.stats._lives import life_columns, mixed_loading, read_lives
from relief.cli.stats._output import Listing, json_option, plot_option, show
from relief.report.plots.fit import CURVE_PERCENTS, plot_fit
from relief.stats._censored import Bounds
from relief.stats.lives.distributions import B_PERCENTS, Distribution, Method, fit_life

bounds_option = click.option(
    "--bounds",
    type=click.Choice(get_args(Bounds)),
    default="likelihood",
    show_default=True,
    help="Likelihood ratio, or the narrower Wald bounds that many programs print.",
)


@click.command()
@click.argument("file", type=PATH)
@click.option(
    "--distribution", type=click.Choice(get_args(Distribution)), default="weibull", show_default=True
)
@click.option(
    "--method",
    type=click.Choice(get_args(Method)),
    default="likelihood",
    show_default=True,
    help="Moments are for weibull3 without run-outs.",
)
@click.option(
    "--b-life",
    "percents",
    type=float,
    multiple=True,
    default=B_PERCENTS,
    metavar="PERCENT",
    help="Give the life by which this percentage fails; may be repeated.  [default: 1, 10, 50]",
)
@click.option("--confidence", default=0.9, show_default=True, help="Of the bounds, two-sided.")
@bounds_option
@life_columns
@json_option
@plot_option
def command(
    file: Path,
    distribution: Distribution,
    method: Method,
    percents: tuple[float, ...],
    confidence: float,
    bounds: Bounds,
    as_json: bool,
    plot: Path | None,
    **columns: Any,
) -> None:
    """Fit a life distribution to FILE: a table of life and failed, or a calibration table."""
    lives = read_lives(file, **columns)
    fitted = partial(
        fit_life,
        lives.life,
        lives.failed,
        distribution=distribution,
        method=method,
        confidence=confidence,
        bounds=bounds,
    )
    with naming(file):
        fit = fitted(b_percents=percents)
        if plot:
            plot_fit(plot, fitted(b_percents=CURVE_PERCENTS), lives.life, lives.failed, lives.column)
    result: dict[str, Any] = asdict(fit) | {
        "life_column": lives.column,
        "cycles_per_unit": lives.cycles_per_unit,
        "warnings": [*lives.warnings, *mixed_loading(lives), *fit.warnings],
    }
    of_logs = " of ln life" * (distribution == "lognormal")
    rows = [
        (name + of_logs, result[name], result[f"{name}_low"], result[f"{name}_high"])
        for name in ("shape", "scale", "location", "mu", "sigma")
        if result[name] is not None
    ]
    rows += [(f"B{b.percent:g} life", b.life, b.life_low, b.life_high) for b in fit.b_lives]
    title = (
        f"{distribution} fit of '{lives.column}' by {method}: {fit.failures} failed, {fit.runouts} ran out"
    )
    notes = []
    if fit.loglik is not None:
        notes.append(f"Bounds: {bounds}, two-sided {100 * confidence:g}%. Log-likelihood: {fit.loglik:.3f}.")
    show(result, as_json, Listing(title, rows, ("", "Estimate", "Low", "High")), *notes)
