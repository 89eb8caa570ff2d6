"""Joins a table of past readings to a study's pictures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from statistics import fmean

from relief.batch.find.plan import Entry
from relief.grouping import group
from relief.inputs.columns import sensor_key
from relief.inputs.records import Field, Reading
from relief.life.evidence import cracked_by
from relief.notes import Flag, Note


def placed(past: Mapping[str, list[Field]], entries: Sequence[Entry]) -> dict[str, list[Field]]:
    """The rows by sensor. One without a count, which names a single picture of the study, goes with that."""
    if not past:
        return {}
    by_name, fields = group(entries, lambda entry: _stem(entry.file)), []
    for field in (field for own in past.values() for field in own):
        if field.reading.cycles is None and len(same := by_name.get(_stem(field.name), [])) == 1:
            field = replace(
                field, reading=replace(field.reading, sensor=same[0].sensor, cycles=same[0].cycles)
            )
        fields.append(field)
    return group(fields, lambda field: field.reading.sensor)


def lookalikes(past: Sequence[str], pictured: Sequence[str]) -> dict[str, Note]:
    """A warning for each sensor that the table spells almost, but not quite, as the pictures do."""
    spelt = group(dict.fromkeys([*pictured, *past]), sensor_key)
    return {
        name: Flag.SIMILAR_SENSORS.note(f"The sensors {' and '.join(names)} are spelt almost alike.")
        for names in spelt.values()
        if len(names) > 1 and set(names) - set(pictured)
        for name in names
    }


def joined(
    pictured: Sequence[Field], typed: Sequence[Field]
) -> tuple[list[Field], list[tuple[float, float]]]:
    """The evidence of one sensor, and the typed and the measured D wherever a row repeats its pictures.

    Such a row is not counted again, but what it says of a crack is.
    """
    measured = group(
        (f for f in pictured if f.weight and "D" in f.reading.features), lambda f: f.reading.cycles
    )
    fields, pairs = list(pictured), []
    for field in typed:
        then = measured.get(field.reading.cycles, [])
        same = [one for one in then if _stem(one.name) == _stem(field.name)]
        alike = same or (then if field.reading.D_definition == "dark_area" else [])
        if alike and "D" in field.reading.features:
            pairs.append((field.reading.features["D"], fmean(one.reading.features["D"] for one in alike)))
        is_measured = not alike and not {"D", "delta_Ra_rel", "strain"}.isdisjoint(field.reading.features)
        fields.append(field if is_measured or not (then or alike) else replace(field, weight=0.0))
    # The crack may have come after the last reading.
    if (cracked_at := cracked_by([field.reading for field in typed])) is not None:
        fields.append(Field(Reading(typed[0].reading.sensor, cracked_at, {}, crack=True), 0.0))
    return fields, pairs


def relation(table: str, pairs: Sequence[tuple[float, float]]) -> list[str]:
    """How the table's D relates to that of the same pictures."""
    if not pairs:
        return []
    typed, measured = map(fmean, zip(*pairs, strict=True))
    text = (
        f"{table}: {len(pairs)} of its rows are of inspections that have pictures, so the pictures are used. "
        f"There the table's D is {typed:.3f} on average, and the pictures' D is {measured:.3f}."
    )
    ratios = [ours / theirs for theirs, ours in pairs if theirs >= 0.01]
    if ratios:
        text += f" The pictures give {measured / typed:.2f} times the table's D"
        text += f", from {min(ratios):.2f} to {max(ratios):.2f}."
    return [text]


def _stem(file: str) -> str:
    return PurePosixPath(file).stem.casefold()
