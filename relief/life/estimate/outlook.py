"""Decisions that follow from an estimate's spread: the chance of a crack, and when to look again.

Both count a crack that is there already, since an estimate cannot know that none was found.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np

from relief.life.estimate.findings import Finding
from relief.life.models.model import SMALLEST_LIFE
from relief.life.records import Estimate, Verdict

# The spread is traced at these normal quantiles, each side of the middle.
DEVIATIONS = tuple(step / 4 for step in range(1, 17))
# What is counted in further cycles, and how to take the worse of two.
_TIMING: dict[str, Callable[[list[float]], float]] = {
    **dict.fromkeys(
        ("residual_cycles", "residual_cycles_low", "residual_cycles_high", "next_inspection_in"), min
    ),
    "crack_probability": max,
}


def cycles_to_next_inspection(cycles: float, at_risk: Finding) -> float | None:
    """Further cycles until the chance of a crack reaches the risk at whose quantile `at_risk` was found."""
    if at_risk.verdict is Verdict.CRACK:
        return 0.0
    high = at_risk.span.high if at_risk.span else at_risk.bound
    further = cycles * (1 / min(high, 1) - 1) if high else math.inf
    return further if math.isfinite(further) else None


def crack_probability(cycles: float, horizon: float, findings: Sequence[Finding]) -> float | None:
    """The chance of a crack within `horizon` further cycles. `findings` are those at each of DEVIATIONS."""
    spans = [finding.span for finding in findings if finding.span]
    if len(spans) < len(DEVIATIONS):
        return 1.0 if findings[0].verdict is Verdict.CRACK else None
    lives = [*(span.low for span in reversed(spans)), spans[0].middle, *(span.high for span in spans)]
    deviations = [*(-z for z in reversed(DEVIATIONS)), 0, *DEVIATIONS]
    ln_lives = np.maximum.accumulate(np.log(np.maximum(lives, SMALLEST_LIFE)))
    reached = np.interp(math.log(max(cycles / (cycles + horizon), SMALLEST_LIFE)), ln_lives, deviations)
    return NormalDist().cdf(-float(reached))


def chance_within(horizon: float, cycles_left: Callable[[float], float]) -> float:
    """The chance of a crack within `horizon`, from the residual life at each deviation."""
    deviations = [*reversed(DEVIATIONS), 0, *(-z for z in DEVIATIONS)]
    left = np.maximum.accumulate(np.minimum([cycles_left(z) for z in deviations], 1 / SMALLEST_LIFE))
    return NormalDist().cdf(-float(np.interp(horizon, left, deviations)))


def no_later_than(estimate: Estimate, other: Estimate) -> Estimate:
    """The estimate with the less favourable of the two's residual lives, next inspections and chances."""
    worse: dict[str, Any] = {}
    for name, choose in _TIMING.items():
        known = [value for one in (estimate, other) if (value := getattr(one, name)) is not None]
        worse[name] = choose(known) if known else None
    return replace(estimate, **worse)


def without_timing(estimate: Estimate) -> Estimate:
    """The estimate with nothing that is counted in further cycles."""
    nothing: dict[str, Any] = dict.fromkeys(_TIMING)
    return replace(estimate, **nothing)
