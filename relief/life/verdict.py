"""From an estimate's interval and flags to its verdict."""

import math
from dataclasses import replace

from relief.life.records import Estimate, Verdict
from relief.notes import HOLDS, effect_of
from relief.recipe import VerdictLimits

_RANK = {verdict: rank for rank, verdict in enumerate(Verdict)}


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
    message = f"Up to {100 * high:.0f} % of the life may be used. {advice}"
    return replace(estimate, verdict=verdict, messages=(*estimate.messages, message))


def held(estimate: Estimate) -> Estimate:
    """Keep the verdict at "watch" or worse if any flag casts doubt on it."""
    is_in_doubt = HOLDS in map(effect_of, estimate.flags)
    return no_calmer_than(Verdict.WATCH, estimate) if is_in_doubt else estimate


def no_calmer_than(verdict: Verdict, estimate: Estimate) -> Estimate:
    """The estimate with this verdict, unless its own is more urgent."""
    return replace(estimate, verdict=verdict) if _RANK[verdict] < _RANK[estimate.verdict] else estimate


def urgency(estimate: Estimate) -> tuple[int, float, float, str]:
    """A sort key that puts the worst sensor first."""
    residual = math.inf if estimate.residual_cycles_low is None else estimate.residual_cycles_low
    return _RANK[estimate.verdict], -(estimate.life_used_high or 0.0), residual, estimate.reading.sensor
