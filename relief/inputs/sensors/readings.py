"""Reads the rows of a table as readings of sensors."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import Any, get_args

from relief.inputs.cells import life_in, row_numbers, yes_or_no
from relief.inputs.columns import KNOWN_FEATURES, SURFACE_FEATURES, UNCERTAINTY_SUFFIX, sensor_name
from relief.inputs.records import MAP_STEP, HeldDefinition, Reading
from relief.inputs.sensors.count_units import unit_of_row
from relief.io.tables import Row, Table
from relief.io.tables.numerals import parse_number

DEFINITION = "D_definition"
# Only the program fills these: the first in its tables of inspections, the second in that of images.
_OUR_COLUMNS = ("life_of", "excluded_fraction")


def row_reader(table: Table) -> Callable[[Row, Iterable[str]], Reading]:
    """A function that reads a row's usual features and those named, each with any uncertainty."""
    # Results of format 1 lack the column, or have it empty where they were pasted under newer ones.
    may_be_format_1 = not table.has(DEFINITION) or any(row.optional_text(DEFINITION) for row in table.rows)

    def read(row: Row, features: Iterable[str]) -> Reading:
        definition = _definition(row, may_be_format_1)
        values = row_numbers(row, [*KNOWN_FEATURES, "pixel_size_um", MAP_STEP, *SURFACE_FEATURES, *features])
        doubts = {name: u for name in values if (u := row.number(name + UNCERTAINTY_SUFFIX)) is not None}
        name = next(filter(None, map(row.optional_text, ("worst_field", "file", "field"))), f"row {row.line}")
        known = {**seen_in(row, values), "D_worst": row.number("D_worst"), "worst_field": name}
        known["unit"] = unit_of_row(row, table)
        return Reading(sensor_name(row), row.count("cycles"), values, doubts, definition, **known)

    return read


def seen_in(row: Row, features: Collection[str] = ()) -> dict[str, Any]:
    """What a row says of a crack or a break, as keywords of `Reading`. A model's `features` say nothing."""
    crack, is_broken = (
        None if column in features else _is_seen(row, column) for column in ("crack", "broken")
    )
    counts = {name: _reached(row, name) for name in ("cycles_to_crack", "cycles_to_break")}
    if is_broken and counts["cycles_to_break"] is None:
        counts["cycles_to_break"] = row.count("cycles")
    return {"crack": is_broken or crack, **counts}


def _reached(row: Row, column: str) -> float | None:
    count, ran_out = life_in(row, column)
    return None if ran_out else count


def _is_seen(row: Row, column: str) -> bool | None:
    if (said := yes_or_no(row.text(column))) is not None:
        return said
    if not (text := row.optional_text(column)):
        return None
    if (length := parse_number(text)) is None or length < 0:
        raise row.error(f"'{text}' in column '{column}' is not clear. Give yes or no, or leave it empty.")
    return True


def _definition(row: Row, may_be_format_1: bool) -> HeldDefinition | None:
    """What the row's D is, or None if that is not known."""
    if typed := row.optional_text(DEFINITION):
        for definition in get_args(HeldDefinition):
            if definition == re.sub(r"[\s-]+", "_", typed.lower()):
                return definition
        raise row.error(f"'{typed}' is no {DEFINITION}. Give footprint or dark_area, or leave it empty.")
    is_ours = row.optional_text("D") and any(map(row.optional_text, _OUR_COLUMNS))
    return "dark_area" if may_be_format_1 and is_ours else None
