"""`relief stats msd`."""

from dataclasses import asdict, astuple
from pathlib import Path
from typing import Any

import click
import numpy as np

from relief.cli.stats._method import method, refuse_overwrite
from relief.cli.stats._output import Listing, Output, text
from relief.cli.stats._rivet_row import read_row, row_options
from relief.cli.stats._rivet_tables import crack_tables, fleet_table, life_tables, row_table
from relief.errors import InputError
from relief.report.plots.msd import plot_rivet_row
from relief.stats._float_range import within_range
from relief.stats.cracks.fleet import SHAPES, SHARES, scale_to_fleet
from relief.stats.cracks.growth import ParisGrowth
from relief.stats.cracks.initial_flaws import equivalent_initial_flaws
from relief.stats.cracks.ligament import RivetRow
from relief.stats.cracks.msd import METHODS, PROBABILITIES, RowReliability, rivet_row_life
from relief.stats.cracks.msd_published import exponential_link_up

LISTED_LENGTHS = 4


@method
@row_options
@click.option("--method", type=click.Choice(METHODS), default=METHODS[0], help="published is unconservative.")
@click.option(
    "--printed-integral", is_flag=True, help="With published: keep the book's wrong Paris integral."
)
@click.option(
    "--probability", "probabilities", multiple=True, default=PROBABILITIES, help="Of failure; repeatable."
)
@click.option("--at", "at_flights", type=float, multiple=True, help="Flights to report on; repeatable.")
@click.option("--length", "lengths_mm", type=float, multiple=True, help="Crack length in mm; repeatable.")
@click.option("--failed-ligaments", default=1, help="How many end the row's life.")
@click.option("--rows", default=100_000, help="Simulated by monte-carlo.")
@click.option("--seed", default=0, help="Of monte-carlo.")
@click.option("--confidence", default=0.9, help="Two-sided, of monte-carlo's sampling error.")
@click.option("--flaws", type=float, nargs=3, metavar="XU_MM PHI ETA", help="Initial flaw distribution.")
@click.option("--fleet-shares", nargs=3, default=SHARES, help="Cracked details, joints and aircraft.")
@click.option("--fleet-shapes", nargs=2, default=SHAPES, help="Weibull shapes of joints and aircraft.")
@click.option("--length-decay", type=float, metavar="PER_M", help="Link-up of exponential crack lengths.")
@click.option("--length-density", type=float, metavar="PER_M", help="Their density at zero length.")
def command(plot: Path | None, **given: Any) -> Output:
    """Life and reliability of a rivet row with multiple-site damage. The defaults are the book's example."""
    refuse_overwrite(given["start_fit"], plot)
    row, warnings = read_row(given)
    simulation = {name: given[name] for name in ("rows", "seed", "confidence")}
    asked = ("method", "probabilities", "at_flights", "failed_ligaments", "printed_integral")
    life = rivet_row_life(row, **simulation, **{name: given[name] for name in asked})
    flaws = equivalent_initial_flaws(
        row, **dict(zip(("largest_mm", "phi", "eta"), given["flaws"] or (), strict=False))
    )
    fleet = scale_to_fleet(row.start, shares=given["fleet_shares"], shapes=given["fleet_shapes"])
    with within_range():
        cracks, mean_start = _cracks(row, life, given["lengths_mm"]), row.start.mean_flights
    link_up = _link_up(row, given["length_decay"], given["length_density"])
    result: dict[str, Any] = asdict(life) | {
        "printed_integral": given["printed_integral"],
        "simulation": simulation if life.method == "monte-carlo" else None,
        "row": row,
        "mean_start_flights": mean_start,
        "plastic_zone_ratio": row.plastic_zone_ratio,
        "critical_mm": row.critical_mm,
        "growth_flights": row.growth_flights(row.ligament_mm)[0],
        "cracks": cracks,
        "exponential_link_up": link_up,
        "initial_flaws": flaws,
        "fleet": fleet,
        "warnings": (*life.warnings, *warnings),
    }
    if plot:
        plot_rivet_row(plot, row, life)
    parts: list[Listing | str] = [
        row_table(row, mean_start),
        *life_tables(life, result["simulation"], given["printed_integral"]),
        *crack_tables(cracks, life),
        *([] if link_up is None else [f"Link-up of two exponential cracks: {text(link_up)}\n"]),
        Listing(
            "Equivalent initial flaws, mm",
            map(astuple, flaws),
            ("Share below", "Grown backwards", "Given distribution" if given["flaws"] else "Book's (4.19)"),
        ),
        fleet_table(fleet),
    ]
    return Output(result, parts)


def _cracks(row: RivetRow, life: RowReliability, lengths_mm: tuple[float, ...]) -> list[dict[str, Any]]:
    spread = np.geomspace(row.initial_crack_mm, row.critical_mm, LISTED_LENGTHS).tolist()
    law, cracks = row.growth, []
    for length in lengths_mm or (*spread, row.ligament_mm):
        age = row.growth_flights(length)[0]
        paris = law if isinstance(law, ParisGrowth) else None
        cracks.append(
            {
                "length_mm": length,
                "growth_flights": age,
                "geometry_factor": paris and float(paris.geometry(length)),
                "delta_k_mpa_sqrt_m": paris and float(paris.delta_k(length, row.stress_range_mpa)),
                "longer": [row.longer_than(length, state.flights)[0] for state in life.states],
            }
        )
    return cracks


def _link_up(row: RivetRow, decay: float | None, density: float | None) -> float | None:
    if decay is None:
        if density is not None:
            raise InputError("--length-density needs --length-decay too.")
        return None
    return exponential_link_up(
        decay_per_m=decay,
        density_per_m=density,
        ligament_mm=row.ligament_mm,
        plastic_zone_ratio=row.plastic_zone_ratio,
        initial_crack_mm=row.initial_crack_mm if density is None else 0,
    )
