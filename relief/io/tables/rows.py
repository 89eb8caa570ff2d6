"""One row of a table, whose cells complain with their address."""

import math
from dataclasses import dataclass, field

from relief.errors import InputError
from relief.io.tables.headers import Cells, Header, unit_factor
from relief.io.tables.numerals import Stored, is_blank, may_group_thousands, parse_number, split_number
from relief.io.tables.units import quantity


@dataclass(frozen=True)
class Row:
    """One row of data. `line` is its number in a spreadsheet, counted from 1."""

    line: int
    _cells: Cells
    _header: Header = field(repr=False)

    def text(self, column: str) -> str:
        """The trimmed cell; empty if the column is absent."""
        found = self._header.find(column)
        if len(found) > 1:
            raise InputError(f"{self._header.name}: {len(found)} columns stand for '{column}'. Keep one.")
        return self._cells[found[0].index] if found and found[0].index < len(self._cells) else ""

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
        digits, _ = split_number(text, count=True)
        # Where commas part the cells, a point is decimal, unless padding zeros suggest thousands.
        decimal = self._header.delimiter == "," and "." in digits and not digits.endswith("0")
        if may_group_thousands(digits) and not decimal and not isinstance(text, Stored):
            raise self._bad_cell(column, "may be thousands or a fraction. Type the count as digits alone.")
        return value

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
        stated = self._header.find(column)[0].unit
        column_factor = unit_factor(measure, stated)
        if column_factor is None:
            raise self._bad_cell(column, f"has the unknown unit '{stated}'. Convert it; name it '{column}'.")
        if unit and column_factor != 1 and (factor != column_factor or quantity(measure) == "count"):
            raise self._bad_cell(column, "has a unit, and so has its header. Keep one of the two.")
        scale = factor if unit else column_factor
        if not math.isfinite(value * scale):
            raise self._bad_cell(column, "is too large. Correct it.")
        # Rounded, so that 35% and 0.35 are the same number.
        return value if scale == 1 else float(f"{value * scale:.15g}")

    def _bad_cell(self, column: str, cause: str) -> InputError:
        typed = self._header.cells[self._header.find(column)[0].index]
        return self.error(f"'{self.text(column)}' in column '{typed}' {cause}")
