"""Tables that people type, as delimited text or as a workbook, with the header found by its names."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

from relief.errors import InputError
from relief.io.tables.delimited import Record, delimiters, records
from relief.io.tables.header_search import SEARCH_ROWS, Candidate, candidates
from relief.io.tables.headers import Header, Names, ranked
from relief.io.tables.hidden import Hidden
from relief.io.tables.limits import check_text, table_bytes
from relief.io.tables.numerals import parse_number
from relief.io.tables.rows import Row
from relief.io.tables.subheader import joined
from relief.io.tables.table import Table, rows_under
from relief.io.tables.workbook import SIGNATURES, read_sheets
from relief.io.text import decode_text

LISTED_ROWS = 8


class MissingColumnError(InputError):
    """No row of the table has all the required names."""


def quoted(names: Iterable[str]) -> str:
    """Names of columns or sheets, for a message."""
    return ", ".join(map(repr, names))


def read_table(
    path: Path | str,
    required: Sequence[str] = (),
    aliases: Mapping[str, str] | None = None,
    data: bytes | None = None,
) -> Table:
    """Read text or a workbook. `aliases` maps a name that users may type to the name that callers ask for.

    The header is the row that holds the `required` names; rows above it are a title. `data` stands in for
    the file's content.
    """
    name, data = str(path), table_bytes(path) if data is None else data
    known = ranked(aliases or {})
    read = _from_workbook if data.startswith(SIGNATURES) else _from_text
    best, body, hidden = read(data, name, required, known)
    header = best.header
    columns = tuple(cell for cell in header.cells if cell)
    if missing := [column for column in required if not header.find(column)]:
        raise MissingColumnError(
            f"{header.name}: has no column {quoted(missing)}; row {best.line} has "
            f"{quoted(columns)}. Add or rename the column."
        )
    below = [record for record in body if record[0] > best.line]
    if len(below) > 1 and (headings := joined(header.cells, below[0][1], below[1][1])):
        header, below = replace(header, cells=headings), below[1:]
    table = Table(header, rows_under(header, below), _hidden_note(header.name, below, hidden))
    width = max((index for index, cell in enumerate(header.cells) if cell), default=0) + 1
    for row in table.rows:
        _check_width(row, header, width)
    return table


def _hidden_note(name: str, body: Sequence[Record], hidden: Hidden) -> tuple[str, ...]:
    """Hidden rows are read, since a filter may hide the worst reading. But the user must know."""
    lines = [line for line, _ in body] if hidden else []
    unseen = [
        line
        for rows in hidden
        for line in lines[bisect_left(lines, rows.start) : bisect_left(lines, rows.stop)]
    ]
    if not unseen:
        return ()
    listed = ", ".join(map(str, sorted(unseen)[:LISTED_ROWS])) + ", ..." * (len(unseen) > LISTED_ROWS)
    said = (
        f"{len(unseen)} hidden rows were read too (rows"
        if len(unseen) > 1
        else "1 hidden row was read too (row"
    )
    return (f"{name}: {said} {listed}). If you hid or filtered them to leave them out, delete them.",)


def _from_text(
    data: bytes, name: str, required: Sequence[str], aliases: Names
) -> tuple[Candidate, Iterable[Record], Hidden]:
    text, found = decode_text(data, name), []
    check_text(text, name)
    for delimiter in delimiters(text):
        top = []
        with suppress(InputError):  # a wrong delimiter may not parse; the right one is checked later
            for record in islice(records(text, delimiter, name, strict=False), SEARCH_ROWS):
                top.append(record)
        found += candidates(top, name, delimiter, required, aliases)
    best = _best(found, name)
    return best, records(text, best.header.delimiter, name, strict=True), []


def _from_workbook(
    data: bytes, name: str, required: Sequence[str], aliases: Names
) -> tuple[Candidate, Iterable[Record], Hidden]:
    every, hidden = read_sheets(data, name)
    sheets = {title: rows for title, rows in every.items() if rows}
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
    title = next(title for title, head in heads.items() if head is best)
    return best, sheets[title], hidden.get(title, [])


def _best(found: Sequence[Candidate], name: str) -> Candidate:
    if not found:
        raise InputError(f"{name}: holds no table. It needs a row of column names, then the data.")
    return min(found, key=lambda candidate: candidate.rank)


def _check_width(row: Row, header: Header, width: int) -> None:
    """Refuse a row whose cells have slid sideways, as `0,3` makes them do between commas."""
    cells = row.cells
    if header.delimiter == "," and (any(cells[width:]) or len(cells) > len(header.cells)):
        pointless = not any("." in cell and parse_number(cell) is not None for cell in cells)
        if pointless and any(a.lstrip("-").isdigit() and b.isdigit() for a, b in pairwise(cells)):
            raise row.error(
                "has more cells than the header; a decimal comma may have split a number. "
                "Use decimal points, or semicolons between the cells."
            )
    if header.delimiter and any(cells[len(header.cells) :]):
        raise row.error("has more cells than the header. Name every column, or remove the extra cells.")
