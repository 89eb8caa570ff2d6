"""The life of the structure, from that of its witness."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from relief.inputs.records import Reading
from relief.life.concern import Concern, noted
from relief.life.estimate.fields import earliest
from relief.life.evidence import Evidence
from relief.life.models.validity import EXTRAPOLATION, has_cycles
from relief.life.records import Estimate, Verdict
from relief.life.witness.pairs import PUBLISHED_STRESS_MPA, Pairs
from relief.messages import joined
from relief.notes import Flag, Note

SAME_STRESS = 0.05  # share by which a stress may differ from that of the published pairs without a warning
FAR_STRESS = 0.25  # life goes with about the fourth power of stress, so this more than halves or doubles it
Lives = tuple[float, float, float]  # low, middle, high


def structure_lives(
    history: Sequence[Estimate], evidence: Evidence
) -> tuple[list[dict[str, Any]], list[Concern]]:
    """The structure's numbers at each inspection, as fields of `Estimate`, and the concerns about them."""
    numbers: list[dict[str, Any]] = [{} for _ in history]
    concerns = []
    for at, estimate in enumerate(history):
        if evidence.inspections[at].fault:
            continue
        lives, pairs = _life_and_pairs(history[: at + 1], evidence.settings.pairs)
        if reason := _refusal(estimate, lives, pairs):
            concerns.append(
                noted(at, Flag.NO_STRUCTURE_LIFE.note("The structure's life is not given:", reason))
            )
            continue
        assert lives
        low, middle, high = _structure_life(lives, pairs, estimate.confidence)
        for end, life in (("_low", low), ("", middle), ("_high", high)):
            if life < math.inf:
                numbers[at][f"structure_life{end}"] = life
                numbers[at][f"structure_residual_cycles{end}"] = max(life - estimate.count, 0.0)
        concerns += [noted(at, note) for note in _pair_notes(estimate.reading, lives[1], pairs)]
        if low <= estimate.count:
            verdict = Verdict.CRACK if middle <= estimate.count else Verdict.NEAR_LIMIT
            concerns.append(noted(at, Flag.STRUCTURE_AT_LIMIT.note(), verdict, due_at=0.0))
    return numbers, concerns


def _structure_life(lives: Lives, pairs: Pairs, confidence: float) -> Lives:
    (middle, reach), slope = pairs.predict(lives[1], confidence), pairs.line()[0]
    low = max(middle - math.hypot(reach, slope * (lives[1] - lives[0])), 0.0)
    return low, middle, middle + math.hypot(reach, slope * (lives[2] - lives[1]))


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


def _refusal(estimate: Estimate, lives: Lives | None, pairs: Pairs) -> str | None:
    advice = Flag.NO_STRUCTURE_LIFE.advice
    if lives is None and estimate.verdict is Verdict.CRACKED:
        return "the pairs need the count at which the witness cracked. Give it as cycles_to_crack."
    if lives is None and estimate.verdict is Verdict.CRACK:
        return "no earlier inspection shows when the witness reached its limit. Inspect the structure."
    if lives is None:
        return "it needs an estimate of the witness's life, and a count."
    if pairs.file is None and estimate.unit != "cycles":
        return joined(f"the published pairs are in cycles, not {estimate.unit}.", advice)
    if pairs.file is None and _stress_gap(estimate.reading) > FAR_STRESS:
        return joined(
            f"its stress is far from the {PUBLISHED_STRESS_MPA:g} MPa of the published pairs.", advice
        )
    least, most = min(pairs.sensor_life), max(pairs.sensor_life)
    reach, (slope, intercept) = EXTRAPOLATION * (most - least), pairs.line()
    if not least - reach <= lives[1] <= most + reach or intercept + slope * lives[1] <= 0:
        return joined(
            f"the witness's life is far outside that of the pairs, {least:.0f} to {most:.0f}.", advice
        )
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
        notes.append(Flag.OUTSIDE_PAIRS.note(f"{text}, so the structure's life is extrapolated."))
    return notes
