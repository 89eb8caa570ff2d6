"""The one place where a sensor's evidence becomes its estimates and verdicts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from relief.grouping import group
from relief.inputs.records import WITNESS_K, Field, Reading
from relief.life.cracks import carry_cracks, lost_cracks
from relief.life.definitions import check_definitions
from relief.life.estimate import estimate_history
from relief.life.fields import combine
from relief.life.model import LifeModel
from relief.life.opinions import add_opinions, companions
from relief.life.pairs import PUBLISHED, Pairs
from relief.life.records import Estimate, Verdict
from relief.life.stage import add_stages
from relief.life.verdict import held
from relief.life.witness import as_seen, at_any_stress, judge_witness
from relief.notes import Flag, Note
from relief.recipe import VerdictLimits


@dataclass(frozen=True)
class LifeSettings:
    """How evidence is judged. `conditions` hold where a reading states none of its own."""

    model: LifeModel  # for sensors that have none of their own
    confidence: float
    limits: VerdictLimits
    conditions: Mapping[str, float]
    pairs: Pairs = PUBLISHED
    published: Sequence[LifeModel] = ()  # that may give a second opinion


def judge_sensor(fields: Sequence[Field], model: LifeModel, settings: LifeSettings) -> tuple[Estimate, ...]:
    """Estimate each inspection of one sensor from all that was known by then, oldest first."""
    measured = {field.reading.cycles for field in fields if field.weight}
    # A lost inspection must not hide the last one that was measured, nor pass unmentioned.
    kept = [field for field in fields if field.reading.cycles in measured or not measured]
    *earlier, latest = _inspections([*kept, *lost_cracks(fields, measured)], model, settings)
    last = max((f.reading.cycles for f in fields if f.reading.cycles is not None), default=None)
    if not measured:
        latest = replace(latest, flags=(), messages=()).with_notes([n for f in fields for n in f.notes])
    elif last is not None and last not in measured:
        text = f"There is no usable image of the later inspection, at {last:.0f} {model.unit}."
        reasons = [note for field in fields if field.reading.cycles == last for note in field.notes]
        latest = latest.with_notes([Flag.OUT_OF_DATE.note(text), *reasons])
    return tuple(map(held, (*earlier, latest)))


def _inspections(fields: Sequence[Field], model: LifeModel, settings: LifeSettings) -> list[Estimate]:
    known = (field.reading.features for field in fields)
    witness = next(({WITNESS_K: features[WITNESS_K]} for features in known if WITNESS_K in features), {})
    readings, notes = {}, {}
    for cycles, taken in group(fields, lambda field: field.reading.cycles).items():
        mean = combine(taken[0].reading.sensor, cycles, [f.reading for f in taken], [f.weight for f in taken])
        readings[cycles] = replace(mean, features={**settings.conditions, **mean.features, **witness})
        notes[cycles] = [note for field in taken for note in field.notes]
    seen = [as_seen(reading) for reading in readings.values()]
    history = _estimates(seen, notes, at_any_stress(model) if witness else model, settings)
    if witness:
        # Results keep the structure's stress, so that reading them again does not amplify it twice.
        history = [replace(estimate, reading=readings[estimate.reading.cycles]) for estimate in history]
        judged = judge_witness(history, model, settings.pairs)
        history = [estimate.with_notes(notes[estimate.reading.cycles]) for estimate in judged]
    return carry_cracks(check_definitions(history, model))


def _estimates(
    readings: Sequence[Reading],
    notes: Mapping[float | None, list[Note]],
    model: LifeModel,
    settings: LifeSettings,
) -> list[Estimate]:
    others = companions(model, settings.published)
    estimates: list[Estimate] = []
    for estimate in estimate_history(readings, model, settings.confidence, settings.limits):
        estimate = add_opinions(estimate, others, settings.limits).with_notes(notes[estimate.reading.cycles])
        if estimates and estimates[-1].verdict is Verdict.CRACK and estimate.verdict is not Verdict.CRACK:
            estimate = replace(estimate, verdict=Verdict.CRACK).with_notes([Flag.LIMIT_EARLIER.note()])
        estimates.append(estimate)
    return add_stages(estimates, model.reading_noise_D)
