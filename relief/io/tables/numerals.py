"""Numbers as people type them in spreadsheets."""

import math
import re

from relief.io.tables.units import UNITS

# `++` keeps a long run of digits from being split at every place in turn.
_NUMBER = re.compile(r"[+-]?([0-9]++[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_SPACED_THOUSANDS = re.compile(r"[+-]?[0-9]{1,3}(\s[0-9]{3})+([.,][0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"\+?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WITH_UNIT = re.compile(r"(.*[0-9])\s*([^0-9.,\s][^0-9]*)")
_WITH_POWER = re.compile(r"(.*[0-9])\s*([x×х*·]\s?10(?:\^[0-9]|[³⁴⁵⁶])[^0-9]*)")
_COUNT_MARK = re.compile(r"^[Nn]\s?=?\s?(?=[0-9])")
_COUNT_PREFIX = re.compile(
    rf"([kKкКMМ])\s?(?![Nn])(?i:{UNITS['count'][1].replace(' ', '|')})?"
)  # kN is a load
# Two marks of one kind, or one of each, can only group thousands.
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,'’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,]([0-9]+))?")
_BLANKS = {"", "-", "--", "–", "—", "−", "n/a", "na", "n.a.", "н/д", "нет", "нет данных", "немає даних"}


class Stored(str):
    """A number that a workbook holds as a number, so that its point is certainly decimal."""


class Unformatted(Stored):
    """A stored number whose cell format is not known, so that 0.35 may be shown as 35%."""


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or says so."""
    return text.casefold() in _BLANKS


def split_number(text: str, count: bool = False) -> tuple[str, str]:
    """The digits and the unit of `35%` or `20k`. A `count` may also be `N20000` or `1,200,000`."""
    match = (count and _WITH_POWER.fullmatch(text)) or _WITH_UNIT.fullmatch(text)
    digits, unit = (match[1], match[2]) if match else (text, "")
    if count:
        digits = _COUNT_MARK.sub("", digits).lower().replace("е", "e")  # the Cyrillic letter, as an exponent
        if prefix := _COUNT_PREFIX.fullmatch(unit):
            unit = "million" if prefix[1] in "MМ" else "k"
        if not may_group_thousands(digits) and (grouped := _GROUPED.fullmatch(digits)):
            digits = digits.replace(grouped[1], "") + ("0000" if grouped[2] else "")
    return digits, unit


def parse_number(text: str) -> float | None:
    """The finite value of `0.3`, `0,3`, `2e4` or `20 000`; None for anything else."""
    text = text.strip().replace("−", "-")
    if _SPACED_THOUSANDS.fullmatch(text):
        text = "".join(text.split())
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def may_group_thousands(text: str) -> bool:
    """Whether the mark could be either a decimal or a thousands separator, as in `20,000`."""
    return _MAYBE_THOUSANDS.fullmatch(text) is not None
