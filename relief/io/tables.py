"""Tables that people type: a header found by its names, and cells that complain with their address."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, pairwise
from pathlib import Path

from relief.errors import InputError
from relief.io.csv_out import unguard
from relief.io.numerals import may_group_thousands, parse_number
from relief.io.text import decode_text, read_bytes

DELIMITERS = ("\t", ";", ",")  # the comma is last, since it also occurs inside names and numbers
HEADER_SEARCH_ROWS = 50  # room for a title block above the header
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Cells = tuple[str, ...]


@dataclass(frozen=True)
class _Header:
    name: str
    cells: Cells
    aliases: Mapping[str, str]
    delimiter: str
    _found: dict[str, list[int]] = field(default_factory=dict, compare=False, repr=False)

    def find(self, column: str) -> list[int]:
        """The columns that answer to a name: by the name itself, or else by an alias."""
        if column not in self._found:
            key, keys = _key(column), [_key(cell) for cell in self.cells]
            own = [index for index, other in enumerate(keys) if other == key]
            exact = [index for index in own if self.cells[index] == column]
            aliased = [index for index, other in enumerate(keys) if self.aliases.get(other) == key]
            self._found[column] = exact or own or aliased
        return self._found[column]


@dataclass(frozen=True)
class Row:
    """One row of data. `line` is its number in a spreadsheet, counted from 1."""

    line: int
    _cells: Cells
    _header: _Header = field(repr=False)

    def text(self, column: str) -> str:
        """The trimmed cell; empty if the column is absent."""
        found = self._header.find(column)
        if len(found) > 1:
            raise InputError(f"{self._header.name}: {len(found)} columns stand for '{column}'. Keep one.")
        return self._cells[found[0]] if found and found[0] < len(self._cells) else ""

    def number(self, column: str) -> float | None:
        """A finite number, with a decimal point or comma; None if the cell is empty or absent."""
        text = self.text(column)
        value = parse_number(text)
        if text and value is None:
            raise self._bad_cell(column, "is not a number. Type the number alone, without a unit.")
        return value

    def count(self, column: str) -> float | None:
        """A number of cycles: not negative, and never `20,000` taken for 20."""
        text, value = self.text(column), self.number(column)
        if value is not None and value < 0:
            raise self._bad_cell(column, "is negative. A count is zero or more.")
        # Where commas part the cells, a point is decimal, unless padding zeros suggest thousands.
        decimal = self._header.delimiter == "," and "." in text and not text.endswith("0")
        if may_group_thousands(text) and not decimal:
            raise self._bad_cell(column, "may be thousands or a fraction. Type the count as digits alone.")
        return value

    def error(self, text: str) -> InputError:
        """An error about this row, for the caller to raise."""
        return InputError(f"{self._header.name}, row {self.line}: {text}")

    def _bad_cell(self, column: str, cause: str) -> InputError:
        typed = self._header.cells[self._header.find(column)[0]]
        return self.error(f"'{self.text(column)}' in column '{typed}' {cause}")


@dataclass(frozen=True)
class Table:
    """The rows below the header, without the empty ones."""

    name: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    _header: _Header = field(repr=False)

    def has(self, column: str) -> bool:
        return bool(self._header.find(column))


def read_table(
    path: Path | str, required: Sequence[str] = (), aliases: Mapping[str, str] | None = None
) -> Table:
    """Read delimited text. `aliases` maps a name that users may type to the name that callers ask for.

    The header is the first row that holds the `required` names; rows above it are a title.
    """
    name, data = str(path), read_bytes(path)
    if data.startswith(_WORKBOOK_SIGNATURES):
        raise InputError(f"{name}: is a workbook, not a text table. Save the sheet as CSV.")
    text = decode_text(data, name)
    known = {_key(alias): _key(column) for alias, column in (aliases or {}).items()}
    header_line, header = _find_header(text, name, required, known)
    columns = tuple(cell for cell in header.cells if cell)
    if missing := [column for column in required if not header.find(column)]:
        raise InputError(
            f"{name}: has no column {', '.join(map(repr, missing))}; row {header_line} has "
            f"{', '.join(map(repr, columns))}. Add or rename the column."
        )
    records = _records(text, header.delimiter, name, strict=True)
    rows = tuple(_row(line, cells, header) for line, cells in records if line > header_line)
    return Table(name, columns, rows, header)


def _key(name: str) -> str:
    return " ".join(name.split()).casefold()


def _records(text: str, delimiter: str, name: str, strict: bool) -> Iterator[tuple[int, Cells]]:
    """The rows that hold anything, with their numbers."""
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    line = 0
    try:
        for line, record in enumerate(reader, start=1):
            cells = tuple(unguard(cell.strip()) for cell in record)
            if any(cells):
                yield line, cells
    except csv.Error as error:
        raise InputError(
            f"{name}, row {line + 1}: a quotation mark is unpaired or misplaced. Correct or remove it."
        ) from error


def _find_header(
    text: str, name: str, required: Sequence[str], aliases: Mapping[str, str]
) -> tuple[int, _Header]:
    candidates = []
    for delimiter in DELIMITERS:
        with suppress(InputError):  # a wrong delimiter may not parse; the right one is checked later
            for line, cells in islice(_records(text, delimiter, name, strict=False), HEADER_SEARCH_ROWS):
                if not cells[0].casefold().startswith("sep="):  # Excel's hint is not a header
                    candidates.append((line, _Header(name, cells, aliases, delimiter)))
    if not candidates:
        raise InputError(f"{name}: holds no table. It needs a row of column names, then the data.")

    def rank(candidate: tuple[int, _Header]) -> tuple[int, int, bool]:
        line, header = candidate
        return sum(not header.find(column) for column in required), line, len(header.cells) == 1

    return min(candidates, key=rank)


def _row(line: int, cells: Cells, header: _Header) -> Row:
    """Refuse a row whose cells have slid sideways, as `0,3` makes them do between commas."""
    row = Row(line, cells, header)
    width = max(index for index, cell in enumerate(header.cells) if cell) + 1
    if header.delimiter == "," and (any(cells[width:]) or len(cells) > len(header.cells)):
        pointless = not any("." in cell and parse_number(cell) is not None for cell in cells)
        if pointless and any(a.lstrip("-").isdigit() and b.isdigit() for a, b in pairwise(cells)):
            raise row.error(
                "has more cells than the header; a decimal comma may have split a number. "
                "Use decimal points, or semicolons between the cells."
            )
    if any(cells[len(header.cells) :]):
        raise row.error("has more cells than the header. Name every column, or remove the extra cells.")
    return row
