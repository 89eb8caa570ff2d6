"""Witness sensors, which see K times the structure's stress. Their life is not the structure's."""

import math
from collections.abc import Sequence
from dataclasses import replace

from relief.inputs.records import WITNESS_K, Reading
from relief.life.estimate.fields import earliest
from relief.life.models.model import LifeModel
from relief.life.models.validity import EXTRAPOLATION, has_cycles
from relief.life.records import Estimate, Verdict
from relief.life.verdict import no_calmer_than
from relief.life.witness.pairs import PUBLISHED_STRESS_MPA, Pairs
from relief.notes import Flag, Note

NO_RELIEF_MPA = 40.0  # none formed at this stress in the published tests
YIELD_MPA = 280.0  # of D16AT
PEAK_OVER_MEAN = {"random": 2.6}  # by loading: the highest peak of TWIST and MiniTWIST
SAME_STRESS = 0.05  # share by which a stress may differ from that of the published pairs without a warning
FAR_STRESS = 0.25  # life goes with about the fourth power of stress, so this more than halves or doubles it
Lives = tuple[float, float, float]  # low, middle, high


def sensor_stress_mpa(reading: Reading) -> float | None:
    """The stress that the sensor itself sees. Its sign makes no difference to D."""
    stress = reading.features.get("stress_mpa")
    # Rounded, so that 200 MPa times 1.4 is not taken for more or less than 280.
    return None if stress is None else round(abs(stress) * reading.features.get(WITNESS_K, 1.0), 9)


def as_seen(reading: Reading) -> Reading:
    """The reading as a life model must get it: with the sensor's own stress, and no K left to apply."""
    features = {name: value for name, value in reading.features.items() if name != WITNESS_K}
    if (stress := sensor_stress_mpa(reading)) is not None:
        features["stress_mpa"] = stress
    return replace(reading, features=features)


def at_any_stress(model: LifeModel) -> LifeModel:
    """D hardly depends on stress, so a published model of it serves a witness beyond its stress range."""
    if model.is_calibrated or "D" not in model.features or "stress_mpa" in model.features:
        return model
    return model.model_copy(update={"ranges": {k: v for k, v in model.ranges.items() if k != "stress_mpa"}})


def judge_witness(history: Sequence[Estimate], model: LifeModel, pairs: Pairs) -> list[Estimate]:
    """Label a witness's estimates, oldest first, check its stress, and add the structure's life."""
    judged: list[Estimate] = []
    spoilt: Note | None = None
    for estimate in history:
        fault = spoilt or _stress_fault(estimate.reading, PEAK_OVER_MEAN.get(model.loading, 1.0))
        if fault:
            spoilt = fault if fault.flag == Flag.WITNESS_SPOILT else None
            estimate = _without_life(estimate, fault)
        else:
            estimate = estimate.with_notes(_stress_doubts(estimate.reading, model))
            estimate = _with_structure(estimate, *_life_and_pairs([*judged, estimate], pairs))
        label = (
            f"This is a witness (K = {estimate.reading.features[WITNESS_K]:g}): life used, residual life "
            "and the verdict are its own, not the structure's."
        )
        judged.append(
            replace(
                estimate, flags=(Flag.WITNESS.value, *estimate.flags), messages=(label, *estimate.messages)
            )
        )
    return judged


def _stress_fault(reading: Reading, peak_factor: float) -> Note | None:
    stress = sensor_stress_mpa(reading)
    peak = round((stress or 0) * peak_factor, 9)
    if stress is None or (stress > NO_RELIEF_MPA and peak <= YIELD_MPA):
        return None
    if peak > YIELD_MPA:
        seen = (
            f"{peak:g} MPa"
            if peak_factor == 1
            else f"peaks of {peak:.0f} MPa, {peak_factor:g} times its mean"
        )
        text = f"It has seen {seen}, above the yield at {YIELD_MPA:g} MPa, and is spoilt."
        return Flag.WITNESS_SPOILT.note(text)
    text = f"It sees {stress:g} MPa, and no relief forms at {NO_RELIEF_MPA:g} MPa or less."
    return Flag.WITNESS_UNDERSTRESSED.note(text)


def _without_life(e: Estimate, fault: Note) -> Estimate:
    if e.verdict is Verdict.CRACKED:
        return e.with_notes([fault])
    # So much relief where none should form means that the stress is not what it was thought to be.
    alarm = e.verdict is Verdict.CRACK and fault.flag == Flag.WITNESS_UNDERSTRESSED
    bare = Estimate(
        e.reading, e.model, e.unit, e.confidence, e.interval, e.verdict if alarm else Verdict.UNKNOWN
    )
    at_limit = Flag.AT_LIMIT.note("Yet its relief is at the limit.", "Inspect for a crack.")
    return bare.with_notes([fault, at_limit] if alarm else [fault])


def _stress_doubts(reading: Reading, model: LifeModel) -> list[Note]:
    stress = sensor_stress_mpa(reading)
    if stress is None:
        text = (
            f"The stress is unknown, so the working range, {NO_RELIEF_MPA:g} to {YIELD_MPA:g} MPa in the "
            "witness, was not checked."
        )
        return [Flag.WITNESS_STRESS_UNKNOWN.note(text)]
    low, high = model.ranges.get("stress_mpa", (0, math.inf))
    if low <= stress <= high or "stress_mpa" in at_any_stress(model).ranges:
        return []
    text = f"It sees {stress:g} MPa, outside the {low:g} to {high:g} MPa of {model.name}."
    return [Flag.WITNESS_BEYOND_MODEL.note(text)]


def _life_and_pairs(history: Sequence[Estimate], pairs: Pairs) -> tuple[Lives | None, Pairs]:
    """What is best known of the witness's life, and the pairs that go with it: of its break, or its crack."""
    if history[-1].verdict is not Verdict.CRACKED:
        return _sensor_life(history), pairs
    readings = [estimate.reading for estimate in history]
    broke = earliest(reading.cycles_to_break for reading in readings)
    if broke is not None and broke <= (readings[-1].cycles or 0) and pairs.sensor_break:
        return (broke, broke, broke), replace(pairs, sensor_life=pairs.sensor_break)
    if (exact := earliest(reading.cycles_to_crack for reading in readings)) is not None:
        return (exact, exact, exact), pairs
    seen = earliest(reading.cycles for reading in readings if reading.crack)
    if not seen or (broke is not None and seen >= broke):
        return None, pairs
    # The crack formed at some time since the inspection before.
    before = max((r.cycles for r in readings if r.cycles and r.cycles < seen), default=seen)
    return (before, seen, seen), pairs


def _sensor_life(history: Sequence[Estimate]) -> Lives | None:
    """The witness's whole life, as known at the last of these inspections."""
    now = history[-1]
    if not now.reading.cycles or not has_cycles(now.reading):
        return None
    if now.verdict is not Verdict.CRACK:
        if not now.life_used or not now.life_used_high:
            return None
        low, middle, high = (
            now.reading.cycles / used if used else math.inf
            for used in (now.life_used_high, now.life_used, now.life_used_low)
        )
        return low, middle, high
    # At the limit D no longer tells when it was reached, but the inspections on either side do.
    dated = [(e.reading.cycles, e) for e in history if e.reading.cycles and has_cycles(e.reading)]
    reached, first = next((cycles, e) for cycles, e in dated if e.verdict is Verdict.CRACK)
    before = max((cycles for cycles, e in dated if cycles < reached and e.life_used_high), default=None)
    if before is None:
        return None
    return before, (before + reached) / 2, reached / first.life_used_low if first.life_used_low else math.inf


def _with_structure(estimate: Estimate, lives: Lives | None, pairs: Pairs) -> Estimate:
    reason = _refusal(estimate, lives, pairs)
    if reason or lives is None:
        return estimate.with_notes(
            [Flag.NO_STRUCTURE_LIFE.note("The structure's life is not given:", reason)]
        )
    middle, reach = pairs.predict(lives[1], estimate.confidence)
    slope, cycles = pairs.line()[0], estimate.reading.cycles or 0.0
    low = max(middle - math.hypot(reach, slope * (lives[1] - lives[0])), 0.0)
    high = middle + math.hypot(reach, slope * (lives[2] - lives[1]))
    estimate = replace(
        estimate,
        structure_life=middle,
        structure_life_low=low,
        structure_life_high=high if high < math.inf else None,
        structure_residual_cycles=max(middle - cycles, 0.0),
        structure_residual_cycles_low=max(low - cycles, 0.0),
        structure_residual_cycles_high=max(high - cycles, 0.0) if high < math.inf else None,
    ).with_notes(_pair_notes(estimate.reading, lives[1], pairs))
    if low > cycles:
        return estimate
    verdict = Verdict.CRACK if middle <= cycles else Verdict.NEAR_LIMIT
    return no_calmer_than(verdict, estimate).with_notes([Flag.STRUCTURE_AT_LIMIT.note()])


def _refusal(estimate: Estimate, lives: Lives | None, pairs: Pairs) -> str | None:
    advice = Flag.NO_STRUCTURE_LIFE.advice
    if lives is None and estimate.verdict is Verdict.CRACKED:
        return "the pairs need the count at which the witness cracked. Give it as cycles_to_crack."
    if lives is None and estimate.verdict is Verdict.CRACK:
        return "no earlier inspection shows when the witness reached its limit. Inspect the structure."
    if lives is None:
        return "it needs an estimate of the witness's life, and a count."
    if pairs.file is None and estimate.unit != "cycles":
        return f"the published pairs are in cycles, not {estimate.unit}. {advice}"
    if pairs.file is None and _stress_gap(estimate.reading) > FAR_STRESS:
        return f"its stress is far from the {PUBLISHED_STRESS_MPA:g} MPa of the published pairs. {advice}"
    least, most = min(pairs.sensor_life), max(pairs.sensor_life)
    reach, (slope, intercept) = EXTRAPOLATION * (most - least), pairs.line()
    if not least - reach <= lives[1] <= most + reach or intercept + slope * lives[1] <= 0:
        return f"the witness's life is far outside that of the pairs, {least:.0f} to {most:.0f}. {advice}"
    return None


def _stress_gap(reading: Reading) -> float:
    return abs(abs(reading.features.get("stress_mpa", PUBLISHED_STRESS_MPA)) / PUBLISHED_STRESS_MPA - 1)


def _pair_notes(reading: Reading, life: float, pairs: Pairs) -> list[Note]:
    notes = []
    if pairs.file is None:
        text = (
            f"The structure's life rests on {len(pairs.sensor_life)} published tests at "
            f"{PUBLISHED_STRESS_MPA:g} MPa, whose witness had a 1 mm hole, a crack of 0.2 mm and an "
            "unstated K. It ends at the structure's break, after its crack, and is indicative."
        )
        notes.append(Flag.PUBLISHED_PAIRS.note(text))
        if _stress_gap(reading) > SAME_STRESS:
            text = f"This structure is at {reading.features['stress_mpa']:g} MPa, so the pairs may not hold."
            notes.append(Flag.OUTSIDE_PAIRS.note(text))
    least, most = min(pairs.sensor_life), max(pairs.sensor_life)
    if not least <= life <= most:
        text = f"The witness's life is outside that of the pairs, {least:.0f} to {most:.0f}"
        notes.append(Flag.OUTSIDE_PAIRS.note(f"{text}, so the structure's is extrapolated."))
    return notes
