"""Reads the sensor and the cycle count from a file's path."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

_COUNT = re.compile(
    r"""(?P<mark>[Nn]\s?=?\s?)?
    (?: (?P<whole>[0-9]{1,12}|[0-9]{1,3}(?:[ \u00a0\u202f][0-9]{3}){1,3})
      | (?P<mantissa>[0-9]{1,6}(?:[.,][0-9]{1,2})?)(?:\s?(?P<prefix>[kKкКMМ])|[eEеЕ]\+?(?P<power>0?[0-9])) )
    (?P<unit>\s?(?i:cycles|cyc|flights|циклов|цикл|ц))?""",
    re.VERBOSE,
)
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
    """Read `20000`, `020000`, `20k`, `2e4`, `20 000` or `N20000`; None for anything else."""
    match = _COUNT.fullmatch(text.strip())
    if match is None:
        return None
    if match["whole"]:
        return float(re.sub(r"\s", "", match["whole"]))
    power = int(match["power"]) if match["power"] else 6 if match["prefix"] in "MМ" else 3
    count = Decimal(match["mantissa"].replace(",", ".")).scaleb(power)
    return float(count) if count == int(count) else None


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
