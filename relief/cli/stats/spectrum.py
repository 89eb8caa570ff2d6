"""`relief stats spectrum`."""

from dataclasses import astuple
from functools import cache
from pathlib import Path
from typing import Any

import click

from relief.cli._options import PATH
from relief.cli.stats._output import Listing, json_option, plot_option, show
from relief.io.atomic import write_text
from relief.io.tables.csv_out import csv_line, table_text
from relief.report.plots.spectrum import plot_spectrum
from relief.stats.loads.spectrum import GROUND_RATIO, PROGRAMMES, LoadSpectrum, flight_spectrum

NAMES = {"minitwist": "MiniTWIST", "twist": "TWIST"}


@click.command(context_settings={"show_default": True})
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
@click.option("--out", type=PATH, metavar="FILE", help="Write the sequence as CSV.")
@click.option("--decimal-comma", is_flag=True, help="Write it with semicolons and decimal commas.")
@json_option
@plot_option
def command(out: Path | None, decimal_comma: bool, as_json: bool, plot: Path | None, **given: Any) -> None:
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
    show(
        given | totals | {"levels": block.levels, "warnings": block.warnings},
        as_json,
        Listing(
            f"{name} about {given['mean_stress_mpa']:g} MPa, seed {given['seed']}",
            zip(labels, totals.values(), strict=True),
        ),
        Listing(
            "Gust levels", map(astuple, block.levels), ("Amplitude / mean", "Cycles", "From, MPa", "To, MPa")
        ),
        f"Written to {out}" if out else "Add --out FILE to write the sequence.",
    )


def _write(out: Path, block: LoadSpectrum, decimal_comma: bool) -> None:
    # A flight repeats a few stresses hundreds of times, so each line is formatted once.
    @cache
    def line(flight: int, stress_mpa: float) -> str:
        return csv_line((flight, block.flight_types[flight - 1], stress_mpa), decimal_comma)

    lines = map(line, block.flight.tolist(), block.stress_mpa.tolist())
    write_text(out, table_text(("flight", "flight_type", "stress_mpa"), lines, decimal_comma))
