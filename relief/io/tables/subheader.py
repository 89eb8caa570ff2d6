"""Joins to a header the row beneath it, if that gives units or the parts of a wide heading."""

import re
from itertools import zip_longest

from relief.io.tables.headers import Cells, fold, unit_factor
from relief.io.tables.numerals import is_blank, parse_number, split_number
from relief.io.tables.units import LIFE_UNITS, SIZE_UNITS

_SIZES = {fold(unit) for units in SIZE_UNITS for unit in units.split()}


def joined(names: Cells, below: Cells, data: Cells) -> Cells | None:
    """The headings that both rows make, or None if `below` is data. `data` is the row after it."""
    columns = [
        # A heading that is merged downwards comes twice.
        (name, "" if is_blank(bare := sub.strip("()[] ")) or sub == name else bare, value)
        for name, sub, value in zip_longest(names, below, data, fillvalue="")
    ]
    if not any(sub for _, sub, _ in columns) and all(map(is_blank, below)):  # dashes, for no unit
        return names
    has_unit = any(name and _is_unit(sub) and _is_number(value) for name, sub, value in columns)
    if has_unit and not any(_is_number(sub) and not _is_unit(sub) for _, sub, _ in columns):
        return tuple(f"{name}, {sub}" if name and sub else name for name, sub, _ in columns)
    return _spread([name for name, _, _ in columns], [sub for _, sub, _ in columns])


def _spread(names: list[str], parts: list[str]) -> Cells | None:
    """A heading over several columns, with the parts beneath it and nothing beneath the other headings."""
    is_wide = [
        bool(name and not after and part)
        for name, after, part in zip(names, names[1:], parts[1:], strict=False)
    ]
    wide = [*is_wide, False]
    narrow = [part for name, part, spans in zip(names, parts, wide, strict=True) if name and not spans]
    if (
        not any(wide)
        or not narrow
        or any(narrow)
        or any(re.fullmatch(r"0?[.,][0-9]+", part) for part in parts)
    ):
        return None
    headings, above = [], ""
    for name, part in zip(names, parts, strict=True):
        above = name or above
        stem, comma, unit = above.partition(",")
        headings.append(f"{stem} {part}{comma}{unit}".strip() if part else name)
    return tuple(headings)


def _is_number(cell: str) -> bool:
    return parse_number(split_number(cell.lstrip("<>≥ "), count=True)[0]) is not None


def _is_unit(cell: str) -> bool:
    if not cell or cell.isdigit():
        return False
    if any(unit_factor(column, cell) for column in ("cycles", "D", "_mpa", "_um")):
        return True
    return fold(cell) in _SIZES or any(re.match(fold(words), fold(cell)) for words in LIFE_UNITS.values())
