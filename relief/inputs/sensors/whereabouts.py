"""Where a table's sensors sit, and when they were inspected.

These columns are optional, and people use their names for other things too. So they stay out of the search
for the header, and a cell that is not clear is left unused with a note. Only a structure in doubt is refused.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from relief.errors import InputError
from relief.grouping import group
from relief.inputs.account import entered
from relief.inputs.columns import sensor_key, sensor_name, sensor_rows
from relief.inputs.dates import column_dates, meanings
from relief.inputs.sensors.study_file import MOST_SITES
from relief.inputs.vocabulary import aliases
from relief.io.tables import Row, Table
from relief.io.tables.headers import plain, split_unit
from relief.io.tables.numerals import is_blank, parse_number

_NAMES = {plain(name): column for name, column in aliases("whereabouts").items()}
BY_COUNT = "count"  # the last word of the layout of a table that had a column for each count
Key = tuple[int, tuple[str, ...]]


def key_of(row: Row) -> Key:
    """The line alone will not do: one line of a wide table gives several rows."""
    return row.line, row.cells


def places(table: Table, column: str) -> dict[int, int]:
    """The rank of each column that has the best name for `column`, by its place."""
    names = (_NAMES.get(plain(split_unit(cell)[0])) for cell in table.header.cells)
    ranks = {index: name.rank for index, name in enumerate(names) if name and name == column}
    return {index: rank for index, rank in ranks.items() if rank == min(ranks.values())}


def read_whereabouts(table: Table) -> tuple[dict[Key, dict[str, Any]], Table]:
    """Each row's keywords of `Reading`, and the table with notes on what was left unused."""
    notes: list[str] = []
    sensors = sensor_rows(table)
    structures = _structures(table, sensors)
    sites, positions = _sites(table, structures, notes), _positions(table, sensors, notes)
    dates, found = _dates(table, notes), dict[Key, dict[str, Any]]()
    for sensor, rows in sensors.items():
        structure = structures.get(sensor, "")
        own = {"structure": structure, "position": positions.get(sensor), "sites": sites.get(sensor)}
        found |= {key: own | {"date": dates.get(key)} for key in map(key_of, rows)}
    said = tuple(f"{table.name}: {note}" for note in notes)
    return found, entered(replace(table, notes=table.notes + said)) if said else table


def _cells(table: Table, column: str) -> dict[int, str]:
    """The filled cells, by line. Of two columns with equal names, neither is read."""
    if len(found := list(places(table, column))) != 1:
        return {}
    table.header.taken.setdefault(found[0], column)
    cells = {row.line: row.cell(found[0]) for row in table.rows}
    return {line: " ".join(cell.split()) for line, cell in cells.items() if not is_blank(cell)}


def _structures(table: Table, sensors: Mapping[str, list[Row]]) -> dict[str, str]:
    cells, found, spelt = _cells(table, "structure"), dict[str, str](), dict[str, str]()
    try:
        for sensor, row in (
            (name, row) for name, rows in sensors.items() for row in rows if row.line in cells
        ):
            if (other := spelt.setdefault(sensor_key(name := cells[row.line]), name)) != name:
                raise row.error(
                    f"the structure '{name}' differs from '{other}' only by case, spaces or Cyrillic and "
                    "Latin letters. Spell one structure alike, and give two structures distinct names."
                )
            if (other := found.setdefault(sensor, name)) != name:
                raise row.error(f"{sensor} is on two structures, '{other}' and '{name}'. Keep one.")
    except InputError:
        ((index, rank),) = places(table, "structure").items()
        if not rank:
            raise
        # A "panel" may be something else, and is then named among the columns that were not read.
        del table.header.taken[index]
        return {}
    return found


def _sites(table: Table, structures: Mapping[str, str], notes: list[str]) -> dict[str, int]:
    """By sensor."""
    stated: dict[str, set[int]] = {}
    owners = {name: structures.get(name) or f"the sensor {name}" for name in map(sensor_name, table.rows)}
    cells = _cells(table, "sites")
    for row, cell in ((row, cells[row.line]) for row in table.rows if row.line in cells):
        owner, count = owners[sensor_name(row)], parse_number(cell)
        if count is not None and count % 1 == 0 and 1 <= count <= MOST_SITES:
            stated.setdefault(owner, set()).add(int(count))
        elif not notes:
            notes.append(f"the sites '{cell}' in row {row.line} are not used. Give a whole number above 0.")
    notes += [
        f"{owner} has several numbers of sites. The largest, {max(counts)}, is used."
        for owner, counts in stated.items()
        if len(counts) > 1
    ]
    return {sensor: max(stated[owner]) for sensor, owner in owners.items() if owner in stated}


def _positions(table: Table, sensors: Mapping[str, list[Row]], notes: list[str]) -> dict[str, Any]:
    if not (places(table, "x") and places(table, "y")):
        return {}
    axes, found, unclear = [_cells(table, axis) for axis in "xy"], {}, []
    for sensor, rows in sensors.items():
        xs, ys = ({parse_number(cells[r.line]) for r in rows if r.line in cells} for cells in axes)
        if len(xs) == len(ys) == 1 and None not in xs | ys:
            found[sensor] = (*xs, *ys)
        elif xs or ys:
            unclear.append(sensor)
    if unclear:
        more = f" and {len(unclear) - 1} more" if len(unclear) > 1 else ""
        notes.append(f"x and y of {unclear[0]}{more} are not used. Give a sensor one number for each.")
    return found


def _dates(table: Table, notes: list[str]) -> dict[Key, Any]:
    cells = {n: cell for n, cell in _cells(table, "date").items() if cell != "NaT"}  # pandas' empty date
    if len(places(table, "date")) > 1:
        notes.append("several columns hold dates, so none is used. Name only one of them 'date'.")
    if cells and table.layout.endswith(BY_COUNT):
        notes.append("the dates are not used, as each row holds several inspections. Give each its own row.")
        return {}
    dates = column_dates(set(cells.values()))
    if unused := [line for line, cell in cells.items() if cell not in dates]:
        cell = cells[unused[0]]
        fault = "can be read two ways" if meanings(cell) else "is not a date"
        extent = "It is" if len(unused) == 1 else f"The dates of {len(unused)} rows are"
        notes.append(f"'{cell}' in row {unused[0]} {fault}. {extent} not used. Type dates as 2026-12-24.")
    found = {key_of(row): dates[cells[row.line]] for row in table.rows if cells.get(row.line) in dates}
    # A date is often typed once for the fields of an inspection.
    for rows in group(table.rows if found else (), lambda r: (sensor_name(r), r.count("cycles"))).values():
        if typed := [found[key] for key in map(key_of, rows) if key in found]:
            found |= {key_of(row): typed[0] for row in rows if row.line not in cells}
    return found
