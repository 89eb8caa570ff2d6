"""S-N data with the P-S-N curves and the fatigue threshold."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from relief.report.plots import literal, panels
from relief.report.plots._ticks import plain_log_ticks
from relief.stats.checks import Floats
from relief.stats.lives.sn import SnFit

CURVE_POINTS = 12
MARGIN = 1.04  # of stress, beyond the data
LIFE_ROOM = 5  # times; wide bounds must not squeeze the data into a corner


def curve_stresses(fit: SnFit, stress: Sequence[float]) -> Floats:
    """Where to evaluate the curves, so that they span the tests and the threshold."""
    reach = [*stress, fit.threshold_mpa or stress[0]]
    if fit.valid_mpa:
        return np.geomspace(*fit.valid_mpa, 2 * CURVE_POINTS)
    return np.geomspace(
        max(min(reach), min(stress) / 10) / MARGIN,
        max(stress) * MARGIN,
        CURVE_POINTS * (1 if fit.form == "line" else 2),
    )


def load_label(unit: str) -> str:
    """The heading of loads in this unit."""
    return "Stress, MPa" if unit == "MPa" else unit.capitalize()


def plot_sn(
    path: Path,
    fit: SnFit,
    stress: Sequence[float],
    life: Sequence[float],
    failed: Sequence[bool],
    column: str,
    unit: str,
) -> None:
    """The curves pass through the points of `fit`."""
    stresses, lives, broke = np.array(stress), np.array(life), np.array(failed)
    levels = [*(point.stress_mpa for point in fit.points), min(stress) / MARGIN, max(stress) * MARGIN]
    longest = max(lives.max(), fit.threshold_life or 0)
    with panels(path) as (axes,):
        axes.set(xscale="log", yscale="log", xlabel=literal(column), ylabel=literal(load_label(unit)))
        axes.set(xlim=(lives.min() / LIFE_ROOM, longest * LIFE_ROOM), ylim=(min(levels), max(levels)))
        plain_log_ticks(axes.yaxis)
        for percent, points in groupby(fit.points, lambda point: point.percent):
            level, middle, low, high = np.clip(
                [(p.stress_mpa, p.life, p.life_low, p.life_high) for p in points], 1e-150, 1e150
            ).T
            label = f"{percent:g}% failed, {100 * fit.confidence:g}% bounds"
            (line,) = axes.plot(middle, level, label=label)
            axes.fill_betweenx(level, low, high, color=line.get_color(), alpha=0.18, linewidth=0)
        axes.plot(lives[broke], stresses[broke], "o", color="black", markersize=3.5, label="Failures")
        if fit.runouts:
            axes.plot(lives[~broke], stresses[~broke], ">", color="C2", label=f"Run-outs ({fit.runouts})")
        if fit.threshold_mpa and fit.threshold_life:
            label = f"Threshold, {fit.threshold_mpa:.4g} {literal(unit)}"
            axes.plot(fit.threshold_life, fit.threshold_mpa, "D", color="C3", label=label)
        axes.legend(loc="best", fontsize="small")
