"""Notices a picture that shows another field than its series, or the same field at another magnification.

Relief only grows, so the pictures of one field share a pattern.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

from numpy.typing import NDArray

from relief.batch.collect.copies import telling_signature
from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile
from relief.grouping import group
from relief.micrograph.records import Signature
from relief.notes import HOLDS, Flag, Note, effect_of

LEAST_D = 0.02  # less relief makes no pattern
MOST_GROWTH = 3.0  # times D; beyond it, new relief may hide the pattern
ALIKE, SURELY_ALIKE = 5.5, 7.0  # in deviations; unrelated fields give about 4
NEIGHBOURS = 6  # that a picture is compared with, which keeps the time linear
MOST_OF_SERIES = 2 / 3
SCALES = (2.0, 2.5, 1.6, 1.25)  # between usual objectives
TURNS_DEG = (3, -3, 6, -6, 9, -9, 12, -12, 90, 180, 270)
KEPT_PATTERNS, KEPT_LIKENESSES = 128, 100_000  # a few megabytes, and some twenty at most
_SERIAL = re.compile(r"\d{3}")  # a camera's counter, or a date


def places_of(entries: Sequence[Entry]) -> dict[str, str]:
    """The field that each file of a sensor names. A camera's running number names none."""
    visits = Counter(name for name, _ in {(entry.field_name, entry.cycles) for entry in entries})
    return {
        e.file: e.field_name if visits[e.field_name] > 1 or not _SERIAL.search(e.field_name) else ""
        for e in entries
    }


def series_notes(entries: Sequence[Entry], outcomes: Mapping[str, MeasuredFile]) -> dict[str, Note]:
    """A note for each odd picture of one sensor. `entries` are in the order of their counts."""
    places = places_of(entries)
    D = {e.file: value for e in entries if (value := _usable_D(e, outcomes[e.file])) >= LEAST_D}
    entries = [entry for entry in entries if entry.file in D]
    visits = list(group(entries, lambda entry: entry.cycles).values())
    if len(visits) < 2:
        return {}
    signed = {file: signature for file in D if (signature := outcomes[file].signature)}

    def likeness(file: str, other: str, scale: float = 1.0, turn_deg: float = 0.0) -> float:
        return _likeness(signed[file], signed[other], scale, turn_deg)

    near: dict[str, list[str]] = {}
    for at, visit in enumerate(visits):
        around = [
            e.file for step in (-1, 1, -2, 2) if 0 <= at + step < len(visits) for e in visits[at + step]
        ]
        named = group(around, places.__getitem__)
        for entry in visit:
            likeliest = named.get(places[entry.file], [])[:NEIGHBOURS] + around[:NEIGHBOURS]
            near[entry.file] = list(dict.fromkeys(likeliest))[:NEIGHBOURS]
    linked = {file for file in D if any(likeness(file, other) >= SURELY_ALIKE for other in near[file])}

    notes: dict[str, Note] = {}
    for series in group(entries, lambda entry: places[entry.file]).values():
        files = [entry.file for entry in series]
        is_one_field = len({entry.cycles for entry in series}) == len(series)
        is_steady = is_one_field and len(linked.intersection(files)) >= max(
            2, MOST_OF_SERIES * (len(files) - 1)
        )
        for at, file in reversed([(at, file) for at, file in enumerate(files) if file not in linked]):
            other = next((one for one in near[file] if one in linked), near[file][0])
            scales = SCALES if is_steady else SCALES[:1]
            best, times = max(
                pair
                for s in scales
                for pair in ((likeness(file, other, s), s), (likeness(other, file, s), 1 / s))
            )
            if best >= SURELY_ALIKE and other not in notes:
                text = f"{file} shows the field of {other} at about {times:.2g} times the magnification."
                notes[file] = Flag.UNLIKE_SERIES.note(text)
            elif is_steady:
                like = [one for one in near[file] if 1 / MOST_GROWTH < D[one] / D[file] < MOST_GROWTH]
                # A milder picture after worse ones cannot be explained by growth.
                like += [one for one in files[max(at - 1, 0) : at] if D[one] > D[file]]
                tries = (likeness(file, one, 1.0, turn) for turn in (0, *TURNS_DEG) for one in like[:2])
                if like and not any(value >= ALIKE for value in tries):
                    text = f"{file} does not show the field of {like[0]}, or not at that magnification."
                    notes[file] = Flag.OTHER_FIELD.note(text)
    return notes


@lru_cache(KEPT_LIKENESSES)
def _likeness(one: Signature, other: Signature, scale: float, turn_deg: float) -> float:
    from relief.micrograph.signature import likeness

    return likeness(_pattern(one, scale, turn_deg), _pattern(other, 1.0, 0.0))


@lru_cache(KEPT_PATTERNS)
def _pattern(signature: Signature, scale: float, turn_deg: float) -> NDArray:
    from relief.micrograph.signature import pattern

    return pattern(signature, scale, turn_deg)


def _usable_D(entry: Entry, outcome: MeasuredFile) -> float:
    """0 for a picture that cannot be compared, or is in doubt already."""
    found = outcome.automatic or outcome.measurement
    if not (found and telling_signature(outcome) and entry.cycles) or (entry.edit and entry.edit.rejected):
        return 0.0
    is_poor = any(effect_of(flag) > HOLDS or flag == Flag.OUT_OF_FOCUS for flag in found.flags)
    return 0.0 if is_poor else found.D
