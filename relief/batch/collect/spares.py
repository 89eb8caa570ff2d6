"""Counts a picture or height map once, however many copies of it an inspection has."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from relief.batch.collect.copies import telling_signature
from relief.batch.collect.photographs import Photographs
from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile
from relief.grouping import group
from relief.notes import Flag

MOST_NAMED = 3
_COPY_WORD = re.compile(
    r"cop[yi]|kopi|коп[иі]|副本|back.?up|резерв|б[эе]кап|[ck]onfli[ck]t|конфл[иі]кт|\b(?:old|bak)\b|\(\d+\)",
    re.I,
)


def with_spares_marked(
    entries: Sequence[Entry],
    outcomes: Mapping[str, MeasuredFile],
    with_facts: Collection[str],
    photographs: Photographs | None = None,
) -> list[Entry]:
    """Give `copy_of` to each copy that is not counted. The sensors in `with_facts` are surely real."""
    found = {entry.file: entry for entry in entries}
    twins = _twins(entries, outcomes, photographs or Photographs())
    if not twins:
        return list(entries)
    moved: dict[str, Entry] = {}
    for sensor, own in group(entries, lambda entry: entry.sensor).items():
        homes = {e.file: _original(e, [found[file] for file in twins.get(e.file, ())]) for e in own}
        if sensor not in with_facts and all(homes.values()):
            moved |= {
                file: replace(home, file=file, edit=found[file].edit, offered_mask=found[file].offered_mask)
                for file, home in homes.items()
                if home
            }
    found |= moved
    for files in set(twins.values()):
        ranked = sorted((found[file] for file in files), key=lambda e: (e.file in moved, *_rank(e)))
        for same in group(ranked, lambda entry: (entry.sensor, entry.cycles)).values():
            found |= {entry.file: entry for entry in _counted_once(same, outcomes, moved)}
    return list(found.values())


def spares_message(entries: Sequence[Entry]) -> list[str]:
    """The sentence for a study, if it has copies."""
    files = [entry.file for entry in entries if entry.copy_of]
    more = f" and {len(files) - MOST_NAMED} more" if len(files) > MOST_NAMED else ""
    named = ", ".join(files[:MOST_NAMED]) + more
    return [f"Copies of one picture or height map are counted once. Not counted: {named}."] if files else []


def _twins(
    entries: Sequence[Entry], outcomes: Mapping[str, MeasuredFile], photographs: Photographs
) -> dict[str, frozenset[str]]:
    """For each file that has copies, all the files with its content."""
    signed = {e.file: signature for e in entries if (signature := telling_signature(outcomes[e.file]))}
    maps = group((e.file for e in entries if outcomes[e.file].roughness), lambda file: outcomes[file].sha256)
    twins: dict[str, frozenset[str]] = {}
    for files in (*photographs.same(signed), *(same for same in maps.values() if len(same) > 1)):
        joined = frozenset(files).union(*{twins[file] for file in files if file in twins})
        twins |= dict.fromkeys(joined, joined)
    return twins


def _rank(entry: Entry) -> tuple[bool, int, int, str]:
    """The likeliest original first: saved without loss, and with the plainest path."""
    return entry.file.lower().endswith((".jpg", ".jpeg")), entry.file.count("/"), len(entry.file), entry.file


def _original(copy: Entry, twins: Sequence[Entry]) -> Entry | None:
    """The twin of whose sensor the copy's sensor is only a backup, going by their names."""
    homes = [e for e in twins if copy.is_guessed and copy.cycles in (None, e.cycles) and _is_backup(copy, e)]
    return min(homes, key=lambda e: (len(e.sensor), _rank(e)), default=None)


def _is_backup(copy: Entry, other: Entry) -> bool:
    if len(_COPY_WORD.findall(copy.sensor)) > len(_COPY_WORD.findall(other.sensor)):
        own, wanted = (set(re.findall(r"[^\W_]+", n)) for n in (copy.sensor, other.sensor.rpartition("/")[2]))
        return copy.cycles is None or wanted <= own
    return set(other.sensor.split("/")) < set(copy.sensor.split("/"))


def _counted_once(
    same: Sequence[Entry], outcomes: Mapping[str, MeasuredFile], moved: Collection[str]
) -> list[Entry]:
    """The copy that was edited is the one that counts, and of several such the one with the most relief."""
    edited = [entry for entry in same if entry.edit and entry.edit.kinds]
    usable = [entry for entry in edited if entry.edit and not entry.edit.rejected]
    counted = max(usable, key=lambda e: getattr(outcomes[e.file].measurement, "D", 0.0), default=same[0])
    # To reject a backup says nothing of its original.
    rivals = [e for e in edited if _changes(e) != _changes(counted) and (e in usable or e.file not in moved)]
    if rivals:
        text = f"{counted.file} is counted, but its copy {rivals[0].file} was reviewed differently."
        counted = replace(counted, notes=(*counted.notes, Flag.COPIES_DIFFER.note(text)))
    spares = [
        replace(e, copy_of=counted.file, notes=(Flag.COPY.note(f"{e.file} is a copy of {counted.file}."),))
        for e in same
        if e.file != counted.file
    ]
    return [counted, *spares]


def _changes(entry: Entry) -> object:
    return entry.edit and ("rejected" if entry.edit.rejected else entry.edit.model_dump(exclude={"sha256"}))
