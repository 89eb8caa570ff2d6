"""One row of a table, whose cells complain with their address."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from relief.errors import InputError
from relief.io.tables.headers import Cells, Column, Header, unit_factor
from relief.io.tables.numerals import (
    Stored,
    Unformatted,
    is_blank,
    may_group_thousands,
    parse_number,
    split_number,
)
from relief.io.tables.separators import thousands_mark
from relief.io.tables.units import quantity


class Body:
    """All the cells below a header, for what one cell cannot settle alone."""

    def __init__(self, rows: Sequence[Cells]) -> None:
        self._rows = rows
        self._marks: dict[tuple[int, bool], str | None] = {}

    def column(self, index: int) -> list[str]:
        return [cells[index] for cells in self._rows if index < len(cells)]

    def thousands_mark(self, index: int, is_scaled: bool) -> str | None:
        if (key := (index, is_scaled)) not in self._marks:
            self._marks[key] = thousands_mark(self.column(index), chain.from_iterable(self._rows), is_scaled)
        return self._marks[key]


@dataclass(frozen=True)
class Row:
    """One row of data. `line` is its number in a spreadsheet, counted from 1."""

    line: int
    cells: Cells
    _header: Header = field(repr=False)
    _body: Body = field(repr=False, compare=False)

    def cell(self, index: int) -> str:
        """The cell at a place. Unlike `text`, this does not count its column as read."""
        return self.cells[index] if index < len(self.cells) else ""

    def text(self, column: str) -> str:
        """The trimmed cell; empty if the column is absent."""
        found = self._header.find(column)
        if len(found) > 1:
            typed = " and ".join(f"'{self._header.cells[place.index]}'" for place in found)
            raise InputError(
                f"{self._header.name}: {len(found)} columns stand for '{column}': {typed}. "
                "Rename those that you do not mean."
            )
        if not found:
            return ""
        self._header.taken.setdefault(found[0].index, column)
        return self.cell(found[0].index)

    def with_text(self, column: str, text: str) -> "Row":
        """The row with another text in a column that it fills."""
        index = self._place(column).index
        return replace(self, cells=(*self.cells[:index], text, *self.cells[index + 1 :]))

    def optional_text(self, column: str) -> str:
        """As `text`, but `n/a` or a dash is empty too."""
        text = self.text(column)
        return "" if is_blank(text) else text

    def number(self, column: str) -> float | None:
        """A finite number in the unit that `column` names; None if the cell is empty or absent."""
        return self._number(column, column)

    def count(self, column: str) -> float | None:
        """A number of cycles: not negative, and never `20,000` taken for 20."""
        text, value = self.text(column), self._number(column, "cycles")
        if value is not None and value < 0:
            raise self._bad_cell(column, "is negative. A count is zero or more.")
        digits, unit = split_number(text, count=True)
        if not may_group_thousands(digits) or isinstance(text, Stored):
            return value
        place, mark = self._place(column), digits[-4]
        is_scaled = any(unit_factor("cycles", stated) != 1 for stated in (unit, place.unit))
        grouping = self._body.thousands_mark(place.index, is_scaled)
        if grouping == mark:
            return self.with_text(column, text.replace(mark, "", 1))._number(column, "cycles")
        # Where commas part the cells, a point is decimal, unless padding zeros suggest thousands.
        if (grouping and is_scaled) or (self._header.delimiter == "," and mark == "." and digits[-1] != "0"):
            return value
        raise self._bad_cell(column, "may be thousands or a fraction. Type the count as digits alone.")

    def error(self, text: str) -> InputError:
        """An error about this row, for the caller to raise."""
        return InputError(f"{self._header.name}, row {self.line}: {text}")

    def _number(self, column: str, measure: str) -> float | None:
        """`measure` is a column name that implies the units allowed."""
        text = self.optional_text(column)
        if not text:
            return None
        if text.startswith("#"):
            raise self._bad_cell(
                column, "is an error or an uncomputed formula. Correct it, and save the file from Excel."
            )
        digits, unit = split_number(text, count=quantity(measure) == "count")
        value, factor = parse_number(digits), unit_factor(measure, unit)
        if value is None or factor is None or (unit and not unit.strip("-_ .")):
            raise self._bad_cell(column, "is not a number. Type the number alone, not as a date or text.")
        stated = self._place(column).unit
        column_factor = unit_factor(measure, stated)
        if column_factor is None:
            raise self._bad_cell(column, f"has the unknown unit '{stated}'. Convert it; name it '{column}'.")
        if unit and column_factor != 1 and (factor != column_factor or quantity(measure) == "count"):
            raise self._bad_cell(column, "has a unit, and so has its header. Keep one of the two.")
        if quantity(measure) == "share" and column_factor != 1 and self._may_be_percentage(column, value):
            raise self._bad_cell(
                column,
                f"can be read two ways, as {value:g} % or as {100 * value:g} %, since an XLS file is read "
                "without its cell formats. Save it as XLSX.",
            )
        scale = factor if unit else column_factor
        if not math.isfinite(value * scale):
            raise self._bad_cell(column, "is too large. Correct it.")
        # Rounded, so that 35% and 0.35 are the same number.
        return value if scale == 1 else float(f"{value * scale:.15g}")

    def _may_be_percentage(self, column: str, value: float) -> bool:
        """A cell that shows 35% holds 0.35. A number above 1 in its column tells that they are plain."""
        if not isinstance(self.text(column), Unformatted) or not 0 < value <= 1:
            return False
        cells = self._body.column(self._place(column).index)
        return all(float(cell) <= 1 for cell in cells if isinstance(cell, Unformatted))

    def _place(self, column: str) -> Column:
        return self._header.find(column)[0]

    def _bad_cell(self, column: str, cause: str) -> InputError:
        typed = self._header.cells[self._place(column).index]
        return self.error(f"'{self.text(column)}' in column '{typed}' {cause}")
