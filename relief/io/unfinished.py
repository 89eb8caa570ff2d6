"""Finds a copy that stopped halfway. Windows gives the file its full size first, so the rest is zeros."""

import numpy as np

from relief.errors import InputError
from relief.messages import about

ROWS_COMPARED = 8
STEADY = 4  # times the most by which the ends of earlier rows differ, as along a round field stop
PLAIN_GAP = 16  # where zeros are ordinary, as in a mask, a gap counts from this share of a row


def check_copied(data: bytes, start: int, end: int, width: int, pixel_bytes: int, name: str) -> None:
    """Refuse uncompressed rows of `width` pixels in `data[start:end]` that break off into zeros.

    A black border begins where a row does, or follows its neighbours; a copy stops anywhere in a row.
    """
    row_bytes = width * pixel_bytes
    if end - start < row_bytes or data[end - row_bytes :].strip(b"\0"):
        return
    last = (len(data.rstrip(b"\0")) - 1 - start) // row_bytes
    if last < 1:
        return
    first = max(last - ROWS_COMPARED, 0)
    block = np.frombuffer(data, np.uint8, (last + 1 - first) * row_bytes, start + first * row_bytes)
    *earlier, cut = np.count_nonzero(block.reshape(-1, width, pixel_bytes), axis=2)
    if not all(row.any() for row in earlier):
        return
    ends = np.array([np.flatnonzero(row)[-1] for row in earlier])
    has_zeros = any(not row[row.argmax() : stop].all() for row, stop in zip(earlier, ends, strict=True))
    usual = STEADY * np.abs(np.diff(ends)).max(initial=0) + (width // PLAIN_GAP if has_zeros else 0)
    if ends[-1] - np.flatnonzero(cut)[-1] > usual:
        raise unfinished(name)


def unfinished(name: str) -> InputError:
    """The error for a file whose end is missing."""
    return InputError(about(name, "the copy is unfinished, and its last part is empty. Copy the file again."))
