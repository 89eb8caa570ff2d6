"""What the mark in a count such as `20,000` is, where the other cells settle it."""

import re
from collections.abc import Iterable, Sequence

from relief.io.tables.numerals import Stored, may_group_thousands

_DIGITS = re.compile(r"[0-9][0-9.,]*[0-9]")
_GROUPS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(?:(?:\1[0-9]{3})+|(?:\1[0-9]{3})*(?!\1)[.,][0-9]+)")
_FRACTION = re.compile(r"[0-9]+([.,])[0-9]+")
_OTHER = {".": ",", ",": "."}


def thousands_mark(column: Sequence[str], others: Iterable[str], is_scaled: bool) -> str | None:
    """The mark that groups thousands in a column, so that the other one is decimal; None if in doubt.

    `others` are all the cells of the table. A column that `is_scaled`, as to thousands, may hold fractions.
    """
    numbers = [
        match[0] for cell in column if not isinstance(cell, Stored) and (match := _DIGITS.search(cell))
    ]
    grouping = {match[1] for number in numbers if (match := _GROUPS.fullmatch(number))}
    decimal = _decimal_marks(numbers)
    if is_scaled:
        grouping |= {_OTHER[mark] for mark in decimal}
    elif not grouping:
        # Nobody pads a count with zeros after a mark that is not the table's decimal one.
        padded = {number[-4] for number in numbers if may_group_thousands(number) and number.endswith("00")}
        used = _decimal_marks(cell for cell in others if not isinstance(cell, Stored))
        grouping = padded - used if used else set()
    return grouping.pop() if len(grouping) == 1 and not grouping & decimal else None


def _decimal_marks(cells: Iterable[str]) -> set[str]:
    return {
        match[1] for cell in cells if (match := _FRACTION.fullmatch(cell)) and not may_group_thousands(cell)
    }
