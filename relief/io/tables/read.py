"""Tables that people type, as delimited text or as a workbook, with the header found by its names."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, pairwise
from pathlib import Path

from relief.errors import InputError
from relief.io.tables.delimited import Record, delimiters, records
from relief.io.tables.header_search import SEARCH_ROWS, Candidate, candidates
from relief.io.tables.headers import Cells, Header, fold
from relief.io.tables.numerals import parse_number
from relief.io.tables.rows import Row
from relief.io.tables.workbook import SIGNATURES, read_sheets
from relief.io.text import decode_text, read_bytes


@dataclass(frozen=True)
class Table:
    """The rows below the header, without the empty ones."""

    name: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    _header: Header = field(repr=False)

    def has(self, column: str) -> bool:
        return bool(self._header.find(column))

    def others(self, known: Iterable[str]) -> list[str]:
        """The columns, as typed, that answer to none of the `known` names."""
        taken = {found.index for column in known for found in self._header.find(column)}
        return [cell for index, cell in enumerate(self._header.cells) if cell and index not in taken]


def quoted(names: Iterable[str]) -> str:
    """Names of columns or sheets, for a message."""
    return ", ".join(map(repr, names))


def read_table(
    path: Path | str, required: Sequence[str] = (), aliases: Mapping[str, str] | None = None
) -> Table:
    """Read text or a workbook. `aliases` maps a name that users may type to the name that callers ask for.

    The header is the row that holds the `required` names; rows above it are a title.
    """
    name, data = str(path), read_bytes(path)
    known = {fold(alias): column for alias, column in (aliases or {}).items()}
    read = _from_workbook if data.startswith(SIGNATURES) else _from_text
    best, body = read(data, name, required, known)
    header = best.header
    columns = tuple(cell for cell in header.cells if cell)
    if missing := [column for column in required if not header.find(column)]:
        raise InputError(
            f"{header.name}: has no column {quoted(missing)}; row {best.line} has "
            f"{quoted(columns)}. Add or rename the column."
        )
    width = max((index for index, cell in enumerate(header.cells) if cell), default=0) + 1
    rows = tuple(_row(line, cells, header, width) for line, cells in body if line > best.line)
    return Table(header.name, columns, rows, header)


def _from_text(
    data: bytes, name: str, required: Sequence[str], aliases: Mapping[str, str]
) -> tuple[Candidate, Iterable[Record]]:
    text, found = decode_text(data, name), []
    for delimiter in delimiters(text):
        top = []
        with suppress(InputError):  # a wrong delimiter may not parse; the right one is checked later
            for record in islice(records(text, delimiter, name, strict=False), SEARCH_ROWS):
                top.append(record)
        found += candidates(top, name, delimiter, required, aliases)
    best = _best(found, name)
    return best, records(text, best.header.delimiter, name, strict=True)


def _from_workbook(
    data: bytes, name: str, required: Sequence[str], aliases: Mapping[str, str]
) -> tuple[Candidate, Iterable[Record]]:
    sheets = {title: rows for title, rows in read_sheets(data, name).items() if rows}
    heads = {
        title: _best(candidates(rows, f"{name}, sheet '{title}'", "", required, aliases), name)
        for title, rows in sheets.items()
    }
    fitting = [
        title
        for title, head in heads.items()
        if all(map(head.header.find, required)) and sheets[title][-1][0] > head.line
    ]
    if len(fitting) > 1:
        raise InputError(
            f"{name}: the sheets {quoted(fitting)} could each be the table. "
            "Hide the others, or save the one you mean as a file of its own."
        )
    best = heads[fitting[0]] if fitting else _best(list(heads.values()), name)
    return best, next(sheets[title] for title, head in heads.items() if head is best)


def _best(found: Sequence[Candidate], name: str) -> Candidate:
    if not found:
        raise InputError(f"{name}: holds no table. It needs a row of column names, then the data.")
    return min(found, key=lambda candidate: candidate.rank)


def _row(line: int, cells: Cells, header: Header, width: int) -> Row:
    """Refuse a row whose cells have slid sideways, as `0,3` makes them do between commas."""
    row = Row(line, cells, header)
    if header.delimiter == "," and (any(cells[width:]) or len(cells) > len(header.cells)):
        pointless = not any("." in cell and parse_number(cell) is not None for cell in cells)
        if pointless and any(a.lstrip("-").isdigit() and b.isdigit() for a, b in pairwise(cells)):
            raise row.error(
                "has more cells than the header; a decimal comma may have split a number. "
                "Use decimal points, or semicolons between the cells."
            )
    if header.delimiter and any(cells[len(header.cells) :]):
        raise row.error("has more cells than the header. Name every column, or remove the extra cells.")
    return row
