"""When a specimen cracked, as far as its inspections tell."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from relief.inputs.columns import LIFE
from relief.inputs.sensors.readings import seen_in
from relief.io.tables import Row, Table

CRACK = "crack"
SIGHTING_COLUMNS = (CRACK, "broken", "cycles_to_break")


class Sighting(NamedTuple):
    """Whether a crack was seen at a count. `crack` is None if the row does not say."""

    cycles: float
    crack: bool | None
    row: Row


def sighting_columns(table: Table, features: Sequence[str]) -> list[str]:
    """The columns in which a table of inspections tells of cracks. One that is a feature is a length."""
    rest = table.others(features)
    return [name for name in SIGHTING_COLUMNS if table.others([*features, name]) != rest]


def sightings(rows: Iterable[Row], columns: Sequence[str]) -> list[Sighting]:
    """What each row says, in the `columns` that `sighting_columns` gave."""
    found = []
    for row in rows:
        if (cycles := row.count("cycles")) is None:
            raise row.error("the cycle count is empty. A calibration needs it in every row.")
        seen = seen_in(row, set(SIGHTING_COLUMNS).difference(columns))
        found.append(Sighting(cycles, seen["crack"], row))
        if seen["cycles_to_break"] is not None:
            found.append(Sighting(seen["cycles_to_break"], True, row))
    return found


def first_crack(name: str, seen: Sequence[Sighting]) -> Sighting | None:
    """The first sighting of a crack. One field that shows it is enough, but no later count may deny it."""
    first = min((s for s in seen if s.crack), key=lambda s: s.cycles, default=None)
    if first and (denial := _denial(seen, first.cycles)):
        raise denial.row.error(
            f"{name} has no crack at {denial.cycles:.0f}, but had one at {first.cycles:.0f} in row "
            f"{first.row.line}. Correct one of the two."
        )
    return first


def check_life(name: str, life: float, seen: Sequence[Sighting]) -> None:
    """Refuse an exact life that the inspections contradict."""
    early = next((s for s in seen if s.crack and s.cycles < life), None)
    if wrong := early or _denial(seen, life):
        raise wrong.row.error(
            f"{name} has {'a' if wrong.crack else 'no'} crack at {wrong.cycles:.0f}, but its {LIFE} is "
            f"{life:.0f}. Correct one of the two."
        )


def _denial(seen: Sequence[Sighting], cracked_by: float) -> Sighting | None:
    return next((s for s in seen if s.crack is False and s.cycles > cracked_by), None)
