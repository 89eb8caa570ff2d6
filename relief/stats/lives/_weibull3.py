"""The Weibull distribution with a location: by profile likelihood, and by moments."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import skew, weibull_min

from relief.errors import DataError
from relief.stats._censored import Regression
from relief.stats.checks import Floats

# The location is searched as its depth, -ln(1 - location/first failure), since the peak may be very close.
DEPTHS = np.concatenate([[0.0, 0.01, 0.05], np.arange(0.15, 6, 0.15), np.arange(6, 20, 0.5)])
ENVELOPE_POINTS = 7  # locations tried for a bound, before the best is refined
MOMENT_SHAPES = (0.2, 100.0)  # beyond 100 the skewness hardly changes


class Profile:
    """The likelihood as a function of the location, from zero up to the first failure.

    It always grows without limit at the first failure itself, so the estimate is the peak before that.
    """

    def __init__(self, life: Floats, failed: NDArray[np.bool_], score: float) -> None:
        self._life, self._failed, self._score = life, failed, score
        self._first = float(life[failed].min())
        values = np.array([self._loglik(depth) for depth in DEPTHS])
        peaks = np.flatnonzero((values[:-1] > values[1:]) & np.append(True, values[1:-1] >= values[:-2]))
        if not peaks.size:
            raise DataError(
                "the 3-parameter Weibull likelihood has no finite maximum: it keeps rising as the location "
                "(threshold) nears the first failure. Fit the 2-parameter Weibull, or use the method of "
                "moments."
            )
        peak = peaks[values[peaks].argmax()]
        depth = _lowest(lambda d: -self._loglik(d), DEPTHS[max(peak - 1, 0)], DEPTHS[peak + 1], 1e-8)
        self._depth = depth if self._loglik(depth) > values[0] or peak else 0.0
        self.location, self.fit = self._fit(self._depth)
        self.loglik = self._loglik(self._depth)
        outside = values < self.loglik - score**2 / 2
        before, after = DEPTHS[outside & (self._depth > DEPTHS)], DEPTHS[outside & (self._depth < DEPTHS)]
        self.reaches_first_failure = not after.size
        trough = DEPTHS[peak + 1 + values[peak + 1 :].argmin()]
        self._ends = (
            brentq(self._room, before[-1], self._depth) if before.size else 0.0,
            brentq(self._room, self._depth, after[0]) if after.size else trough,
        )
        low, high = (self._fit(end)[0] for end in self._ends)
        self.location_bounds = (low, high if after.size else self._first)

    def bounds(self, bound_at: Callable[[float, Regression, float], float]) -> tuple[float, float]:
        """The extremes of `bound_at(location, fit, score)` over every location that the data allow."""

        def extreme(side: int) -> float:
            def inward(depth: float) -> float:
                score = side * math.sqrt(max(self._room(depth), 0.0))
                return -side * bound_at(*self._fit(depth), score)

            depths = np.unique(np.append(np.linspace(*self._ends, ENVELOPE_POINTS), self._depth))
            values = [inward(depth) for depth in depths]
            best = int(np.argmin(values))
            if not np.isfinite(values).all():
                return -side * values[best]
            around = depths[max(best - 1, 0)], depths[min(best + 1, depths.size - 1)]
            return -side * min(values[best], inward(_lowest(inward, *around, 0.02)))

        return extreme(-1), extreme(1)

    def _room(self, depth: float) -> float:
        """What this location leaves of the likelihood ratio's limit."""
        return self._score**2 - 2 * (self.loglik - self._loglik(depth))

    def _shifted(self, depth: float) -> tuple[Floats, NDArray[np.bool_]]:
        """ln(life - location). A run-out before the location says nothing."""
        excess = (self._life - self._first) + self._first * math.exp(-depth)
        return np.log(excess[excess > 0]), self._failed[excess > 0]

    def _fit(self, depth: float) -> tuple[float, Regression]:
        return abs(self._first * math.expm1(-depth)), Regression("extreme", *self._shifted(depth))

    def _loglik(self, depth: float) -> float:
        y, failed = self._shifted(depth)
        return Regression("extreme", y, failed).loglik - float(y[failed].sum())


def by_moments(life: Floats) -> tuple[float, float, float]:
    """Shape, scale and location that have the sample's mean, deviation and skewness."""
    skewness = float(skew((life - life.mean()) / np.ptp(life), bias=False))

    def excess(shape: float) -> float:
        return float(weibull_min.stats(shape, moments="s")) - skewness

    if not excess(MOMENT_SHAPES[0]) > 0 > excess(MOMENT_SHAPES[1]):
        raise DataError(f"the skewness of the data is {skewness:.3g}, which no usable Weibull shape gives.")
    shape = float(brentq(excess, *MOMENT_SHAPES))
    scale = float(life.std(ddof=1) / weibull_min.std(shape))
    return shape, scale, float(life.mean() - scale * weibull_min.mean(shape))


def _lowest(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    return float(minimize_scalar(function, bounds=(low, high), options={"xatol": tolerance}).x)
