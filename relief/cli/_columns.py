"""Says what a command made of the columns of the tables that it read."""

from collections.abc import Iterator
from contextlib import contextmanager

from relief.cli._screen import console
from relief.inputs.account import columns_line, tables_read


@contextmanager
def columns_said(of_study: bool = False, stderr: bool = False) -> Iterator[list[str]]:
    """After the block, print a line for each table, and fill the list with the notes on skipped rows.

    A study tells of skipped rows and doubtful columns in its own messages, so these are not said twice.
    """
    notes: list[str] = []
    with tables_read() as tables:
        yield notes
    for table in tables.values():
        console(stderr).print(columns_line(table, without_doubts=of_study), soft_wrap=True)
        notes += table.notes
