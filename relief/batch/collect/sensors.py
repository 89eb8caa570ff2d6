"""Gathers fields into inspections, and inspections into each sensor's history."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from relief.batch.find.plan import Entry
from relief.batch.options import LifeSettings
from relief.errors import InputError
from relief.grouping import group
from relief.inputs.records import WITNESS_K, Field, Reading
from relief.library import load_model, published_models
from relief.life.cracks import hold_for_cracks
from relief.life.definitions import check_definitions
from relief.life.estimate import estimate_history
from relief.life.fields import combine
from relief.life.model import LifeModel
from relief.life.opinions import add_opinions, companions
from relief.life.records import Estimate, Verdict
from relief.life.stage import add_stages
from relief.life.witness import as_seen, at_any_stress, judge_witness
from relief.notes import Note
from relief.results import SensorResult


def unreadable(entry: Entry) -> Field:
    """A file that adds only the news of its failure."""
    note = Note("unreadable_file", f"{entry.file} could not be measured.")
    return Field(Reading(entry.sensor, entry.cycles, _witness_mark([entry.conditions])), 0.0, (note,))


def assign_models(choices: Iterable[tuple[str, str | None]], source: object) -> dict[str, LifeModel]:
    """Load the model of each sensor that names one in a table. `choices` are (sensor, model) pairs."""
    names: dict[str, str] = {}
    for sensor, name in choices:
        if name and names.setdefault(sensor, name) != name:
            raise InputError(
                f"{source}: sensor {sensor} has two models, {names[sensor]} and {name}. Keep one."
            )
    models = {name: load_model(name) for name in set(names.values())}
    return {sensor: models[name] for sensor, name in names.items()}


def sensor_history(
    fields: Sequence[Field], model: LifeModel, life_settings: LifeSettings
) -> tuple[Estimate, ...]:
    """Estimate each inspection of one sensor, oldest first."""
    inspections = group(fields, lambda field: field.reading.cycles)
    mark = _witness_mark(field.reading.features for field in fields)
    readings = {}
    for cycles, taken in inspections.items():
        sensor = taken[0].reading.sensor
        reading = combine(sensor, cycles, [f.reading for f in taken], [f.weight for f in taken])
        readings[cycles] = replace(reading, features={**life_settings.conditions, **reading.features, **mark})
    notes = {cycles: [note for f in taken for note in f.notes] for cycles, taken in inspections.items()}
    seen = [as_seen(reading) for reading in readings.values()]
    history = _estimates(seen, notes, at_any_stress(model) if mark else model, life_settings)
    if mark:
        # Results keep the structure's stress, so that reading them again does not amplify it twice.
        history = [replace(estimate, reading=readings[estimate.reading.cycles]) for estimate in history]
        judged = judge_witness(history, model, life_settings.pairs)
        history = [estimate.with_notes(notes[estimate.reading.cycles]) for estimate in judged]
    return tuple(hold_for_cracks(check_definitions(history, model)))


def _witness_mark(known: Iterable[Mapping[str, float]]) -> dict[str, float]:
    return next(({WITNESS_K: features[WITNESS_K]} for features in known if WITNESS_K in features), {})


def _estimates(
    readings: Sequence[Reading],
    notes: Mapping[float | None, Sequence[tuple[str, str]]],
    model: LifeModel,
    life_settings: LifeSettings,
) -> list[Estimate]:
    history = estimate_history(readings, model, life_settings.confidence, life_settings.limits)
    others = companions(model, _published())
    estimates: list[Estimate] = []
    for estimate in history:
        estimate = add_opinions(estimate, others, life_settings.limits).with_notes(
            notes[estimate.reading.cycles]
        )
        if estimates and estimates[-1].verdict is Verdict.CRACK and estimate.verdict is not Verdict.CRACK:
            text = "An earlier inspection was at or past the limit. That still stands: inspect for a crack."
            estimate = replace(estimate, verdict=Verdict.CRACK).with_notes([("limit_earlier", text)])
        estimates.append(estimate)
    return add_stages(estimates, model.reading_noise_D)


def models_used(sensors: Iterable[SensorResult], chosen: Iterable[LifeModel]) -> dict[str, LifeModel]:
    """The chosen models, and the published ones that gave a second opinion, by name."""
    named = {e.model for sensor in sensors for main in sensor.history for e in (main, *main.second_opinions)}
    return {model.name: model for model in (*(m for m in _published() if m.name in named), *chosen)}


_published = cache(published_models)
