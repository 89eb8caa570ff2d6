"""A load spectrum: its first flights, and the extremes of every flight."""

from pathlib import Path

import numpy as np

from relief.report.plots import panels
from relief.stats.loads.spectrum import LoadSpectrum

SHOWN_POINTS = 200  # rounded up to whole flights; many more would merge into a band


def plot_spectrum(path: Path, block: LoadSpectrum, name: str) -> None:
    flights, first = np.unique(block.flight, return_index=True)
    with panels(path, 2) as (start, whole):
        start.plot(block.stress_mpa[block.flight <= block.flight[SHOWN_POINTS] + 1], linewidth=0.7)
        start.set(title=f"{name}: the start of the block", xlabel="Turning point", ylabel="Stress, MPa")
        whole.plot(flights, np.maximum.reduceat(block.stress_mpa, first), ".", markersize=3)
        whole.set(title="The highest stress of each flight", xlabel="Flight", ylabel="Stress, MPa")
