"""Reads the stress at which each specimen of an S-N curve was tested."""

from typing import NamedTuple

from relief.errors import InputError
from relief.inputs.cells import typed_as
from relief.inputs.statistics.lives import Lives
from relief.inputs.vocabulary import aliases, names_of
from relief.io.tables import Row, Table, quoted
from relief.io.tables.headers import fold, split_unit, unit_factor

_PLAIN = [
    "stress_mpa",
    *(name for name, meant in aliases("loads").items() if meant == "stress_mpa" and not meant.rank),
]
_QUALIFIED = [name for name, meant in aliases("sn").items() if not meant.rank and name not in _PLAIN]


class SnTests(NamedTuple):
    """One entry for each specimen of one stress ratio, and the column that the loads came from."""

    stress_mpa: list[float]
    life: list[float]
    failed: list[bool]
    stress_column: str
    load_unit: str  # "MPa", or for a strain "strain" and any unit of its heading


def tests_at_ratio(lives: Lives, stress_column: str | None, ratio: float | None) -> SnTests:
    """The lives with their stresses. Without `ratio`, the table must hold only one."""
    column, unit = _load_column(lives.table, stress_column)
    chosen = _at_ratio(lives, ratio)
    stress = [_value(lives.rows[index], column, positive=True) for index in chosen]
    return SnTests(stress, [lives.life[i] for i in chosen], [lives.failed[i] for i in chosen], column, unit)


def _load_column(table: Table, named: str | None) -> tuple[str, str]:
    """The column and its unit. A strain is kept as it was typed, and serves only where there is no stress."""
    strains = typed_as(table, names_of("strain", "strains"))
    if named:
        strains = [heading for heading in strains if fold(named) in (fold(heading), split_unit(heading)[0])]
    elif any(table.has(f"{name}_mpa") or table.has(name) for name in names_of("stress_mpa", "sn")):
        strains = []
    if len(strains) == 1:
        return strains[0], f"{split_unit(strains[0])[1]} strain".strip()
    return _stress_column(table, named), "MPa"


def _stress_column(table: Table, named: str | None) -> str:
    """A name ending in _mpa where it can be, so that the reader converts the unit in the header."""
    if named:
        name, unit = split_unit(named)
        if unit and unit_factor("stress_mpa", unit):
            named = name
        return f"{named}_mpa" if table.has(f"{named}_mpa") else named
    if (table.has("stress_mpa") and not typed_as(table, _QUALIFIED)) or typed_as(table, _PLAIN):
        return "stress_mpa"
    # Spellings of one name find one column.
    places = {table.place(f"{name}_mpa"): f"{name}_mpa" for name in reversed(names_of("stress_mpa", "sn"))}
    found = [name for place, name in places.items() if place]
    if len(found) != 1:
        raise InputError(
            f"{table.name}: which of {quoted(table.columns)} is the stress? Use --stress-column."
        )
    return found[0]


def _value(rows: list[Row], column: str, positive: bool = False) -> float:
    """A specimen's loading, typed in one of its rows or in all."""
    values = {value for row in rows if (value := row.number(column)) is not None}
    if len(values) != 1:
        raise rows[0].error(f"a specimen needs one value of '{column}', but this one has {len(values)}.")
    if positive and min(values) <= 0:
        raise rows[0].error(f"'{column}' is {min(values):g}, but must be above zero. Give its magnitude.")
    return values.pop()


def _at_ratio(lives: Lives, ratio: float | None) -> list[int]:
    """The specimens to use. Each stress ratio has a curve of its own."""
    table = lives.table
    if not table.has("R") or not any(row.optional_text("R") for row in table.rows):
        if ratio is not None:
            raise InputError(f"{table.name}: has no column 'R' for --stress-ratio to choose by.")
        return list(range(len(lives.rows)))
    ratios = [_value(rows, "R") for rows in lives.rows]
    if ratio not in ratios and (ratio is not None or len(set(ratios)) > 1):
        present = ", ".join(f"{value:g}" for value in sorted(set(ratios)))
        raise InputError(f"{table.name}: holds the stress ratios {present}. Choose one with --stress-ratio.")
    return [index for index, value in enumerate(ratios) if ratio in (None, value)]
