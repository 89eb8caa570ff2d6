"""Keeps account of the tables that a piece of work reads, to say what became of each column."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from relief.inputs.vocabulary import words_for
from relief.io.tables import Table, quoted
from relief.io.tables.headers import plain, split_unit
from relief.io.tables.numerals import parse_number

LISTED = 8  # names in one sentence
_REMARKS, _ROW_NUMBERS = words_for("remark"), words_for("row_number")
_OUR_COLUMNS = ("flags", "message")
_ledgers: ContextVar[tuple[dict[str, Table], ...]] = ContextVar("ledgers", default=())


@contextmanager
def tables_read() -> Iterator[dict[str, Table]]:
    """Yield the tables that are read within the block, by name."""
    ledger: dict[str, Table] = {}
    token = _ledgers.set((*_ledgers.get(), ledger))
    try:
        yield ledger
    finally:
        _ledgers.reset(token)


def entered(table: Table) -> Table:
    """Enter a table in every open account."""
    for ledger in _ledgers.get():
        ledger[table.name] = table
    return table


def is_ours(table: Table) -> bool:
    """Whether this is a table of results, most of whose columns are not meant to be read back."""
    return all(name in table.columns for name in _OUR_COLUMNS)


def is_remark(heading: str) -> bool:
    """Whether a column is for people alone, as notes and dates are."""
    return plain(split_unit(heading)[0]) in _REMARKS


def is_row_number(table: Table, index: int) -> bool:
    """Whether a column such as `№` only counts the rows."""
    headings = table.header.cells
    if index >= len(headings) or plain(headings[index]) not in _ROW_NUMBERS:
        return False
    numbers = [parse_number(cell) for row in table.rows if (cell := row.cell(index))]
    return numbers == list(range(1, len(numbers) + 1))


def columns_line(table: Table, without_doubts: bool = False) -> str:
    """Which columns were taken for what, and which were not. Those in `doubts` may be left out."""
    if is_ours(table):
        return f"Columns of {table.name}: the readings in a table of results."
    headings = table.header.cells
    made = len(headings) - 2 if table.layout else len(headings)  # the long form adds two columns
    taken = [
        headings[index] if headings[index] == column else f"'{headings[index]}' as {column}"
        for index, column in sorted(table.header.taken.items())
        if index < made
    ]
    doubtful = _doubtful(table) if without_doubts else []
    unread = [name for name in table.unread().values() if name not in doubtful]
    line = f"Columns of {table.name}: {', '.join(filter(None, (*taken, table.layout)))}."
    return f"{line} Not read: {_some(unread)}." if unread else line


def doubts(table: Table) -> list[str]:
    """What a study must say of a table: its skipped rows, and any unread column that may matter."""
    if unread := _doubtful(table):
        return [
            *table.notes,
            f"{table.name}: columns not read: {_some(unread)}. Rename any that should count.",
        ]
    return list(table.notes)


def _doubtful(table: Table) -> list[str]:
    unread = {} if is_ours(table) else table.unread()
    return [name for index, name in unread.items() if not is_remark(name) and not is_row_number(table, index)]


def _some(names: list[str]) -> str:
    return quoted(names[:LISTED]) + (f" and {len(names) - LISTED} more" if len(names) > LISTED else "")
