"""The probability plot of a life fit."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from relief.report.plots import literal, panels
from relief.report.plots._ticks import plain_log_ticks
from relief.stats._censored import Family, standard_quantile
from relief.stats.lives._ranks import median_ranks, turnbull
from relief.stats.lives.distributions import LifeFit

CURVE_PERCENTS = (0.01, 0.1, 0.3, 1, 2, 5, 10, 20, 35, 50, 70, 90, 99, 99.9)
TICK_PERCENTS = (0.01, 0.1, 1, 2, 5, 10, 20, 50, 80, 95, 99, 99.9)
MARGIN = 0.6  # of the standard variable, beyond the outer points


def plot_fit(
    path: Path,
    fit: LifeFit,
    life: Sequence[float],
    failed: Sequence[bool],
    column: str,
    life_low: Sequence[float] | None = None,
) -> None:
    """The line and its bounds pass through the B-lives of `fit`."""
    family: Family = "extreme" if fit.distribution.startswith("weibull") else "normal"

    def height(percents: Sequence[float]) -> list[float]:
        return [standard_quantile(family, percent / 100) for percent in percents]

    lives, broke = np.array(life), np.array(failed)
    (failures, shares), label = median_ranks(lives, broke), f"Failures ({fit.failures})"
    if life_low is not None and (np.array(life_low) < lives)[broke].any():
        (failures, shares), label = turnbull(np.array(life_low), lives, broke), "Failed by each inspection"
        shares = np.clip(shares, 0.5 / lives.size, 1 - 0.5 / lives.size)  # none and all are off the scale
    points, line = height((100 * shares).tolist()), height([b.percent for b in fit.b_lives])
    curves = np.array([(b.life, b.life_low, b.life_high) for b in fit.b_lives], float)
    bottom, top = min(points[0], *height([2])) - MARGIN, max(points[-1], *height([10])) + MARGIN
    with panels(path) as (axes,):
        if fit.distribution == "normal":
            room = np.ptp(lives) / 2
            axes.set_xlim(lives.min() - room, lives.max() + room / 2)
        else:
            room = min((lives.max() / lives.min()) ** 0.5, 10)
            axes.set(xscale="log", xlim=(lives.min() / room, lives.max() * room**0.5))
            plain_log_ticks(axes.xaxis)
        axes.set_yticks(height(TICK_PERCENTS), [f"{percent:g}" for percent in TICK_PERCENTS])
        axes.set(ylim=(bottom, top), xlabel=literal(column), ylabel="Failed, %")
        axes.plot(curves[:, 0], line, label=f"{fit.distribution} fit")
        if fit.confidence:
            low, high = np.clip(curves[:, 1:], -1e150 if fit.distribution == "normal" else 1e-150, 1e150).T
            axes.fill_betweenx(line, low, high, alpha=0.18, label=f"{100 * fit.confidence:g}% bounds")
        axes.plot(failures, points, "o", color="black", markersize=4, label=label)
        if fit.runouts:
            stops = np.unique(lives[~broke])
            axes.plot(
                stops,
                np.full(stops.size, bottom + 0.03 * (top - bottom)),
                ">",
                color="C1",
                label=f"Run-outs ({fit.runouts})",
            )
        axes.legend(loc="upper left")
