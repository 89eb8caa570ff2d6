"""Text to a header and a block of numbers."""

import re
from dataclasses import dataclass

import numpy as np

from relief.errors import InputError
from relief.io.tables.numerals import is_blank, parse_number
from relief.messages import about

RULER_EVENNESS = 0.2  # of a step; printed coordinates are rounded
_MARK = re.compile(
    r"[+-]?(nan(\(\w*\))?|inf(inity)?|1[.,]#(qnan|ind|inf)0*)|\*+|-+|\?|bad|nodata|null|none|missing|#n/a|#н/д",
    re.IGNORECASE,
)
_TWO_WORD_MARK = re.compile(r"no data|нет данных", re.IGNORECASE)
_QUOTED = re.compile(r'"([^"\n]*)"')
_SEPARATORS = re.compile(r'[\s,;"]+')
_LEADING_ZERO = re.compile(r",0[0-9]")
_COMMENT = ("#", "%", "//")


@dataclass(frozen=True, eq=False)
class Block:
    header: list[str]
    values: np.ndarray  # 2-D, NaN for marks and empty cells


def split_lines(text: str) -> list[str]:
    return _TWO_WORD_MARK.sub("nan", text).replace("\r\n", "\n").replace("\r", "\n").split("\n")


def first_row(lines: list[str]) -> int | None:
    """The index of the line where the numbers begin."""
    return next((index for index, line in enumerate(lines) if _is_row(line)), None)


def read_block(lines: list[str], name: str) -> Block:
    start, tail = first_row(lines), first_row(lines[::-1])
    if start is None or tail is None:
        raise InputError(about(name, "has no rows of numbers. Export the heights as a matrix or as X Y Z."))
    end = len(lines) - tail
    delimiter = _delimiter([line for line in lines[start:end] if not _is_comment(line)], name)
    while start and _is_empty_row(lines[start - 1], delimiter):
        start -= 1
    while end < len(lines) and _is_empty_row(lines[end], delimiter):
        end += 1
    rows = {
        index + 1: _row(lines[index], delimiter, f"{name}: line {index + 1}")
        for index in range(start, end)
        if lines[index].strip() or (delimiter and delimiter in lines[index])
    }
    width = len(rows[start + 1])
    for number, row in rows.items():
        if len(row) != width:
            raise InputError(
                about(
                    name,
                    f"line {number} has {len(row)} values, but line {start + 1} has {width}. "
                    "The file is cut short or is not a height map. Export it again.",
                )
            )
    for index in (*range(start), *range(end, len(lines))):
        _refuse_damaged_row(lines[index], delimiter, width, f"{name}: line {index + 1}")
    values = np.array(list(rows.values()))
    if delimiter and all(lines[number - 1].rstrip(" ").endswith(delimiter) for number in rows):
        values = values[:, :-1]  # the delimiter ends each cell, rather than parting them
    return Block([line for line in lines[:start] if line.strip(" \t,;")], values)


def _value(cell: str) -> float | None:
    cell = cell.strip()
    return np.nan if is_blank(cell) or _MARK.fullmatch(cell) else parse_number(cell)


def _words(line: str) -> list[str]:
    return [word for word in _SEPARATORS.split(line) if word]


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT) and not _MARK.match(line.lstrip())


def _is_row(line: str) -> bool:
    words = _words(line)
    if len(words) == 1 and parse_number(words[0]) is None and words[0] == line.strip():
        return False  # a rule of dashes or stars
    return bool(words) and all(_value(word) is not None for word in words)


def _is_empty_row(line: str, delimiter: str | None) -> bool:
    return bool(delimiter and delimiter in line and not _words(line))


def _refuse_damaged_row(line: str, delimiter: str | None, width: int, place: str) -> None:
    """A first or last row with a bad cell must not pass for a header or a footer."""
    cells = line.replace('"', "").split(delimiter)
    values = [_value(cell) for cell in cells]
    numbers = [value for value in values if value is not None and not np.isnan(value)]
    if _is_comment(line) or None not in values or len(numbers) <= values.count(None):
        return
    if values[0] is None:
        is_setting = len(cells) != width
        is_ruler = len(numbers) > 2 and np.allclose(
            np.diff(numbers), numbers[1] - numbers[0], RULER_EVENNESS, 0
        )
        if is_setting or is_ruler:
            return
    raise _not_a_number(place, cells[values.index(None)])


def _delimiter(lines: list[str], name: str) -> str | None:
    """The mark between cells; None for runs of blanks. Any comma that is left is a decimal one."""
    text = "\n".join(line.strip(" ") for line in lines)
    if ";" in text:
        return ";"
    if "\t" in text:
        return None if re.search(r"[0-9] +[-+0-9]", text) else "\t"
    if "," not in text:
        return None
    if " " in text and not re.search(r'[ ,"],|,[ \n]|,$', text):
        return None
    if '"' not in text and "." not in text and _LEADING_ZERO.search(text):
        raise InputError(
            about(
                name,
                "commas seem to part both the cells and the decimals. "
                "Export it with tabs or semicolons between the cells.",
            )
        )
    return ","


def _row(line: str, delimiter: str | None, place: str) -> np.ndarray:
    if '"' in line:
        line = _QUOTED.sub(lambda cell: cell[1].replace(",", "."), line)
    cells = (line if delimiter == "," else line.replace(",", ".")).split(delimiter)
    if line.isascii() and "_" not in line:  # Python would accept 1_0, and digits of other scripts
        try:
            return np.array(cells, float)
        except ValueError:
            pass
    return np.array([_cell(cell, place) for cell in cells])


def _cell(cell: str, place: str) -> float:
    value = _value(cell)
    if value is None:
        raise _not_a_number(place, cell)
    return value


def _not_a_number(place: str, cell: str) -> InputError:
    return InputError(
        f"{place} has “{cell.strip()[:30]}” among the numbers. Export one map alone, with NaN for gaps."
    )
