"""The tables that `relief stats msd` prints."""

from dataclasses import astuple
from typing import Any

from relief.cli.stats._output import Cell, Listing, text
from relief.stats.cracks.fleet import FleetLife
from relief.stats.cracks.growth import ParisGrowth
from relief.stats.cracks.ligament import RivetRow
from relief.stats.cracks.msd import RowReliability
from relief.stats.cracks.start import WeibullStart


def row_table(row: RivetRow, mean_start: float) -> Listing:
    start, law = row.start, row.growth
    if isinstance(start, WeibullStart):
        begins = f"Weibull, shape {text(start.shape)}, scale {text(start.scale)}"
        begins += f", location {text(start.location)}" if start.location else ""
    else:
        begins = f"{'lognormal' if start.log else 'normal'}, mu {text(start.mu)}, sigma {text(start.sigma)}"
    if isinstance(law, ParisGrowth):
        hole = f"Y(a) at a radius of {text(law.hole_radius_mm)} mm"
        grows = (
            f"Paris, C {law.c:g}, m {law.m:g}, {hole if law.hole_radius_mm else f'Y {law.geometry_factor:g}'}"
        )
    else:
        grows = f"power law, Q {law.q:g}, b {law.b:g}"
    rows: list[tuple[str, Cell]] = [
        ("Rivets", row.rivets),
        ("Ligament, mm", row.ligament_mm),
        ("Initial crack, mm", row.initial_crack_mm),
        ("Critical length, mm", row.critical_mm),
        ("Stress range, MPa", row.stress_range_mpa),
        ("Yield stress, MPa", row.yield_stress_mpa),
        ("Crack start", begins),
        ("Mean start, flights", mean_start),
        ("Growth", grows),
    ]
    return Listing("Rivet row", rows)


def life_tables(life: RowReliability, simulation: dict[str, float] | None, printed: bool) -> list[Listing]:
    end = (
        "the first failed ligament"
        if life.failed_ligaments == 1
        else f"{life.failed_ligaments} failed ligaments"
    )
    how = {"published": "as published (unconservative)"}.get(life.method, f"by {life.method}")
    how += ", with the printed integral" if printed else ""
    columns = ["Probability", "Flights"]
    if simulation:
        how += f" ({simulation['rows']} rows, seed {simulation['seed']})"
        columns += [f"{100 * simulation['confidence']:g} % from", "to"]
    return [
        Listing(f"Life to {end}, {how}", [astuple(each)[: len(columns)] for each in life.lives], columns),
        Listing(
            "Chances for one ligament, and the row's reliability",
            [(state.flights, *(f"{chance:.4g}" for chance in astuple(state)[1:])) for state in life.states],
            ("Flights", "No crack", "One", "Two", "Link-up", "Failed", "Row"),
        ),
    ]


def crack_tables(cracks: list[dict[str, Any]], life: RowReliability) -> list[Listing]:
    return [
        Listing(
            "Growth from the initial crack",
            [list(crack.values())[:-1] for crack in cracks],
            ("Length, mm", "Flights", "Y", "K range, MPa m^0.5"),
        ),
        Listing(
            "Chance that one side of a hole has a longer crack",
            [(s.flights, *(f"{c['longer'][i]:.4g}" for c in cracks)) for i, s in enumerate(life.states)],
            ("Flights", *(f"{crack['length_mm']:.4g} mm" for crack in cracks)),
        ),
    ]


def fleet_table(fleet: FleetLife) -> Listing:
    levels = ("Detail", "Joint", "Aircraft", "Fleet")
    return Listing(
        f"From detail to fleet: flights to cracking (factor {fleet.factor:.4g})",
        zip(levels, astuple(fleet), (None, *fleet.shares), (None, *fleet.shapes, None), strict=False),
        ("Level", "Flights", "Share cracked", "Shape"),
    )
