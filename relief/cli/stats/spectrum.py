"""`relief stats spectrum`."""

from dataclasses import astuple
from functools import cache
from pathlib import Path
from typing import Any

import click

from relief.cli.stats._method import file_option, method
from relief.cli.stats._output import Listing, Output
from relief.io.atomic import write_text
from relief.io.tables.csv_out import csv_line, table_text
from relief.report.plots.spectrum import plot_spectrum
from relief.stats.loads.spectrum import GROUND_RATIO, PROGRAMMES, LoadSpectrum, flight_spectrum

NAMES = {"minitwist": "MiniTWIST", "twist": "TWIST"}


@method
@click.argument("programme", type=click.Choice(PROGRAMMES, case_sensitive=False), default=PROGRAMMES[0])
@click.option("--mean-stress", "mean_stress_mpa", default=100.0, metavar="MPA", help="In level flight.")
@click.option("--ground-ratio", default=GROUND_RATIO, help="Ground stress over the mean stress.")
@click.option("--clip-negative", is_flag=True, help="Raise negative stresses to zero.")
@click.option(
    "--clip-amplitude",
    "clip_amplitude_ratio",
    type=float,
    metavar="RATIO",
    help="Largest gust over the mean.",
)
@click.option("--seed", default=0, help="Of the order of flights and gusts.")
@file_option("--out", "Write the sequence as CSV.")
@click.option("--decimal-comma", is_flag=True, help="Write it with semicolons and decimal commas.")
def command(out: Path | None, decimal_comma: bool, plot: Path | None, **given: Any) -> Output:
    """Make one block of 4000 flights of MiniTWIST (the default) or TWIST."""
    block, name = flight_spectrum(**given), NAMES[given["programme"]]
    if plot:
        plot_spectrum(plot, block, name)
    if out:
        _write(out, block, decimal_comma)
    totals = {
        "flights": len(block.flight_types),
        "gust_cycles": block.gust_cycles,
        "points": block.stress_mpa.size,
        "ground_stress_mpa": block.ground_stress_mpa,
        "min_stress_mpa": float(block.stress_mpa.min()),
        "max_stress_mpa": float(block.stress_mpa.max()),
    }
    labels = ("Flights", "Gust cycles", "Turning points", "Ground, MPa", "Lowest, MPa", "Highest, MPa")
    title = f"{name} about {given['mean_stress_mpa']:g} MPa, seed {given['seed']}"
    columns = ("Amplitude / mean", "Cycles", "From, MPa", "To, MPa")
    parts: list[Listing | str] = [
        Listing(title, zip(labels, totals.values(), strict=True)),
        Listing("Gust levels", map(astuple, block.levels), columns),
        f"Written to {out}" if out else "Add --out FILE to write the sequence.",
    ]
    return Output(given | totals | {"levels": block.levels, "warnings": block.warnings}, parts)


def _write(out: Path, block: LoadSpectrum, decimal_comma: bool) -> None:
    # A flight repeats a few stresses hundreds of times, so each line is formatted once.
    @cache
    def line(flight: int, stress_mpa: float) -> str:
        return csv_line((flight, block.flight_types[flight - 1], stress_mpa), decimal_comma)

    lines = map(line, block.flight.tolist(), block.stress_mpa.tolist())
    write_text(out, table_text(("flight", "flight_type", "stress_mpa"), lines, decimal_comma))
