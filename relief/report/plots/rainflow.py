"""Counted cycles: how often each range is reached, and at which mean."""

from pathlib import Path

import numpy as np

from relief.report.plots import panels
from relief.stats.loads.cycle_counting import CycleCount


def plot_rainflow(path: Path, cycles: CycleCount, unit: str) -> None:
    """`unit` ends the labels of the load axes."""
    ranges, counts = cycles.by_range()
    with panels(path, 2) as (exceedance, matrix):
        exceedance.step(np.cumsum(counts[::-1]), ranges[::-1], where="pre", marker=".")
        exceedance.set(xscale="log", xlabel="Cycles of this range or more", ylabel=f"Range{unit}")
        exceedance.set(title="Exceedance", ylim=(0, None))
        order = np.argsort(cycles.counts)
        dots = matrix.scatter(
            cycles.means[order], cycles.ranges[order], 18, cycles.counts[order], norm="log", rasterized=True
        )
        matrix.figure.colorbar(dots, ax=matrix, label="Cycles")
        matrix.set(title="Rainflow cycles", xlabel=f"Mean{unit}", ylabel=f"Range{unit}")
