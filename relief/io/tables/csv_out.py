"""Tables written as CSV that Excel opens with its Cyrillic intact and without running formulas."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path

from relief.io import atomic
from relief.io.tables.numerals import may_group_thousands

SIGNIFICANT_DIGITS = 6  # finer than any measurement here, and short enough to read

# Excel shows a cell that starts with an apostrophe as text. Text that already has apostrophes
# before such a character gets one more, so that removing one always restores the original.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")


def write_table(
    path: Path | str,
    columns: Sequence[str],
    rows: Iterable[Mapping[str, object]],
    decimal_comma: bool = False,
) -> None:
    """Replace `path` with a UTF-8 CSV. Absent keys, None, NaN and infinities are empty cells."""
    lines = (csv_line(map(row.get, columns), decimal_comma) for row in rows)
    atomic.write_text(Path(path), table_text(columns, lines, decimal_comma))


def table_text(columns: Sequence[str], lines: Iterable[str], decimal_comma: bool) -> str:
    """A byte-order mark, the header, and the lines that `csv_line` made."""
    return "".join(["\ufeff", csv_line(columns, decimal_comma), *lines])


def csv_line(values: Iterable[object], decimal_comma: bool) -> str:
    """With `decimal_comma`, semicolons part the cells and numbers have a comma; text keeps its points."""
    delimiter, mark = (";", ",") if decimal_comma else (",", ".")
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerow(["" if v is None else _cell(v, mark) for v in values])
    return buffer.getvalue()


def unguard(cell: str) -> str:
    """The text as it was before `write_table` guarded it against being run as a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _cell(value: object, mark: str) -> str:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    # The built-in types come first, since they are much quicker to recognise.
    if not isinstance(value, float) and isinstance(value, int | Integral):
        return str(int(value))
    if isinstance(value, float | Real):
        number = _number(float(value)).replace(".", mark)
        # A fourth decimal keeps 20,125 from being read as twenty thousand.
        return number + "0" if mark == "," and may_group_thousands(number) else number
    return _cell(str(value), mark)


def _number(value: float) -> str:
    if not math.isfinite(value):
        return ""
    if value.is_integer():
        return str(int(value))
    text = f"{value:.{SIGNIFICANT_DIGITS}g}"
    return str(int(float(text))) if "e+" in text else text
