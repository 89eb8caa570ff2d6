"""The forms of an S-N curve. Each is the one censored regression, on its own function of the load."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize_scalar

from relief.errors import DataError
from relief.stats._censored import Bounds, Family, Regression
from relief.stats.checks import Floats

# A fatigue limit is searched as its depth, -ln(1 - limit / the lowest load that broke a specimen).
DEPTHS = np.arange(0, 7.01, 0.25)
ENVELOPE_POINTS = 15


@dataclass(frozen=True)
class SnData:
    """The tests, with `y` as ln(life)."""

    family: Family
    load: Floats
    y: Floats
    failed: NDArray[np.bool_]


class Polynomial:
    """ln(life) as a polynomial of x, which is ln(load - limit) brought to order one."""

    def __init__(self, data: SnData, degree: int, limit: float = 0.0) -> None:
        above = data.load > limit  # a run-out below the limit says nothing more
        ln_load, failed = np.log(data.load[above] - limit), data.failed[above]
        self.degree, self.limit = degree, limit
        self.centre, self.span = float(ln_load[failed].mean()), float(np.ptp(ln_load))
        x = (ln_load - self.centre) / self.span
        self.fit = Regression(data.family, data.y[above], failed, x[:, None] ** np.arange(1, degree + 1))

    @property
    def coefficients(self) -> list[float]:
        """Of the powers of ln(load - limit), from the constant up."""
        scaled = np.polynomial.Polynomial(
            self.fit.coefficients, (self.centre - self.span, self.centre + self.span)
        )
        return scaled.convert().coef.real.tolist()

    def ln_life(self, z: float, load: float, score: float = 0.0, rule: Bounds = "likelihood") -> float:
        """The quantile, or with a `score` its bound."""
        if load <= self.limit:
            return math.inf
        x = ((math.log(load - self.limit) - self.centre) / self.span) ** np.arange(1, self.degree + 1)
        return self.fit.quantile_bound(z, score, rule, x) if score else self.fit.quantile(z, x)

    def falling_range(self, low: float, high: float) -> tuple[float, float]:
        """The part of these loads over which life falls as the load rises."""
        slope, bend = (*self.fit.coefficients[1:], 0.0)[:2]
        if bend:
            turn = math.exp(min(self.centre - self.span * slope / (2 * bend), 700))
            low, high = (low, min(high, turn)) if bend > 0 else (max(low, turn), high)
        if low >= high or (not bend and slope >= 0):
            raise DataError("life does not fall as stress rises. Check the columns, or test further apart.")
        return low, high


class WithLimit:
    """Stromeyer's form, a line in ln(load - limit), by profile likelihood over the limit."""

    def __init__(self, data: SnData) -> None:
        self._data, self._lowest = data, float(data.load[data.failed].min())
        self._values = np.array([self._at(depth).fit.loglik for depth in DEPTHS])
        peak = int(self._values.argmax())
        if peak == DEPTHS.size - 1:
            raise DataError("the fatigue limit runs up to the lowest failure. Test more specimens near it.")
        around = DEPTHS[max(peak - 1, 0)], DEPTHS[peak + 1]
        found = minimize_scalar(lambda d: -self._at(d).fit.loglik, bounds=around, options={"xatol": 1e-8})
        self._depth = float(found.x) if -found.fun > self._values[0] or peak else 0.0
        self.best = self._at(self._depth)
        self._envelopes: dict[float, list[tuple[Polynomial, float]]] = {}

    def envelope(self, score: float) -> list[tuple[Polynomial, float]]:
        """Curves over the limits that the data allow at this score, each with what it leaves of the score."""
        if abs(score) not in self._envelopes:
            least = self.best.fit.loglik - score**2 / 2
            outside = DEPTHS[self._values < least]
            before, after = outside[outside < self._depth], outside[outside > self._depth]

            def room(depth: float) -> float:
                return self._at(depth).fit.loglik - least

            low = brentq(room, before[-1], self._depth) if before.size else 0.0
            high = brentq(room, self._depth, after[0]) if after.size else DEPTHS[-1]
            curves = map(self._at, np.unique([*np.linspace(low, high, ENVELOPE_POINTS), self._depth]))
            self._envelopes[abs(score)] = [(c, math.sqrt(2 * max(c.fit.loglik - least, 0))) for c in curves]
        return self._envelopes[abs(score)]

    def ln_life(self, z: float, load: float, score: float = 0.0, rule: Bounds = "likelihood") -> float:
        """The quantile, or with a `score` its bound over every limit that the data allow."""
        if not score:
            return self.best.ln_life(z, load)
        ends = (
            curve.ln_life(z, load, math.copysign(left, score), rule) for curve, left in self.envelope(score)
        )
        return max(ends) if score > 0 else min(ends)

    def _at(self, depth: float) -> Polynomial:
        return Polynomial(self._data, 1, abs(self._lowest * math.expm1(-depth)))
