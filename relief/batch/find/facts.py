"""Lays the study file's facts over what paths and the manifest say."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from relief.batch.find.plan import Entry
from relief.grouping import group
from relief.inputs.columns import sensor_key
from relief.inputs.records import WITNESS_K
from relief.inputs.sensors.study_file import STUDY_FILE, FileFacts, SensorFacts, file_key
from relief.library import suggest
from relief.notes import Flag

MOST_NAMED = 10  # a folder that was renamed can orphan hundreds of files


def with_file_facts(
    entries: Sequence[Entry], facts: Mapping[str, FileFacts]
) -> tuple[list[Entry], list[str]]:
    """Give single files their sensor and count. Also returns a message for each that the study lacks."""
    if not facts:
        return list(entries), []
    alike = group((entry.file for entry in entries), file_key)
    found, lacking = {}, []
    for typed, own in facts.items():
        files = alike.get(file_key(typed), [])
        if typed in files:
            found[typed] = own
        elif len(files) == 1 and files[0] not in facts and files[0] not in found:
            found[files[0]] = own
        else:
            lacking.append(typed)
    settled = {entry.sensor for entry in entries if entry.file not in found}
    placed = [_placed(e, found[e.file], settled) if e.file in found else e for e in entries]
    return placed, _lacking("file", lacking, [entry.file for entry in entries])


def with_sensor_facts(
    entries: Sequence[Entry], facts: Mapping[str, SensorFacts], models: Mapping[str, str]
) -> tuple[list[Entry], list[str]]:
    """Give sensors their loading and `models`. Also returns a message for each that the study lacks."""
    sensors = dict.fromkeys(entry.sensor for entry in entries)
    loaded = [_loaded(e, facts[e.sensor], models.get(e.sensor)) if e.sensor in facts else e for e in entries]
    return loaded, _lacking("sensor", [name for name in facts if name not in sensors], sensors)


def _placed(entry: Entry, facts: FileFacts, settled: Collection[str]) -> Entry:
    if facts.sensor and facts.cycles is not None:
        entry = replace(entry, notes=tuple(note for note in entry.notes if note.flag != Flag.AMBIGUOUS_NAME))
    if facts.sensor != entry.sensor and facts.sensor in settled:
        # A manifest's K and model are those of the sensor that the file leaves.
        conditions = {name: value for name, value in entry.conditions.items() if name != WITNESS_K}
        entry = replace(entry, conditions=conditions, model=None)
    cycles = entry.cycles if facts.cycles is None else facts.cycles
    return replace(entry, sensor=facts.sensor or entry.sensor, cycles=cycles)


def _loaded(entry: Entry, facts: SensorFacts, model: str | None) -> Entry:
    conditions = {**entry.conditions, **facts.conditions}
    # Only a manifest's rows can describe a load that changed.
    if "stress_mpa" in entry.conditions:
        conditions["stress_mpa"] = entry.conditions["stress_mpa"]
    size_um = facts.pixel_size_um or entry.pixel_size_um
    return replace(entry, conditions=conditions, model=model or entry.model, pixel_size_um=size_um)


def _lacking(kind: str, names: Sequence[str], known: Collection[str]) -> list[str]:
    messages = []
    for name in names[:MOST_NAMED]:
        twin = next((other for other in known if sensor_key(other) == sensor_key(name)), None)
        hint = f' "{twin}" differs by case, spaces or Cyrillic letters.' if twin else suggest(name, known)
        messages.append(
            f'{STUDY_FILE} names the {kind} "{name}", which the study lacks, so its facts are not used.'
            f"{hint} Correct the name, or remove it."
        )
    if len(names) > MOST_NAMED:
        messages.append(f"{STUDY_FILE} names {len(names) - MOST_NAMED} more {kind}s that the study lacks.")
    return messages
