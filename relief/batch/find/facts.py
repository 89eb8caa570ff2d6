"""Lays the study file's facts over what paths and the manifest say."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from relief.batch.find.plan import Entry
from relief.inputs.columns import sensor_key
from relief.inputs.records import WITNESS_K
from relief.inputs.sensors.study_file import STUDY_FILE, FileFacts, SensorFacts
from relief.library import suggest
from relief.notes import Flag


def with_file_facts(entries: Sequence[Entry], facts: Mapping[str, FileFacts]) -> list[Entry]:
    """Give single files their sensor, count and date."""
    settled = {entry.sensor for entry in entries if entry.file not in facts}
    return [_placed(e, facts[e.file], settled) if e.file in facts else e for e in entries]


def with_sensor_facts(
    entries: Sequence[Entry], facts: Mapping[str, SensorFacts], models: Mapping[str, str]
) -> list[Entry]:
    """Give sensors their loading and `models`."""
    return [_loaded(e, facts[e.sensor], models.get(e.sensor)) if e.sensor in facts else e for e in entries]


def _placed(entry: Entry, facts: FileFacts, settled: Collection[str]) -> Entry:
    if facts.sensor and facts.cycles is not None:
        entry = replace(entry, notes=tuple(note for note in entry.notes if note.flag != Flag.AMBIGUOUS_NAME))
    if facts.sensor != entry.sensor and facts.sensor in settled:
        # A manifest's K, model and structure are those of the sensor that the file leaves.
        conditions = {name: value for name, value in entry.conditions.items() if name != WITNESS_K}
        entry = replace(entry, conditions=conditions, model=None, mounting={})
    if facts.sensor:
        entry = replace(entry, is_guessed=False)
    cycles = entry.cycles if facts.cycles is None else facts.cycles
    return replace(entry, sensor=facts.sensor or entry.sensor, cycles=cycles, date=facts.date or entry.date)


def _loaded(entry: Entry, facts: SensorFacts, model: str | None) -> Entry:
    conditions = {**entry.conditions, **facts.conditions}
    # Only a manifest's rows can describe a load that changed.
    if "stress_mpa" in entry.conditions:
        conditions["stress_mpa"] = entry.conditions["stress_mpa"]
    mounting = dict(entry.mounting)
    if facts.structure:
        # A manifest's position and sites hold only on the structure that it names.
        is_moved = mounting.get("structure", facts.structure) != facts.structure
        mounting = ({} if is_moved else mounting) | {"structure": facts.structure}
    if facts.position:
        mounting["position"] = tuple(facts.position)
    entry = replace(entry, mounting=mounting)
    size_um = facts.pixel_size_um or entry.pixel_size_um
    return replace(entry, conditions=conditions, model=model or entry.model, pixel_size_um=size_um)


def lacking(kind: str, name: str, known: Collection[str]) -> str:
    """Says that the study has no sensor or file of this name, and which one may be meant."""
    twin = next((other for other in known if sensor_key(other) == sensor_key(name)), None)
    hint = f' "{twin}" differs by case, spaces or Cyrillic letters.' if twin else suggest(name, known)
    return f'{STUDY_FILE} names the {kind} "{name}", which the study lacks, so its facts are not used.{hint}'
