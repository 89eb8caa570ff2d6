"""The two searches behind the likelihood fits: for a maximum, and for the end of an interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from relief.errors import DataError
from relief.stats.checks import Floats

MAX_STEPS = 200  # a sound fit needs about ten
MAX_HALVINGS = 60
GAIN_TOLERANCE = 1e-9  # of log-likelihood; the step that follows squares the error
MAX_DOUBLINGS = 24  # an end further than 1e7 standard errors away is no end


@dataclass(frozen=True)
class Point:
    """A log-likelihood at the parameters `at`, with its gradient and its negated second derivatives."""

    at: Floats
    value: float
    gradient: Floats
    information: Floats


def maximise(evaluate: Callable[[Floats], Point], *starts: Floats, fixed: int | None = None) -> Point:
    """Newton's method for a concave function, from the best of the starts. Parameter `fixed` stays put."""
    free = np.flatnonzero(np.arange(starts[0].size) != fixed)
    with np.errstate(all="ignore"):
        point = max(map(evaluate, starts), key=lambda p: -math.inf if math.isnan(p.value) else p.value)
        for _ in range(MAX_STEPS):
            step = np.zeros_like(point.at)
            try:
                step[free] = np.linalg.solve(point.information[free][:, free], point.gradient[free])
            except np.linalg.LinAlgError:
                break
            if abs(step @ point.gradient) < GAIN_TOLERANCE:
                return evaluate(point.at + step)
            trials = (evaluate(point.at + step / 2**halving) for halving in range(MAX_HALVINGS))
            better = next((trial for trial in trials if trial.value > point.value), None)
            if better is None:
                break
            point = better
    raise DataError("the fit does not converge. Check for mistyped values, or add more tests.")


def crossing(falling: Callable[[float], float], start: float, step: float) -> float:
    """Where a falling function passes zero, searched outwards from `start`; infinite if it never does."""
    side = 1.0 if falling(start) > 0 else -1.0
    near = start
    for doubling in range(MAX_DOUBLINGS):
        far = start + side * step * 2**doubling
        if side * falling(far) <= 0:
            return float(brentq(falling, near, far, xtol=1e-8 * step))
        near = far
    return side * math.inf
