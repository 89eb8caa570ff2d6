"""The rows of delimited text."""

import csv
import io
import re
from collections.abc import Iterator

from relief.errors import InputError
from relief.io.tables.csv_out import unguard
from relief.io.tables.headers import Cells
from relief.io.tables.numerals import parse_number

DELIMITERS = ("\t", ";", ",", "|")  # the comma comes late, since it also occurs inside names and numbers
_HINT = re.compile(r'"?sep=(.)', re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))

Record = tuple[int, Cells]


def clean(cell: str) -> str:
    """A cell without the spaces around it and the invisible marks that pasting leaves."""
    return unguard((cell if cell.isascii() else cell.translate(_INVISIBLE)).strip())


def delimiters(text: str) -> tuple[str, ...]:
    """The delimiters worth trying: the usual ones, after any that Excel's `sep=` line names."""
    hint = _HINT.match(text)
    return (hint[1], *DELIMITERS) if hint and hint[1] not in '"\r ' else DELIMITERS


def records(text: str, delimiter: str, name: str, strict: bool) -> Iterator[Record]:
    """The rows that hold anything, with their numbers."""
    # A space after a closing quotation mark is harmless, but the strict reader would refuse it.
    mark = re.escape(delimiter)
    text = _with_dittos(text, delimiter) if '"' in text else text
    padded = rf'(^|[\r\n{mark}])[ \xa0]*("(?:[^"]|"")*+")[ \xa0]*(?=[\r\n{mark}]|\Z)'
    source = io.StringIO(re.sub(padded, r"\1\2", text) if '"' in text else text, newline="")
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 0
    try:
        for line, record in enumerate(reader, start=1):
            cells = tuple(map(clean, record))
            if any(cells) and not (line == 1 and _HINT.match(text)):
                yield line, cells
    except csv.Error as error:
        raise InputError(
            f"{name}, row {line + 1}: a quotation mark is unpaired or misplaced. Correct or remove it."
        ) from error


def _with_dittos(text: str, delimiter: str) -> str:
    """A quotation mark that is a whole cell, in a row as wide as the one above, means "the same"."""
    lines, width, is_quoted = [], 0, False
    for line in text.splitlines(keepends=True):
        cells = [cell.strip() for cell in line.split(delimiter)]
        is_row = len(cells) == width and any(parse_number(cell) is not None for cell in cells)
        is_ditto = is_row and not is_quoted and cells.count('"') == line.count('"')
        lines.append(line.replace('"', "〃") if is_ditto else line)
        is_quoted ^= lines[-1].count('"') % 2 == 1
        width = len(cells) if any(cells) else width
    return "".join(lines)
