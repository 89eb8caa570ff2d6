"""Decides which sensor and inspection each file belongs to."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from relief.batch.find.naming import identify
from relief.edits import ImageEdit, MaskFile
from relief.grouping import group
from relief.inputs.columns import sensor_key
from relief.inputs.records import Reading
from relief.notes import Flag, Note


@dataclass(frozen=True)
class Entry:
    """One input file, with what is known of it before it is read."""

    file: str
    sensor: str
    cycles: float | None
    field_name: str = ""
    conditions: Mapping[str, float] = field(default_factory=dict)
    model: str | None = None
    pixel_size_um: float | None = None
    notes: tuple[Note, ...] = ()
    edit: ImageEdit | None = None
    seen: Mapping[str, Any] = field(default_factory=dict)  # of a crack or a break, as keywords of `Reading`
    offered_mask: MaskFile | None = None
    date: datetime.date | None = None
    mounting: Mapping[str, Any] = field(default_factory=dict)  # `structure`, `position` and `sites`
    is_guessed: bool = field(default=False, compare=False)  # its sensor is read from its path alone
    copy_of: str | None = None  # the file that is counted in its place

    def reading(self, measured: Mapping[str, float | None], **more: Any) -> Reading:
        """What is known of the file, with the values that were measured on it."""
        features = {
            **self.conditions,
            **{name: value for name, value in measured.items() if value is not None},
        }
        known = {**self.seen, **self.mounting, "date": self.date, **more}
        return Reading(self.sensor, self.cycles, features, worst_field=self.file, **known)


_identified = lru_cache(2)(identify)  # a correction leaves the paths as they were


def plan_entries(files: Sequence[str], pattern: str | None, listed: Sequence[Entry] = ()) -> list[Entry]:
    """Group by path, except for the files that a manifest lists."""
    entries, unnamed = {entry.file: entry for entry in listed}, []
    for file, identity in _identified(tuple(files), pattern).items():
        if file in entries:
            entries[file] = replace(entries[file], field_name=entries[file].field_name or identity.field)
            continue
        notes = (
            (Flag.AMBIGUOUS_NAME.note(f"The name is ambiguous: {identity.doubt}."),) if identity.doubt else ()
        )
        sensor = identity.sensor or file.rpartition(".")[0]
        entries[file] = Entry(
            file, sensor, identity.cycles, identity.field, notes=notes, is_guessed=not identity.is_by_pattern
        )
        if identity.sensor is None:
            unnamed.append(file)
    # A file that fits no form is a sensor of its own, so it must not share a name.
    uses = Counter(entry.sensor for entry in entries.values())
    for file in unnamed:
        if uses[entries[file].sensor] > 1:
            entries[file] = replace(entries[file], sensor=file)
    return [entries[file] for file in sorted(entries)]


def with_lookalikes_flagged(entries: Sequence[Entry]) -> list[Entry]:
    """Flag sensors whose names differ only by case, spaces or look-alike letters, and so may be one."""
    spellings = group(dict.fromkeys(entry.sensor for entry in entries), sensor_key)
    notes = {
        name: Flag.SIMILAR_SENSORS.note(f"The sensors {' and '.join(names)} are spelt almost alike.")
        for names in spellings.values()
        for name in names
        if len(names) > 1
    }
    return [replace(e, notes=(*e.notes, notes[e.sensor])) if e.sensor in notes else e for e in entries]
