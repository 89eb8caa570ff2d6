"""Turns a table with a column of D for each sensor, field or count into one with a row for each."""

import re
from collections.abc import Mapping
from dataclasses import replace

from relief.errors import InputError
from relief.inputs.account import is_remark, is_row_number
from relief.inputs.columns import KNOWN
from relief.inputs.sensors.whereabouts import BY_COUNT
from relief.inputs.sensors.whereabouts import places as named_places
from relief.inputs.summaries import SHORT, SUMMARIES
from relief.inputs.vocabulary import names_of
from relief.io.tables import Table, quoted
from relief.io.tables.headers import plain, unit_factor
from relief.io.tables.numerals import Unformatted, is_blank, parse_number, split_number

MOST_FIELDS = 99  # a larger number in a heading is a count
_D, _FIELD = (
    "|".join(sorted((re.escape(plain(name)) for name in names_of(column, "sensors")), key=len, reverse=True))
    for column in ("D", "field")
)
_NUMBERED = re.compile(rf"(?:{_D})?[ ,(]*(?P<field>{_FIELD}|f)?[ #]*(?:no ?)?(?P<number>[0-9]+)\)?")
_D_BEFORE = re.compile(r"^[DД](?:\s*[,(]\s*|[ _]+)(?=\S)")
_PERCENT = re.compile(r"[\s,(\[]*%[)\]]?$")


def by_sensor(table: Table) -> Table | None:
    """A table of cycles and a column for each sensor, in the long form; None if it is not one."""
    places = {
        index: typed
        for index, typed in table.other_places(name for name in KNOWN if name != "D").items()
        if _holds_numbers(table, index) and not _is_aside(table, index)
    }
    names = {index: _part(typed) for index, typed in places.items()}
    if not names or any(re.fullmatch(_D, plain(name)) for name in names.values()):
        return None
    if len(names) == 1 and not re.search("[0-9]", "".join(names.values())):
        return None
    if any((match := _NUMBERED.fullmatch(plain(n))) and not match[0].isdigit() for n in names.values()):
        raise InputError(
            f"{table.name}: has no column 'sensor', and {quoted(places.values())} may be fields of one "
            "sensor or several sensors. Add a column 'sensor', or head each column with its sensor's name."
        )
    long = _stacked(table, "sensor", names)
    for row in long.rows:
        if not 0 <= (row.number("D") or 0) <= 1:
            raise row.error(
                f"there is no column 'sensor', so '{row.text('sensor')}' would be one, but "
                f"{row.text('D')} is no D. If it is in percent, add % to the heading; if it is not D, remove "
                "the column."
            )
    return long


def by_field_or_count(table: Table) -> Table:
    """The long form of a table that has no one column D, but `D1, D2, ...` or a column for each count."""
    if len(found := table.header.find("D")) == 1 and unit_factor("D", found[0].unit):
        return table
    places = table.other_places(name for name in KNOWN if name != "D")
    parts = {index: _part(typed) for index, typed in places.items()}
    fields = {index: match for index, part in parts.items() if (match := _NUMBERED.fullmatch(plain(part)))}
    counts = {index: part for index, part in parts.items() if _count(part) is not None}
    if (
        len(counts) > 1
        and not table.has("cycles")
        and any((_count(c) or 0) > MOST_FIELDS for c in counts.values())
    ):
        return _stacked(table, "cycles", counts)
    if len(fields) < 2 or any(int(match["number"]) > MOST_FIELDS for match in fields.values()):
        return table
    if not table.has("cycles") and not all(match["field"] for match in fields.values()):
        raise InputError(
            f"{table.name}: {quoted(places[index] for index in fields)} may be fields or inspections. "
            "If they are fields, add a column 'cycles'; if not, head each with its count of cycles."
        )
    return _stacked(table, "field", {index: places[index] for index in fields})


def _part(heading: str) -> str:
    """`S1` of "D (S1), %"."""
    bare = _PERCENT.sub("", heading)
    rest = _D_BEFORE.sub("", bare)
    return rest.removesuffix(")") if rest != bare and "(" not in rest else rest


def _count(text: str) -> float | None:
    digits, unit = split_number(text, count=True)
    value, factor = parse_number(digits), unit_factor("cycles", unit)
    return None if value is None or factor is None else value * factor


def _holds_numbers(table: Table, index: int) -> bool:
    return any(parse_number(row.cell(index).rstrip("%")) is not None for row in table.rows)


def _is_aside(table: Table, index: int) -> bool:
    words = plain(_part(table.header.cells[index]))
    is_summary = not (SUMMARIES | SHORT).isdisjoint((words, *words.split()[:1]))
    is_fact = any(named_places(table, column).get(index) == 0 for column in ("structure", "sites"))
    return is_summary or is_fact or is_remark(table.header.cells[index]) or is_row_number(table, index)


def _stacked(table: Table, key: str, parts: Mapping[int, str]) -> Table:
    """A row for each filled cell of the columns `parts`, whose names go into a new column `key`."""
    headings = table.header.cells
    kept = [index for index in range(len(headings)) if index not in parts]
    percent = {index for index in parts if _PERCENT.search(headings[index])}
    is_percent = percent == set(parts)
    records = []
    for row in table.rows:
        filled = [index for index in parts if not is_blank(row.cell(index))]
        # A row without any D may still tell of a crack.
        for index in filled or (list(parts)[:1] if key == "field" else []):
            cell = row.cell(index)
            if index in percent and not is_percent and not cell.endswith("%") and not is_blank(cell):
                if isinstance(cell, Unformatted):
                    raise row.error(f"{cell} in '{headings[index]}' can be read two ways. Save it as XLSX.")
                cell += "%"
            records.append((row.line, (*map(row.cell, kept), parts[index], cell)))
    names = (*(headings[index] for index in kept), key, "D, %" if is_percent else "D")
    long = table.rebuilt(records, names)
    each = BY_COUNT if key == "cycles" else key
    return replace(long, layout=f"{quoted(headings[index] for index in parts)} as D of each {each}")
