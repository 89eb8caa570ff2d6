"""From an estimate's interval and flags to its verdict."""

import math
from dataclasses import replace

from relief.life.records import Estimate, Verdict
from relief.notes import HOLDS, Flag, effect_of
from relief.recipe import VerdictLimits

# With these, the residual life is not what the model's curve gives for the latest mean.
OVERRULING = frozenset(
    {Flag.CRACK_SEEN, Flag.LOAD_CHANGED, Flag.HISTORY_INCONSISTENT, Flag.WORST_FIELD, Flag.GOVERNED_BY_D}
)
_RANK = {verdict: rank for rank, verdict in enumerate(Verdict)}
_STANDS_FOR: dict[str, Verdict] = {
    Flag.LIMIT_EARLIER: Verdict.CRACK,
    Flag.NEAR_LIMIT_EARLIER: Verdict.NEAR_LIMIT,
}


def by_limits(estimate: Estimate, limits: VerdictLimits) -> Estimate:
    """Give the verdict that the unfavourable end of the interval calls for."""
    high = estimate.life_used_high
    if high is None or estimate.verdict is Verdict.CRACK:
        return estimate
    if high >= limits.limit_at:
        verdict, advice = Verdict.NEAR_LIMIT, "Plan an inspection for a crack."
    elif high >= limits.watch_at:
        verdict, advice = Verdict.WATCH, "Inspect more often."
    else:
        return held(estimate if estimate.life_used is None else replace(estimate, verdict=Verdict.OK))
    message = f"As much as {100 * high:.0f} % of the life could already be gone. {advice}"
    return replace(estimate, verdict=verdict, messages=(*estimate.messages, message))


def held(estimate: Estimate) -> Estimate:
    """Keep the verdict at "watch" or worse if any flag casts doubt on it."""
    # An image that gave no D might have shown the worst field, unless a person has looked and rejected it.
    is_in_doubt = any(effect_of(flag) >= HOLDS and flag != Flag.REJECTED for flag in estimate.flags)
    return no_calmer_than(Verdict.WATCH, estimate) if is_in_doubt else estimate


def as_recorded(estimate: Estimate) -> Estimate:
    """Give the verdict that a flag stands for, as when the flag comes from an earlier run's table."""
    for flag in _STANDS_FOR.keys() & estimate.flags:
        estimate = no_calmer_than(_STANDS_FOR[flag], estimate)
    return estimate


def no_calmer_than(verdict: Verdict, estimate: Estimate) -> Estimate:
    """The estimate with this verdict, unless its own is more urgent."""
    return replace(estimate, verdict=verdict) if is_calmer(estimate.verdict, verdict) else estimate


def is_calmer(verdict: Verdict, other: Verdict) -> bool:
    """Whether a verdict is less urgent than the other."""
    return _RANK[verdict] > _RANK[other]


def after(earlier: Estimate, estimate: Estimate) -> Estimate:
    """Keep an earlier alarm: the limit for good, and its nearness for as long as nothing new is known."""
    if earlier.verdict is Verdict.CRACK and estimate.verdict is not Verdict.CRACK:
        due = None if estimate.next_inspection_in is None else 0.0
        estimate = replace(estimate, verdict=Verdict.CRACK, next_inspection_in=due)
        return estimate.with_notes([Flag.LIMIT_EARLIER.note()])
    if earlier.verdict is Verdict.NEAR_LIMIT and estimate.verdict is Verdict.UNKNOWN:
        return replace(estimate, verdict=Verdict.NEAR_LIMIT).with_notes([Flag.NEAR_LIMIT_EARLIER.note()])
    return estimate


def urgency(estimate: Estimate) -> tuple[int, float, float, str]:
    """A sort key that puts the worst sensor first."""
    residual = math.inf if estimate.residual_cycles_low is None else estimate.residual_cycles_low
    return _RANK[estimate.verdict], -(estimate.life_used_high or 0.0), residual, estimate.reading.sensor
