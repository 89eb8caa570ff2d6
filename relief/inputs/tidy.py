"""Reads a table as people lay it out, and gives it with one whole record in each row."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from relief.errors import InputError
from relief.inputs.account import entered, is_ours, is_row_number
from relief.inputs.repeats import with_blocks_filled, with_dittos_filled
from relief.inputs.summaries import without_summaries
from relief.io.tables import Table, read_table


def read_filled(
    path: Path,
    required: Iterable[str | None],
    aliases: Mapping[str, str],
    if_empty: str = "has no rows below its header",
    *,
    of_sensors: bool = False,
    of_loads: bool = False,
    data: bytes | None = None,
) -> Table:
    """Read a table that must have rows. A `required` of None is a column that the user did not name.

    In a table `of_sensors`, a row without a name belongs to the sensor above.
    """
    names = list(filter(None, required))
    table = read_table(path, names, aliases, data)
    if not table.rows:
        raise InputError(f"{table.name}: {if_empty}.")
    if not is_ours(table):
        table = with_dittos_filled(without_summaries(table, totals_only=of_loads))
        table = _without_row_numbers(table, names)
        table = with_blocks_filled(table) if of_sensors else table
    return entered(table)


def _without_row_numbers(table: Table, required: list[str]) -> Table:
    """`N` heads the numbers of the rows too, and these are no cycles."""
    place = table.place("cycles")
    if place is None or not is_row_number(table, place.index) or table.header.cells[place.index] in required:
        return table
    headings = list(table.header.cells)
    if "cycles" in required:
        raise InputError(
            f"{table.name}: has no column 'cycles'; '{headings[place.index]}' only numbers the rows. "
            "Add or rename the column."
        )
    headings[place.index] = "№"
    return table.rebuilt(((row.line, row.cells) for row in table.rows), tuple(headings))
