"""Long text tables of numbers alone, as data loggers write them, read without a record for each row."""

import io
from pathlib import Path
from typing import NamedTuple

import numpy as np

from relief.io.tables.table import Table
from relief.io.tables.workbook import SIGNATURES
from relief.io.text import read_bytes

MAX_BYTES = 256_000_000  # some twenty million points
HEAD_BYTES = 32_000  # a file that is no longer is read row by row


class LongText(NamedTuple):
    """The whole lines at a file's start, to be read as any table, and the rest."""

    head: bytes
    rest: bytes

    def numbers(self, table: Table) -> np.ndarray | None:
        """The rest, under the header of the `table` that the head gave. None unless it is plain numbers."""
        delimiter = table.header.delimiter
        rest = self.rest if delimiter == "," else self.rest.replace(b",", b".")
        try:
            values = np.loadtxt(
                io.BytesIO(rest), delimiter=delimiter, comments=None, ndmin=2, encoding="ascii"
            )
        except ValueError:
            return None
        return values if values.shape[1] == len(table.header.cells) and np.isfinite(values).all() else None


def long_text(path: Path) -> LongText | None:
    """The file in two parts, if it is long, and text with one byte to a digit."""
    data = read_bytes(path, MAX_BYTES)
    cut = data.find(b"\n", HEAD_BYTES) + 1
    if data.startswith(SIGNATURES) or not cut or b"\0" in data[:cut] or not data[cut:].strip():
        return None
    return LongText(data[:cut], data[cut:])
