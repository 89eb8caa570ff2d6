"""Finds the row of column names, below any title."""

from collections.abc import Sequence
from dataclasses import dataclass

from relief.io.tables.delimited import Record
from relief.io.tables.headers import Cells, Header, Names, unit_factor
from relief.io.tables.numerals import is_blank, parse_number

SEARCH_ROWS = 50  # room for a title block above the header
CONVINCING_NAMES = 2  # a title may hold one column name by chance, but hardly two


@dataclass(frozen=True)
class Candidate:
    """A row that may be the header. The lowest `rank` is the likeliest."""

    rank: tuple[int, ...]
    line: int
    header: Header


def candidates(
    records: Sequence[Record], name: str, delimiter: str, required: Sequence[str], aliases: Names
) -> list[Candidate]:
    """Rank the top rows: by the names that they hold, then by their shape."""
    found, known, data_seen = [], {*required, *aliases}, False
    for position, (line, cells) in enumerate(records[:SEARCH_ROWS]):
        below = records[position + 1][1] if position + 1 < len(records) else ()
        header = Header(
            name, _rejoin_units(cells, len(below)) if delimiter == "," else cells, aliases, delimiter
        )
        missing = sum(not header.find(column) for column in required)
        names = len({place.index for column in known for place in header.find(column)})
        width = sum(map(bool, header.cells))
        shape = (
            _holds_data(cells),
            any("\t" in cell or ";" in cell for cell in cells),  # split by the wrong delimiter
            -width,
            data_seen or not _holds_data(below),
        )
        data_seen = data_seen or (width > 1 and _holds_data(cells))
        rank = (
            missing,
            -min(names, CONVINCING_NAMES),
            *(shape if names < CONVINCING_NAMES else shape[:1]),
            line,
        )
        found.append(Candidate((*rank, -names), line, header))
    return found


def _holds_data(cells: Cells) -> bool:
    return any(cell and (is_blank(cell) or parse_number(cell) is not None) for cell in cells)


def _rejoin_units(cells: Cells, width: int) -> Cells:
    """Between commas, an unquoted `Stress, MPa` falls into two cells. `width` is that of the next row."""
    joined: list[str] = []
    for cell in cells:
        is_unit = cell == "%" or unit_factor("_mpa", cell) or unit_factor("_um", cell)
        # `k` or `1000` may be a heading of its own, so a multiplier counts only if a cell is left over.
        is_unit = is_unit or (
            0 < width < len(cells)
            and len(cell) > 1
            and (unit_factor("cycles", cell) or 1) > 1
            and not cell.isdigit()
        )
        if joined and is_unit and any(map(str.isalpha, joined[-1])) and cell.strip("-_. "):
            joined[-1] += f", {cell}"
        else:
            joined.append(cell)
    return tuple(joined)
