"""A table as it was read, and what has been made of its columns."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from relief.io.tables.delimited import Record
from relief.io.tables.headers import Cells, Column, Header
from relief.io.tables.rows import Body, Row


@dataclass(frozen=True)
class Table:
    """The rows below the header, without the empty ones.

    `notes` tell of what was left out of them, and `layout` how they were rearranged.
    """

    header: Header = field(repr=False)
    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()
    layout: str = ""

    @property
    def name(self) -> str:
        return self.header.name

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(cell for cell in self.header.cells if cell)

    def has(self, column: str) -> bool:
        return bool(self.header.find(column))

    def place(self, column: str) -> Column | None:
        """Where a column is, if the table has it."""
        return next(iter(self.header.find(column)), None)

    def others(self, known: Iterable[str]) -> list[str]:
        """The columns, as typed, that answer to none of the `known` names."""
        return list(self.other_places(known).values())

    def other_places(self, known: Iterable[str]) -> dict[int, str]:
        """As `others`, by their places."""
        taken = {found.index for column in known for found in self.header.find(column)}
        return {index: cell for index, cell in enumerate(self.header.cells) if cell and index not in taken}

    def unread(self) -> dict[int, str]:
        """The headings, by their places, of the columns that hold something and have not been read so far."""
        width = max((len(row.cells) for row in self.rows), default=0)
        headings = dict(enumerate(self.header.cells))
        return {
            index: headings.get(index) or f"column {index + 1}"
            for index in range(width)
            if index not in self.header.taken and any(row.cell(index) for row in self.rows)
        }

    def rebuilt(self, records: Iterable[Record], headings: Cells | None = None) -> "Table":
        """The same table with other rows, and perhaps under other headings."""
        header = replace(self.header, cells=self.header.cells if headings is None else headings)
        return replace(self, header=header, rows=rows_under(header, records))


def rows_under(header: Header, records: Iterable[Record]) -> tuple[Row, ...]:
    """The rows of one table."""
    listed = list(records)
    body = Body([cells for _, cells in listed])
    return tuple(Row(line, cells, header, body) for line, cells in listed)
