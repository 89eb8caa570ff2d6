"""Columns of a user's table, as the methods take them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from relief.errors import DataError, InputError
from relief.io.tables import Row, Table
from relief.io.tables.headers import fold, split_unit

YES = {"1", "true", "yes", "y", "failed", "failure", "hit", "found", "да", "истина"}
NO = {"0", "false", "no", "n", "runout", "run-out", "censored", "suspended", "miss", "missed", "нет", "ложь"}


def typed_as(table: Table, names: Iterable[str]) -> list[str]:
    """The headers, as typed, that are one of the names with or without a unit; in the order of the names."""
    found = (
        cell for name in names for cell in table.columns if fold(name) in (fold(cell), split_unit(cell)[0])
    )
    return list(dict.fromkeys(found))


def listed(table: Table) -> str:
    return ", ".join(map(repr, table.columns))


def require_rows(table: Table) -> None:
    if not table.rows:
        raise InputError(f"{table.name}: has no rows below its header.")


def numbers(table: Table, column: str, count: bool = False, positive: bool = False) -> list[float]:
    """Every row's number. As a `count` of cycles, "20k" is understood and "20,000" is not guessed at."""
    require_rows(table)
    values = []
    for row in table.rows:
        value = row.count(column) if count else row.number(column)
        if value is None:
            raise row.error(f"'{column}' has no number. Fill it in, or remove the row.")
        if positive and value <= 0:
            raise row.error(f"'{column}' is {value:g}, but must be above zero.")
        values.append(value)
    return values


def answer(row: Row, column: str) -> bool:
    """A cell that says yes or no."""
    typed = row.text(column)
    word = typed.casefold().removesuffix(".0").removesuffix(",0")
    if word not in YES | NO:
        raise row.error(f"'{typed}' in column '{column}' is neither 1 nor 0.")
    return word in YES


@contextmanager
def naming(file: Path | None) -> Iterator[None]:
    """Put the file's name before a method's complaint about its data."""
    try:
        yield
    except DataError as error:
        if file is None:
            raise
        raise DataError(f"{file}: {error}") from error
