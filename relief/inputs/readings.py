"""Reads the rows of a table as readings of sensors."""

import re
from collections.abc import Callable, Iterable
from typing import get_args

from relief.inputs.cells import row_numbers
from relief.inputs.columns import KNOWN_FEATURES, SURFACE_FEATURES, UNCERTAINTY_SUFFIX, sensor_name
from relief.inputs.records import HeldDefinition, Reading
from relief.io.tables import Row, Table

DEFINITION = "D_definition"
# Only the program fills these: the first in its tables of inspections, the second in that of images.
_OUR_COLUMNS = ("life_of", "excluded_fraction")


def row_reader(table: Table) -> Callable[[Row, Iterable[str]], Reading]:
    """A function that reads a row's usual features and those named, each with any uncertainty."""
    # Results of format 1 lack the column, or have it empty where they were pasted under newer ones.
    may_be_format_1 = not table.has(DEFINITION) or any(row.optional_text(DEFINITION) for row in table.rows)

    def read(row: Row, features: Iterable[str]) -> Reading:
        definition = _definition(row, may_be_format_1)
        values = row_numbers(row, [*KNOWN_FEATURES, "pixel_size_um", *SURFACE_FEATURES, *features])
        doubts = {name: u for name in values if (u := row.number(name + UNCERTAINTY_SUFFIX)) is not None}
        return Reading(sensor_name(row), row.count("cycles"), values, doubts, definition)

    return read


def _definition(row: Row, may_be_format_1: bool) -> HeldDefinition | None:
    """What the row's D is, or None if that is not known."""
    if typed := row.optional_text(DEFINITION):
        for definition in get_args(HeldDefinition):
            if definition == re.sub(r"[\s-]+", "_", typed.lower()):
                return definition
        raise row.error(f"'{typed}' is no {DEFINITION}. Give footprint or dark_area, or leave it empty.")
    is_ours = row.optional_text("D") and any(map(row.optional_text, _OUR_COLUMNS))
    return "dark_area" if may_be_format_1 and is_ours else None
