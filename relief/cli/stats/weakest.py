"""`relief stats weakest`."""

from pathlib import Path
from typing import Any

import click

from relief.cli.stats._method import choice_option, method
from relief.cli.stats._output import Listing, Output, text
from relief.report.plots.weakest import plot_weakest
from relief.stats.lives.demonstrate import LifeLaw
from relief.stats.lives.weakest import weakest_link

_PUBLISHED = {"mean": 800.0, "deviation": 400.0}
_PUBLISHED_ELEMENTS = (1, 2, 3, 4, 8, 12, 24)


@method
@click.option("--elements", default=24.0, metavar="N", help="Or a ratio of volumes.")
@choice_option("--distribution", LifeLaw, "normal")
@click.option("--mean", type=float, help="Life or strength of one element.  [default: 800]")
@click.option("--deviation", type=float, help="Its standard deviation.  [default: 400]")
@click.option("--shape", type=float, help="Of a Weibull element.")
@click.option("--scale", type=float, help="Of a Weibull element.")
@click.option("--percent", default=1.0, help="Give the value by which this many fail.")
@click.option("--at", type=float, metavar="VALUE", help="Give the chance of failure by this life or load.")
def command(elements: float, plot: Path | None, **given: Any) -> Output:
    """Life or strength of a part that fails with the weakest of its elements."""
    if given["distribution"] != "weibull" and (given["mean"], given["deviation"]) == (None, None):
        given |= _PUBLISHED
    result = weakest_link(elements, **given)
    sizes = [weakest_link(count, **given) for count in _PUBLISHED_ELEMENTS if count < elements] + [result]
    if plot:
        plot_weakest(plot, result, {key: given[key] for key in ("mean", "deviation", "shape", "scale")})
    rows = [(r.elements, r.median, r.mean, r.deviation, r.quantile, r.median_deviations_below) for r in sizes]
    title = (
        f"The weakest of {result.distribution} elements with mean {text(result.element_mean)} "
        f"and deviation {text(result.element_deviation)}"
    )
    notes = [
        "Drop: the median's distance below an element's mean, in its deviations.",
        f"The weakest of {text(elements)} has {text(result.size_factor)} of one element's median.",
    ]
    if result.at is not None:
        notes.append(
            f"Chance of failure by {text(result.at)}: {text(result.probability)}, "
            f"against {text(result.element_probability)} for one element."
        )
    columns = ("Elements", "Median", "Mean", "Deviation", f"{result.percent:g}% fail by", "Drop")
    return Output(result, [Listing(title, rows, columns), *notes])
