"""The one place where a sensor's evidence becomes its estimates and verdicts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from relief.grouping import group
from relief.inputs.records import WITNESS_K, Field, Reading
from relief.life.checks import crosscheck
from relief.life.checks.cracks import carry_cracks, cracked_by, lost_cracks, with_seen_cracks
from relief.life.checks.opinions import add_opinions, companions
from relief.life.checks.pace import with_paces
from relief.life.estimate.by_model import estimate_history
from relief.life.estimate.fields import combine
from relief.life.estimate.outlook import without_timing
from relief.life.estimate.stage import add_stages
from relief.life.models.definitions import check_definitions
from relief.life.models.model import LifeModel
from relief.life.records import Estimate, Verdict
from relief.life.verdict import after, as_recorded, held
from relief.life.witness.pairs import PUBLISHED, Pairs
from relief.life.witness.structure import as_seen, at_any_stress, judge_witness
from relief.notes import Flag, Note
from relief.recipe import VerdictLimits

# These come from comparing a sensor's inspections.
OF_THE_HISTORY = (
    *(Flag.D_FELL, Flag.LIMIT_EARLIER, Flag.NEAR_LIMIT_EARLIER),
    *(Flag.LOAD_CHANGED, Flag.HISTORY_INCONSISTENT, Flag.FOLLOWS_OTHER_MODEL),
)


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
    since = cracked_by([field.reading for field in fields])
    # Once there is a crack, an inspection needs no image.
    measured = {
        f.reading.cycles
        for f in fields
        if f.weight or f.reading.crack or (since is not None and (f.reading.cycles or 0) >= since)
    }
    # A lost inspection must not hide the last one that was measured, nor pass unmentioned.
    kept = [field for field in fields if field.reading.cycles in measured or not measured]
    *earlier, latest = _inspections([*kept, *lost_cracks(fields, measured)], since, model, settings)
    last = max((f.reading.cycles for f in fields if f.reading.cycles is not None), default=None)
    if not measured:
        latest = replace(latest, flags=(), messages=()).with_notes([n for f in fields for n in f.notes])
    elif last is not None and last not in measured:
        text = f"There is no usable image of the later inspection, at {last:.0f} {model.unit}."
        reasons = [note for field in fields if field.reading.cycles == last for note in field.notes]
        latest = latest.with_notes([Flag.OUT_OF_DATE.note(text), *reasons])
    return tuple(held(as_recorded(estimate)) for estimate in (*earlier, latest))


def _inspections(
    fields: Sequence[Field], since: float | None, model: LifeModel, settings: LifeSettings
) -> list[Estimate]:
    known = (field.reading.features for field in fields)
    witness = next(({WITNESS_K: features[WITNESS_K]} for features in known if WITNESS_K in features), {})
    readings, notes = {}, {}
    for cycles, taken in group(fields, lambda field: field.reading.cycles).items():
        mean = combine(taken[0].reading.sensor, cycles, [f.reading for f in taken], [f.weight for f in taken])
        readings[cycles] = replace(mean, features={**settings.conditions, **mean.features, **witness})
        notes[cycles] = [note for field in taken for note in field.notes]
    seen = [as_seen(reading) for reading in readings.values()]
    history = _estimates(seen, at_any_stress(model) if witness else model, settings)
    # Results keep the stress as it was given, so that reading them again does not amplify it twice.
    history = [replace(estimate, reading=readings[estimate.reading.cycles]) for estimate in history]
    history = with_seen_cracks(history, since, settings.limits.horizon_cycles)
    if witness:
        history = judge_witness(history, model, settings.pairs)
    history = [_with_notes(estimate, notes[estimate.reading.cycles]) for estimate in history]
    return carry_cracks(check_definitions(history, model))


def _with_notes(estimate: Estimate, notes: Sequence[Note]) -> Estimate:
    """A row of earlier results may bring a flag of a history that is not there, and so cannot be timed."""
    is_timed = estimate.verdict is Verdict.CRACKED or all(note.flag not in OF_THE_HISTORY for note in notes)
    return (estimate if is_timed else without_timing(estimate)).with_notes(notes)


def _estimates(readings: Sequence[Reading], model: LifeModel, settings: LifeSettings) -> list[Estimate]:
    limits, published = settings.limits, settings.published
    history = crosscheck.checked_by_D(
        estimate_history(readings, model, settings.confidence, limits), model, published, limits
    )
    history = [add_opinions(estimate, companions(model, published), limits) for estimate in history]
    history = crosscheck.checked_by_shape(history, model, published, limits)
    yardstick = crosscheck.yardstick_for(model, published)
    of_D = model if "D" in model.features or yardstick is None else yardstick
    history = [crosscheck.checked_by_worst_field(estimate, of_D, limits) for estimate in history]
    history = list(accumulate(with_paces(history, yardstick, limits), after))
    return add_stages(history, model.reading_noise_D)
