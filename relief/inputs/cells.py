"""Reads the cells of any table: its numbers, and its words for yes and no."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from relief.errors import InputError
from relief.io.tables import Row, Table, read_table
from relief.io.tables.headers import fold, split_unit
from relief.io.tables.numerals import parse_number


def words(yes: str, no: str) -> dict[str, bool]:
    """What each word of two lists with commas means, by its folded spelling."""
    return {fold(word): meaning for meaning, text in ((True, yes), (False, no)) for word in text.split(", ")}


# Whether a specimen failed, whichever way round its column is meant.
FAILED = words("failed, failure, broken, cracked", "runout, run-out, censored, suspended, survived")
_YES = FAILED | words("true, yes, y, hit, found, да, истина", "false, no, n, miss, missed, нет, ложь")


def yes_or_no(text: str) -> bool | None:
    """What a word, a 1 or a 0 says; None for anything else."""
    number = parse_number(text)
    return bool(number) if number in (0, 1) else _YES.get(fold(text))


def answer(row: Row, column: str) -> bool:
    """A cell that must say yes or no."""
    if (said := yes_or_no(row.text(column))) is None:
        raise row.error(f"'{row.text(column)}' in column '{column}' is neither 1 nor 0.")
    return said


def read_filled(
    path: Path,
    required: Iterable[str | None],
    aliases: Mapping[str, str],
    if_empty: str = "has no rows below its header",
) -> Table:
    """Read a table that must have rows. A `required` of None is a column that the user did not name."""
    table = read_table(path, list(filter(None, required)), aliases)
    if not table.rows:
        raise InputError(f"{table.name}: {if_empty}.")
    return table


def typed_as(table: Table, names: Iterable[str]) -> list[str]:
    """The headers, as typed, that are one of the names with or without a unit; in the order of the names."""
    found = (
        cell for name in names for cell in table.columns if fold(name) in (fold(cell), split_unit(cell)[0])
    )
    return list(dict.fromkeys(found))


def row_numbers(row: Row, columns: Sequence[str]) -> dict[str, float]:
    """The row's values in those of the columns that it fills."""
    return {name: value for name in columns if (value := row.number(name)) is not None}


def column_numbers(table: Table, column: str, count: bool = False, positive: bool = True) -> list[float]:
    """Every row's number. As a `count` of cycles, "20k" is understood and "20,000" is not guessed at."""
    # A long history repeats its values, and parsing a cell is the slow part.
    known: dict[tuple[type, str], float] = {}
    values = []
    for row in table.rows:
        cell = row.text(column)
        if (key := (type(cell), cell)) not in known:  # a workbook's own 1.000 is clear, a typed one is not
            if (value := row.count(column) if count else row.number(column)) is None:
                raise row.error(f"'{column}' has no number. Fill it in, or remove the row.")
            if positive and value <= 0:
                raise row.error(f"'{column}' is {value:g}, but must be above zero.")
            known[key] = value
        values.append(known[key])
    return values
