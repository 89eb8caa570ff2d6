"""Flags the sensors whose paths could as well be grouped in another way."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from relief.batch.find.plan import Entry
from relief.batch.find.tokens import Kind, tokens_of
from relief.grouping import group
from relief.notes import Flag

_LAST_WORDS = re.compile(r"(?<=\d)[\W_]+[^\W\d_]\D*$|/\D+$")
_LAST_NUMBER = re.compile(r"(.+)([/_ -])([1-9][0-9]{0,2})")

_Sensors = Mapping[str, Sequence[Entry]]


def with_grouping_flagged(entries: Sequence[Entry]) -> list[Entry]:
    """Only what was guessed from paths can be in doubt."""
    guessed = group((e for e in entries if e.is_guessed and e.cycles is not None), lambda e: e.sensor)
    notes = {
        name: Flag.GROUPING_IN_DOUBT.note(text)
        for names, text in (*_split_folders(guessed), *_split_counts(guessed))
        for name in names
    }
    return [replace(e, notes=(*e.notes, notes[e.sensor])) if e.sensor in notes else e for e in entries]


def _split_folders(sensors: _Sensors) -> Iterator[tuple[list[str], str]]:
    """Sensors that lie in another's folder, or that differ by words alone and never share a count."""
    for stem, names in group(sensors, lambda name: _LAST_WORDS.sub("", name)).items():
        counts = [count for name in names for count in {entry.cycles for entry in sensors[name]}]
        if len(names) > 1 and len(set(counts)) == len(counts):
            yield names, f"The files of {stem} were read as several sensors: {', '.join(names)}."
    for name, own in sensors.items():
        folders = {e.file[: slash.start()] for e in own for slash in re.finditer("/", e.file)}
        for outer in sorted(folder for folder in folders if folder != name and folder in sensors):
            yield [outer, name], f"The folder {outer} was read as several sensors: {outer}, {name}."


def _split_counts(sensors: _Sensors) -> Iterator[tuple[list[str], str]]:
    """`S4_84_500` may be S4 at 84 500, unless another file of S4_84 cannot be read so."""
    for name, own in sensors.items():
        found = _LAST_NUMBER.fullmatch(name)
        if not found or tokens_of(name.rpartition("/")[2])[-1].kind is not Kind.COUNT:
            continue
        stem, gap, thousands = found.groups()
        gaps = "[_ -]" if gap in "/_" else gap
        if all(
            re.search(rf"(?<!\d){thousands}{gaps}{e.cycles:03.0f}(?<!\d{{4}})(?!\d)", e.file) for e in own
        ):
            file, count = own[0].file, f"{own[0].cycles:03.0f}"
            yield (
                [name, stem],
                f"{file} was read as {name} at {count}, but may be {stem} at {thousands}{count}.",
            )
