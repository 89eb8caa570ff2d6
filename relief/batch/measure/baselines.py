"""Chooses the zero-cycle images that a later image is registered to."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MOST_BASELINES, MeasuredFile, Source
from relief.notes import WITHHOLDS, worst_effect

FEWEST_MARKS = 0.0003  # of a zero-cycle image; fewer cannot be registered, and do not move D


class Baselines:
    """The zero-cycle images among `entries`, which must have been measured."""

    def __init__(self, folder: Path, entries: Iterable[Entry], outcomes: Mapping[str, MeasuredFile]) -> None:
        self._by_sensor: dict[str, list[Source]] = {}
        self._by_field: dict[tuple[str, str], list[Source | None]] = {}  # None for an image without marks
        for entry in (entry for entry in entries if entry.cycles == 0):
            found, sha256 = outcomes[entry.file].measurement, outcomes[entry.file].sha256
            if found is None or sha256 is None or (entry.edit and entry.edit.rejected):
                continue
            # Marks are found by the threshold, whatever D is.
            dark = found.D if found.D_dark is None else found.D_dark
            is_marked = dark >= FEWEST_MARKS and worst_effect(found.flags) < WITHHOLDS
            is_marked = is_marked and not outcomes[entry.file].shows_relief
            source = Source(folder / entry.file, sha256) if is_marked else None
            self._by_field.setdefault((entry.sensor, entry.field_name), []).append(source)
            if source:
                self._by_sensor.setdefault(entry.sensor, []).append(source)

    def of(self, entry: Entry) -> tuple[Source, ...]:
        """The sensor's marked images, those named like this field first. None if that field was clean."""
        own = self._by_field.get((entry.sensor, entry.field_name), [])[:MOST_BASELINES]
        if own and own[0] is None:
            return ()
        likeliest = (*filter(None, own), *self._by_sensor.get(entry.sensor, [])[:MOST_BASELINES])
        return tuple(dict.fromkeys(likeliest))[:MOST_BASELINES]
