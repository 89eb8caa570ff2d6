"""Which files in a folder are height maps, without reading them whole."""

import re
from pathlib import Path

import numpy as np

from relief.errors import InputError
from relief.io.heights.cells import first_row, read_block
from relief.io.heights.header import Stated, read_header
from relief.io.heights.suffixes import USUAL_SUFFIXES, is_shared_suffix, is_vendor_suffix
from relief.io.heights.text import MAX_XYZ_COLUMNS, XYZ_COLUMNS, ZYGO_XYZ, text_lines
from relief.io.heights.vendor import signed_format
from relief.io.heights.xyz import OFF_GRID

HEIGHT_SUFFIXES = frozenset({*USUAL_SUFFIXES, ".gsf", ".npy", ".xyz", ".asc"})
SNIFFED_SUFFIXES = frozenset({".txt", ".csv", ".dat", ".tsv"})
SNIFFED_BYTES = 8192
MIN_SIDE = 4  # anything smaller is a note of some numbers
WIDE = 16  # columns; a table of readings has fewer
MAX_NARROW_ASPECT = 4  # rows to a column: a narrow block that is longer is a log
MIN_POINTS = 9
SAMPLED_ROWS = 3  # damage further down is to be reported, not to hide the file


def is_height_suffix(suffix: str) -> bool:
    """Whether the suffix alone shows a height map."""
    return suffix in HEIGHT_SUFFIXES or is_vendor_suffix(suffix)


def may_hold_heights(suffix: str) -> bool:
    return suffix in SNIFFED_SUFFIXES or is_shared_suffix(suffix) or is_height_suffix(suffix)


def is_height_file(path: Path | str) -> bool:
    """Whether the file is a height map other than a TIFF. Never raises."""
    suffix = Path(path).suffix.lower()
    if suffix not in SNIFFED_SUFFIXES and not is_shared_suffix(suffix):
        return is_height_suffix(suffix)
    try:
        with Path(path).open("rb") as file:
            start = file.read(SNIFFED_BYTES)
        if is_shared_suffix(suffix):
            return is_instrument_map(start, suffix)
        with np.errstate(all="ignore"):
            return signed_format(start) is not None or _is_height_text(start)
    except (OSError, ValueError, InputError):
        return False


def is_instrument_map(start: bytes, suffix: str) -> bool:
    """Whether a file that begins so is a height map, where its suffix does not tell."""
    kind = signed_format(start)
    if kind == "wsxm":
        return b"curve file" not in start[:100].lower()
    is_unfinished = not any(start)  # a copy that stopped must get its row
    return kind is not None or is_unfinished or (suffix == ".nc" and start.startswith(b"\x89HDF"))


def _is_height_text(data: bytes) -> bool:
    is_cut = len(data) == SNIFFED_BYTES
    lines = text_lines(data.rstrip(b"\0") if data.endswith(bytes(8)) else data, "")  # an unfinished copy
    if is_cut:  # the last line, and its last number, are incomplete
        last = re.sub(r"[^\s,;]{0,40}$", "", lines.pop())
        lines += [last] if first_row(lines) is None else []
    if lines[0].startswith(ZYGO_XYZ):
        return True
    start = first_row(lines)
    if start is None:
        return False
    header = [line for line in lines[:start] if line.strip(" \t,;")]
    try:
        stated = read_header(header, "")
    except InputError:  # its values are no lengths, which the user must be told
        stated = Stated()
    if stated.names_xyz or stated.field_um:
        return True
    columns = read_block(lines[start : start + SAMPLED_ROWS], "").values.shape[1]
    if header and _names_columns(header[-1], columns):
        return False
    rows = sum(bool(line.strip()) for line in lines[start:])
    if columns >= WIDE:
        return is_cut or rows >= MIN_SIDE
    values = read_block(lines[start:], "").values
    if XYZ_COLUMNS <= columns <= MAX_XYZ_COLUMNS and _repeats_coordinates(values, is_cut):
        return True
    is_squarish = len(values) <= MAX_NARROW_ASPECT * columns or bool(stated.unit_um)
    return min(values.shape) >= MIN_SIDE and is_squarish


def _names_columns(line: str, columns: int) -> bool:
    if re.search(r"[:=]", line):
        return False  # a setting
    cells = (re.split(mark, line.strip("#% \t")) for mark in (";", "\t", ",", r"\s+"))
    named = (sum(bool(re.search(r"[^\W\d_eE]", cell)) for cell in row) for row in cells)
    return any(count >= columns - 1 and (count <= columns or line[0] not in "#%") for count in named)


def _repeats_coordinates(values: np.ndarray, is_cut: bool) -> bool:
    """Points of a grid share lines, and lie whole steps apart. The start of a file may be one line."""
    if len(values) < MIN_POINTS or len(np.unique(values[:, :2], axis=0)) < len(values):
        return False
    axes = [np.unique(values[:, column]) for column in (0, 1)]
    counts = sorted(map(len, axes))
    if counts[0] > len(values) / 2 or (counts[0] < 2 and not is_cut):
        return False
    gaps = [np.diff(axis) for axis in axes if len(axis) > 1]
    return all(np.median(np.abs(gap / gap.min() - np.rint(gap / gap.min()))) < OFF_GRID for gap in gaps)
