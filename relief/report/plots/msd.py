"""A rivet row: reliability, crack growth, the ligament's states and crack lengths."""

from pathlib import Path

import numpy as np

from relief.report.plots import panels
from relief.stats._float_range import within_range
from relief.stats.cracks.ligament import RivetRow
from relief.stats.cracks.msd import RowReliability, rivet_row_life

POINTS = 200


def plot_rivet_row(path: Path, row: RivetRow, life: RowReliability) -> None:
    """Any other method is drawn beside quadrature, so that its error shows."""
    curves = [life]
    if life.method != "quadrature":
        curves.append(rivet_row_life(row, failed_ligaments=life.failed_ligaments))
    lengths = np.geomspace(row.initial_crack_mm, row.critical_mm, POINTS)
    with within_range():
        flights = np.linspace(0, max(float(row.start.flights(0.99)), life.curve_flights[-1]), POINTS)
        started = row.start.share(flights)
    with within_range(), panels(path, 4) as (reliability, growth, states, sizes):
        for curve, style in zip(curves, ("-", "--"), strict=False):
            name = curve.method + " (unconservative)" * (curve.method == "published")
            reliability.plot(curve.curve_flights, curve.curve_reliability, style, label=name)
        reliability.set(title="Reliability of the row", xlabel="Flights", ylabel="Probability")
        growth.plot(row.growth_flights(lengths), lengths)
        growth.axhline(row.critical_mm, color="grey", linestyle=":", label="critical length")
        growth.set(title="Growth of one crack", xlabel="Flights since its start", ylabel="Length, mm")
        states.plot(flights, (1 - started) ** 2, label="no crack")
        states.plot(flights, 2 * started * (1 - started), label="one crack")
        states.plot(flights, started**2, label="two cracks")
        states.set(title="States of a ligament", xlabel="Flights", ylabel="Probability")
        for state in life.states:
            sizes.plot(lengths, row.longer_than(lengths, state.flights), label=f"{state.flights:.5g} flights")
        sizes.set(title="Cracks at one side of a hole", xlabel="Length, mm", ylabel="Chance of a longer one")
        for axes in (reliability, growth, states, sizes):
            axes.legend()
