"""Reads the cells of any table: its numbers, and its words for yes and no."""

import re
from collections.abc import Iterable, Sequence

from relief.inputs.vocabulary import WORDS, words_for
from relief.io.tables import Row, Table
from relief.io.tables.headers import fold, plain, split_unit
from relief.io.tables.numerals import parse_number

# Whether a specimen failed, whichever way round its column is meant.
FAILED = dict.fromkeys(words_for("failed"), True) | dict.fromkeys(words_for("ran_out"), False)
_YES = FAILED | dict.fromkeys(words_for("yes"), True) | dict.fromkeys(words_for("no"), False)
_MORE_THAN = re.compile(
    rf"(?:{WORDS['more_than'].replace(', ', '|')}|＞)\s*(.+)|(.*[^\s+])\s?[+→]", re.IGNORECASE
)
_REMARKED = re.compile(r"([0-9][0-9\s.,]*+)\(?([^0-9()]+)\)?")


def yes_or_no(text: str) -> bool | None:
    """What a word, a 1 or a 0 says; None for anything else."""
    number = parse_number(text)
    return bool(number) if number in (0, 1) else _YES.get(plain(text))


def life_in(row: Row, column: str) -> tuple[float | None, bool]:
    """The count in a cell of lives, and whether it marks a run-out: `>150000`, `150000+` or "no crack"."""
    text = row.optional_text(column)
    if parse_number(text) is None and yes_or_no(text) is False:
        return None, True
    count, ran_out = text, False
    if (remarked := _REMARKED.fullmatch(text)) and FAILED.get(plain(remarked[2])) is False:
        count, ran_out = remarked[1].rstrip(", "), True
    elif bound := _MORE_THAN.fullmatch(text):
        count, ran_out = bound[1] or bound[2], True
    return (row.with_text(column, count) if ran_out else row).count(column), ran_out


def answer(row: Row, column: str) -> bool:
    """A cell that must say yes or no."""
    if (said := yes_or_no(row.text(column))) is None:
        raise row.error(f"'{row.text(column)}' in column '{column}' is neither 1 nor 0, nor yes or no.")
    return said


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
