"""Maximum likelihood for y = design · coefficients + sigma · z, where some y are only limits.

The search runs over coefficients/sigma and 1/sigma. There the log-likelihood is concave, so the
maximum that is found is the only one.
"""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import erfcx, log_ndtr, ndtri

from relief.errors import DataError
from relief.stats._newton import Point, crossing, maximise
from relief.stats.checks import Bounds, Floats

Family = Literal["extreme", "normal"]
# The signed root of the likelihood ratio at a value, and the small-sample term that is added to it.
Root = Callable[[float], tuple[float, float]]

NEAR_ESTIMATE = 0.02  # standard errors; nearer, the small-sample term is 0/0


def standard_quantile(family: Family, share: float) -> float:
    """The z below which this share fails."""
    return math.log(-math.log1p(-share)) if family == "extreme" else float(ndtri(share))


def terms(family: Family, z: Floats, failed: NDArray[np.bool_]) -> tuple[Floats, Floats, Floats]:
    """Each test's log-likelihood, its derivative by z, and its negated second derivative."""
    if family == "extreme":
        power = np.exp(z)
        return failed * z - power, failed - power, power
    hazard = math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2))
    return (
        np.where(failed, -(z**2 + math.log(2 * math.pi)) / 2, log_ndtr(-z)),
        -np.where(failed, z, hazard),
        np.where(failed, 1.0, hazard * (hazard - z)),
    )


def _span_terms(family: Family, low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
    """The log of the chance that z lies in each span, and the density at both ends over that chance."""
    if family == "extreme":
        chance = -np.exp(low) + np.log(-np.expm1(np.exp(low) - np.exp(high)))
        densities = [z - np.exp(z) for z in (low, high)]
    else:
        # Mirrored into the lower tail, where the distribution function keeps its digits.
        near, far = (log_ndtr(z) for z in np.where(low > 0, (-low, -high), (high, low)))
        chance = near + np.log(-np.expm1(far - near))
        densities = [-(z**2 + math.log(2 * math.pi)) / 2 for z in (low, high)]
    return chance, np.exp(densities[0] - chance), np.exp(densities[1] - chance)


class Regression:
    """A fit of `y` on a constant and the columns of `x`, which should be of order one.

    A failure with a `y_low` below its `y` lies between the two; that may be minus infinity.
    """

    def __init__(
        self,
        family: Family,
        y: Floats,
        failed: NDArray[np.bool_],
        x: Floats | None = None,
        y_low: Floats | None = None,
    ) -> None:
        widths = np.zeros(y.size) if y_low is None else np.where(failed, y - y_low, 0.0)
        self._spans = widths > 0
        self.family, self._failed, self._failures = family, failed, int((failed & ~self._spans).sum())
        self._design = np.column_stack([np.ones(y.size)] + ([] if x is None else [x]))
        # Standardised, so that the unit of life cannot matter.
        self._centre, self._unit = float(np.median(y[failed])), float(np.ptp(y))
        self._unit = self._unit or float(widths[np.isfinite(widths)].max(initial=0)) or 1.0
        self._widths = widths[self._spans] / self._unit
        self._y = (y - self._centre) / self._unit
        columns = np.column_stack([-self._design, self._y])
        self._best = self._maximum(columns, np.append(np.zeros(self._design.shape[1]), 1.0))
        self.sigma = float(self._unit / self._best.at[-1])
        self.coefficients = self._best.at[:-1] * self.sigma
        self.coefficients[0] += self._centre
        self.loglik = self._best.value - self._failures * math.log(self._unit)

    def quantile(self, z: float, x: ArrayLike = ()) -> float:
        return float(np.append(1.0, x) @ self.coefficients + z * self.sigma)

    def quantile_bound(self, z: float, score: float, rule: Bounds, x: ArrayLike = ()) -> float:
        """The bound that lies `score` normal deviates above the estimate, or below it if negative."""
        design = self._design - np.append(0.0, x)
        start = self._best.at.copy()
        start[0] = np.append(1.0, x) @ start[:-1]
        return self._centre + self._unit * self._coefficient_bound(design, start, 0, z, score, rule)

    def slope_bound(self, score: float, rule: Bounds) -> float:
        return self._unit * self._coefficient_bound(self._design, self._best.at, 1, 0.0, score, rule)

    def sigma_bound(self, score: float, rule: Bounds) -> float:
        best, columns = self._best, np.column_stack([-self._design, self._y])
        last = best.at.size - 1
        error = math.sqrt(np.linalg.inv(best.information)[last, last]) / best.at[last]
        estimate = -math.log(best.at[last])

        def root(ln_sigma: float) -> tuple[float, float]:
            scaled = best.at * math.exp(estimate - ln_sigma)
            safe = np.append(np.zeros(last), scaled[last])
            safe[0] = scaled[last] * self._y.max()
            point = self._maximum(columns, scaled, safe, fixed=last)
            slope = -point.at[last] * point.gradient[last]
            return self._root(best, point, last, estimate - ln_sigma, slope * error)

        with np.errstate(over="ignore"):
            return float(self._unit * np.exp(_bound(root, estimate, error, score, rule)))

    def _coefficient_bound(
        self, design: Floats, best_at: Floats, index: int, z: float, score: float, rule: Bounds
    ) -> float:
        """Bound on coefficient + z·sigma. Taking a trial value out of y pins one parameter at -z."""
        estimate = (best_at[index] + z) / best_at[-1]
        start = best_at.copy()
        start[index] = -z

        def columns(value: float) -> Floats:
            return np.column_stack([-design, self._y - value * design[:, index]])

        best = self._evaluate(columns(estimate), start)
        error = math.sqrt(np.linalg.inv(best.information)[index, index]) / start[-1]

        def root(value: float) -> tuple[float, float]:
            shifted, safe = columns(value), np.zeros_like(start)
            safe[index], safe[-1] = -z, 1 / np.abs(shifted[:, -1]).max()
            point = self._maximum(shifted, start, safe, fixed=index)
            return self._root(
                best, point, index, estimate - value, point.at[-1] * point.gradient[index] * error
            )

        return _bound(root, estimate, error, score, rule)

    def _root(self, best: Point, point: Point, fixed: int, side: float, slope: float) -> tuple[float, float]:
        """Barndorff-Nielsen's r*, by way of the invariant measure d(coefficients)·d(ln sigma)."""
        root = math.copysign(math.sqrt(max(2 * (best.value - point.value), 0.0)), side)
        if slope * root <= 0:
            return root, 0.0
        free = np.arange(best.at.size) != fixed
        here, there = (np.linalg.slogdet(p.information[free][:, free])[1] for p in (point, best))
        measure = (best.at.size - 1) * math.log(point.at[-1] / best.at[-1])
        return root, (math.log(slope / root) + (here - there) / 2 + measure) / root

    def _maximum(self, columns: Floats, *starts: Floats, fixed: int | None = None) -> Point:
        return maximise(lambda at: self._evaluate(columns, at), *starts, fixed=fixed)

    def _evaluate(self, columns: Floats, at: Floats) -> Point:
        has_spans = bool(self._widths.size)
        rest, failed = (
            (columns[~self._spans], self._failed[~self._spans]) if has_spans else (columns, self._failed)
        )
        value, first, second = terms(self.family, rest @ at, failed)
        gradient, information = first @ rest, (rest.T * second) @ rest
        if has_spans:
            spans = self._of_spans(columns[self._spans], at)
            value = np.append(value, spans.value)
            gradient, information = gradient + spans.gradient, information + spans.information
        gradient[-1] += self._failures / at[-1]
        information[-1, -1] += self._failures / at[-1] ** 2
        return Point(at, float(value.sum() + self._failures * np.log(at[-1])), gradient, information)

    def _of_spans(self, upper: Floats, at: Floats) -> Point:
        """What the failures between two limits add. `upper` are their columns."""
        is_open, lower = np.isinf(self._widths), upper.copy()
        lower[:, -1] -= np.where(is_open, 0.0, self._widths)
        low, high = lower @ at, upper @ at
        chance, at_low, at_high = _span_terms(self.family, np.where(is_open, -np.inf, low), high)
        each = at_high[:, None] * upper - at_low[:, None] * lower
        information = each.T @ each
        for columns, z, density in ((upper, high, at_high), (lower, low, -at_low)):
            # The slope of the log density. Where the density is nothing, that may have overflowed.
            slope = np.where(density == 0, 0.0, 1 - np.exp(z) if self.family == "extreme" else -z)
            information -= (columns.T * (density * slope)) @ columns
        return Point(at, float(chance.sum()), each.sum(axis=0), information)


def _bound(root: Root, estimate: float, error: float, score: float, rule: Bounds) -> float:
    wald = estimate + score * error
    if rule == "wald":
        return float(wald)

    def falling(value: float) -> float:
        signed, term = root(value)
        # The term may widen an interval but not narrow it: with mostly run-outs it would narrow it wrongly.
        widens = term * score > 0 and abs(signed) > NEAR_ESTIMATE
        return signed + (term if widens else 0.0) + score

    try:
        return crossing(falling, wald, error / 2)
    except (DataError, OverflowError):  # so far out that the likelihood cannot be computed
        return math.copysign(math.inf, score)


def exp(value: float) -> float:
    """Infinite where it overflows, as the open end of an interval."""
    with np.errstate(over="ignore"):
        return float(np.exp(value))
