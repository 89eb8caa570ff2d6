"""The one rule: the worst verdict and the earliest due count of an estimate and its concerns.

No other code sets either, so the order of the checks cannot matter, and a further concern cannot calm.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np

from relief.grouping import group
from relief.life.concern import RANK, Concern, CrackAt, is_calmer, noted, worst
from relief.life.estimate.by_model import verdict_at
from relief.life.estimate.interval import LifeSpan
from relief.life.models.model import SMALLEST_LIFE, normal_z
from relief.life.records import Estimate, Verdict
from relief.notes import Flag
from relief.recipe import VerdictLimits

DEVIATIONS = tuple(step / 4 for step in range(16, -17, -1))  # at which a spread is traced, the worst first
_USED = ("life_used_low", "life_used", "life_used_high")
ADVICE = {Verdict.NEAR_LIMIT: "Plan an inspection for a crack.", Verdict.WATCH: "Inspect more often."}


def judge(
    estimate: Estimate,
    concerns: Iterable[Concern],
    limits: VerdictLimits,
    present_cycles: float | None = None,
) -> Estimate:
    """The estimate with its verdict and due count, and with the concerns' flags and messages."""
    concerns = sorted(concerns, key=_reading_order)
    estimate = _with_numbers(estimate, concerns, limits, present_cycles)
    concerns = [*concerns, *_by_limits(estimate, limits)]
    due = [(_due_at(concern, limits.risk), concern.due_reason) for concern in concerns]
    due_at, reason = min(due, default=(math.inf, ""))
    is_live = all(concern.verdict is not Verdict.CRACKED for concern in concerns)
    if is_live and (due_by := max(due_at, estimate.count)) < max(
        estimate.unread_cycles or 0, present_cycles or 0
    ):
        text = f"An inspection was due at {due_by:.0f} {estimate.unit}, and is overdue."
        by_now = (estimate.life_used_high or 0) * (present_cycles or 0) / (estimate.count or math.inf)
        concerns.insert(0, noted(0, Flag.OVERDUE.note(text), verdict_at(by_now, limits)))
        if due_by < (estimate.unread_cycles or 0):
            due_at, reason = 0.0, "It is overdue."
    verdict = worst(estimate.verdict, *(concern.verdict for concern in concerns))
    plain = worst(estimate.verdict, *(concern.verdict for concern in concerns if not concern.if_decisive))
    shown = [c for c in concerns if not c.if_decisive or (c.verdict is verdict and is_calmer(plain, verdict))]
    is_timed = due_at < math.inf and (estimate.count or verdict is Verdict.CRACKED)
    return replace(
        estimate,
        verdict=verdict,
        next_inspection_in=max(due_at - estimate.count, 0.0) if is_timed else None,
        due_reason=reason if is_timed else "",
        flags=_each_once(concern.flag for concern in shown),
        messages=_each_once([*(concern.message for concern in shown), reason if is_timed else ""]),
        crack_files=tuple(dict.fromkeys((c.flag, c.file) for c in shown if c.file)),
    )


def judge_history(
    estimates: Sequence[Estimate],
    concerns: Iterable[Concern],
    limits: VerdictLimits,
    present_cycles: float | None = None,
    settled: Sequence[Estimate] = (),
) -> list[Estimate]:
    """Judge each inspection, oldest first, by its own concerns and by those that last from earlier ones.

    The first have been judged already, as `settled`.
    """
    by_inspection = group(concerns, lambda concern: concern.inspection)
    judged = list(settled)
    lasting: dict[tuple[str, str], Concern] = {}
    for at, estimate in enumerate(estimates):
        own = by_inspection.get(at, [])
        if at >= len(settled):
            said = {(concern.flag, concern.file) for concern in own}
            earlier = [c for c in lasting.values() if (c.flag, c.file) not in said]
            if any(concern.verdict is Verdict.CRACKED for concern in own):
                earlier = []  # a crack has answered every doubt
            elif judged:
                earlier += _still_standing(at, judged[-1], estimate)
            judged.append(
                judge(
                    estimate, [*own, *earlier], limits, present_cycles if estimate is estimates[-1] else None
                )
            )
        for concern in sorted((c for c in own if c.later), key=lambda concern: concern.message):
            if concern.later:
                kept = noted(at, concern.later, file=concern.file)
                lasting.setdefault((kept.flag, kept.file), kept)
    return judged


def _still_standing(at: int, before: Estimate, now: Estimate) -> list[Concern]:
    """A call to inspect for a crack stands for good, and all else until there is a new estimate."""
    if before.verdict is Verdict.CRACK:
        spent = LifeSpan(0.0, 1.0, 1.0) if before.life_used == 1 else None
        note = Flag.LIMIT_EARLIER.note()
        return [noted(at, note, Verdict.CRACK, due_at=0.0, life_used=spent, if_decisive=True)]
    is_near = before.verdict is Verdict.NEAR_LIMIT
    lacks_D = "D" not in now.reading.features and "D" in before.reading.features
    if now.verdict is not Verdict.UNKNOWN and not (is_near and lacks_D):
        return []
    due_at = math.inf if before.next_inspection_at is None else before.next_inspection_at
    standing = Concern(at, due_at=due_at, due_reason="The due count of the inspection before still stands.")
    near = noted(at, Flag.NEAR_LIMIT_EARLIER.note(), Verdict.NEAR_LIMIT)
    return [standing, near] if is_near else [standing]


def _reading_order(concern: Concern) -> tuple[object, ...]:
    """Whose life it is, and then the most urgent first."""
    return concern.flag != Flag.WITNESS, RANK[concern.verdict], concern.flag, concern.message


def _due_at(concern: Concern, risk: float) -> float:
    return min(concern.due_at, concern.crack_at(normal_z(1 - 2 * risk)) if concern.crack_at else math.inf)


def _by_limits(estimate: Estimate, limits: VerdictLimits) -> list[Concern]:
    high = estimate.life_used_high
    if high is None or estimate.life_used == 1 or (verdict := verdict_at(high, limits)) not in ADVICE:
        return []
    text = f"As much as {100 * high:.0f} % of the life could already be gone. {ADVICE[verdict]}"
    return [Concern(0, verdict, message=text)]


def _with_numbers(
    estimate: Estimate, concerns: Sequence[Concern], limits: VerdictLimits, present_cycles: float | None
) -> Estimate:
    """The estimate with the least favourable life used, residual life and chance of a crack."""
    numbers: dict[str, Any] = {}
    z, count = normal_z(estimate.confidence), estimate.count
    spans = [concern.life_used for concern in concerns if concern.life_used]
    for name, shares in zip(_USED, zip(*spans, strict=True), strict=False):
        numbers[name] = min(max(*shares, getattr(estimate, name) or 0.0), 1.0)
    is_cracked = any(concern.verdict is Verdict.CRACKED for concern in concerns)
    if not (count or is_cracked):
        return replace(estimate, **numbers)
    if (used := numbers.get("life_used", estimate.life_used)) is not None:
        lives = [c.crack_at for c in concerns if c.crack_at and c.shortens_life]
        for name, side in (("residual_cycles_low", z), ("residual_cycles", 0), ("residual_cycles_high", -z)):
            end = count if used == 1 and side >= 0 else min((at(side) for at in lives), default=math.inf)
            numbers[name] = max(end - count, 0.0) if end < math.inf else None
    if limits.horizon_cycles is not None and (numbers.get("residual_cycles") is not None):
        by = max(count, present_cycles or 0) + limits.horizon_cycles
        numbers["crack_probability"] = max(_chance_by(by, c.crack_at) for c in concerns if c.crack_at)
    return replace(estimate, **numbers)


def _chance_by(count: float, crack_at: CrackAt) -> float:
    """The chance of a crack by this count. It includes a crack that may be there already."""
    ends = np.maximum.accumulate([crack_at(z) for z in DEVIATIONS])
    if ends[-1] <= count and ends[0] == ends[-1]:
        return 1.0
    ln_ends = np.log(np.clip(ends, SMALLEST_LIFE, 1e300))
    return NormalDist().cdf(-float(np.interp(math.log(max(count, SMALLEST_LIFE)), ln_ends, DEVIATIONS)))


def _each_once(words: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, words)))


def urgency(estimate: Estimate) -> tuple[object, ...]:
    """A sort key that puts the worst sensor first: by verdict, those due now, life used, and then D."""
    reading = estimate.reading
    worse = (estimate.life_used_high, estimate.life_used, reading.D_worst or reading.features.get("D"))
    left = math.inf if estimate.residual_cycles_low is None else estimate.residual_cycles_low
    is_due = estimate.next_inspection_in == 0
    return RANK[estimate.verdict], not is_due, *(-(value or 0.0) for value in worse), left, reading.sensor
