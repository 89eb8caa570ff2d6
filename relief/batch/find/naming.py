"""Reads the sensor and the cycle count from a file's path."""

import re
from dataclasses import dataclass
from functools import lru_cache

from relief.io.tables.headers import unit_factor
from relief.io.tables.numerals import parse_number, split_number

# A name holds other numbers too, so it may use only those forms of a table's count that cannot be one.
_PLAIN = re.compile(r"[0-9\s]+|[0-9]+([.,][0-9]{1,2})?e\+?0?[0-9]")
_SCALED = re.compile(r"[0-9]+([.,][0-9]{1,2})?")
_NO_COUNT_UNIT = re.compile(r"[Nn]|.*[\W_]")  # 500N is a load
MAX_COUNT = 1e12  # a longer number is a time stamp
_UNCLEAR_COUNT = re.compile(r"[Nn]?[0-9]+(?:[.,][0-9]+)+\s?[kKкК]?")
_DATE = re.compile(r"20[1-4][0-9](0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])")
# A number after one of these is the camera's frame counter.
_CAMERA_NAMES = re.compile(r"(?i)img|dscn?|image|snap|photo|pic|capture|frame|field|фото|снимок|кадр|поле")
MAX_FIELD_NUMBER = 99  # a larger number after the cycle count could itself be the cycle count
REMEMBERED_NAMES = 2**15  # a watched folder is grouped again at each new image

HOW_TO_NAME = "Save it as <sensor>/<cycles>/<any name> or <sensor>_<cycles>, or list it in a manifest."


@dataclass(frozen=True)
class Identity:
    """What a path says. Without `sensor` it fits no form; `doubt` says why it could not be trusted."""

    sensor: str | None = None
    cycles: float | None = None
    field: str = ""
    doubt: str | None = None


def parse_cycles(text: str) -> float | None:
    """Read a whole count as in a table, such as `20000`, `20k`, `2e4` or `N20000`; else None."""
    digits, unit = split_number(text.strip(), count=True)
    value, factor = parse_number(digits), unit_factor("cycles", unit)
    if value is None or factor is None or _NO_COUNT_UNIT.fullmatch(unit):
        return None
    count = round(value * factor, 3)
    is_clear = (_PLAIN if factor == 1 else _SCALED).fullmatch(digits)
    return count if is_clear and count.is_integer() and count < MAX_COUNT else None


@lru_cache(REMEMBERED_NAMES)
def identify(file: str, pattern: str | None = None) -> Identity:
    """Apply the recipe's pattern, then the folder form, then the name form, to a relative path."""
    *folders, name = file.split("/")
    stem = name.rpartition(".")[0] or name
    if pattern and (match := re.search(pattern, file)) and match["sensor"]:
        return _from_pattern(match.groupdict(default=""))
    return _from_folders(folders, stem) or _from_name(stem)


def _from_pattern(groups: dict[str, str]) -> Identity:
    text = groups.get("cycles", "")
    cycles = parse_cycles(text)
    if text and cycles is None:
        return Identity(doubt=f'the recipe\'s pattern finds "{text}", which is not a cycle count')
    return Identity(groups["sensor"], cycles, groups.get("field", ""))


def _from_folders(folders: list[str], stem: str) -> Identity | None:
    found = _locate_count(folders)
    if not isinstance(found, int):
        return found
    field = "/".join([*folders[found + 1 :], stem])
    # A name that repeats the count still means the same field at each inspection.
    field = field.replace(folders[found], "", 1) if folders[found] in stem.split("_") else field
    return Identity("/".join(folders[:found]), parse_cycles(folders[found]), field)


def _from_name(stem: str) -> Identity:
    parts = stem.split("_")
    found = _locate_count(parts)
    if not isinstance(found, int):
        return found or Identity()
    sensor = "_".join(parts[:found]).strip()
    if not sensor:
        return Identity()
    if _CAMERA_NAMES.fullmatch(sensor) and parts[found].isdigit():
        return Identity(doubt=f'"{parts[found]}" may be a frame number rather than a cycle count')
    return Identity(sensor, parse_cycles(parts[found]), "_".join(parts[found + 1 :]))


def _locate_count(parts: list[str]) -> int | Identity | None:
    """The index of the one part that can be the count, or the doubt. The first part is the sensor's."""
    counts = {i: count for i, part in enumerate(parts) if i and (count := parse_cycles(part)) is not None}
    unclear = [part for part in parts[1:] if _UNCLEAR_COUNT.fullmatch(part) and parse_cycles(part) is None]
    if unclear and not any(parts[i][0] in "Nn" for i in counts):
        return Identity(doubt=f'"{unclear[0]}" can be read as more than one number')
    if not counts:
        return None
    likely = _likely_counts(parts, counts)
    if len(likely) > 1:
        return Identity(doubt=" or ".join(f'"{parts[i]}"' for i in likely) + " could be the cycle count")
    if _DATE.fullmatch(parts[likely[0]]):
        return Identity(doubt=f'"{parts[likely[0]]}" may be a date; write N before a cycle count')
    return likely[0]


def _likely_counts(parts: list[str], counts: dict[int, float]) -> list[int]:
    """Small numbers beside a large one or a zero number the sensor or the field."""
    if any(parts[i] == "000" and counts.get(i - 1) for i in counts):
        return list(counts)  # 20_000 may be one number
    large = [i for i, count in counts.items() if count > MAX_FIELD_NUMBER]
    lettered = [i for i in large if parts[i][0] in "Nn"]
    zero = [i for i, count in counts.items() if count == 0]
    return lettered or large or zero[:1] or list(counts)
