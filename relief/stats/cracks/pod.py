"""Fits a POD curve to hits and misses, by maximum likelihood."""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri
from scipy.stats import chi2

from relief.errors import DataError
from relief.stats import checks
from relief.stats._censored import terms
from relief.stats._fit_checks import LEAST_SPREAD
from relief.stats._newton import Point, crossing, maximise
from relief.stats.checks import Floats, one_of
from relief.stats.cracks.pod_curve import _LINKS, PodCurve, PodModel

PodBounds = Literal["likelihood", "wald", "region"]
CONFIDENCE = 0.95  # one-sided, as the name a90/95 fixes it
# Limits on twice the fall in log-likelihood: 2.706 for one size, 5.991 for both parameters at once.
_LIMITS = {"likelihood": float(ndtri(CONFIDENCE) ** 2), "region": float(chi2.ppf(CONFIDENCE, 2))}
FEW_TRIALS = 60  # the least that MIL-HDBK-1823A advises for hit/miss data
ODD_MISS = 0.02  # chance of any miss among cracks that large, below which the curve is in doubt
BAND_PODS = (0.01, 0.03, 0.07, 0.15, 0.25, 0.35, 0.5, 0.65, 0.75, 0.83, 0.9, 0.94, 0.97, 0.99, 0.998)


@dataclass(frozen=True)
class PodFit:
    """Sizes are in the unit of the data. `band` pairs a POD with the upper 95% bound on its size."""

    curve: PodCurve
    a50: float
    a90: float
    a90_95: float | None
    bounds: PodBounds
    a90_95_by_bounds: dict[str, float | None]
    band: tuple[tuple[float, float], ...]
    loglik: float
    hits: int
    misses: int
    warnings: tuple[str, ...]


def fit_pod(
    size: ArrayLike,
    hit: ArrayLike,
    *,
    model: PodModel = "log-odds",
    bounds: PodBounds = "likelihood",
    threshold: float = 0.0,
) -> PodFit:
    """Fit a curve of the probability of detection to hits and misses, by maximum likelihood.

    Parameters
    ----------
    size : (N,) array_like
        Each crack's size, in any one unit.
    hit : (N,) array_like of bool
        1 if it was found, and 0 if it was missed.
    model : {"log-odds", "probit", "log-probit", "weibull"}, optional
        The curve's form; see `PodCurve`.
    bounds : {"likelihood", "wald", "region"}, optional
        How the one-sided 95 % bound is found.
    threshold : float, optional
        For "weibull": the size up to which nothing is found.

    Returns
    -------
    PodFit
        The curve, with a50, a90 and a90/95 in the unit of `size`. a90/95 is None if the data give no bound.

    Raises
    ------
    DataError
        If a value is out of range, hits or misses are lacking or perfectly separated, or larger cracks were
        not found more often.
    """
    one_of("bounds", bounds, get_args(PodBounds))
    form = PodCurve(model, threshold=threshold)
    sizes = checks.all_positive(size, "size")
    hits = checks.flags(hit, sizes.size, "hit")
    if sizes.max() > 1e100:
        raise DataError("a size is too large to compute with. Check it, or use another unit.")
    if (hits & (sizes <= threshold)).any():
        raise DataError(f"a crack no larger than the threshold size {threshold:g} was found. Lower it.")
    sizes, hits = sizes[sizes > threshold], hits[sizes > threshold]
    _check_overlap(sizes, hits)
    fit = _Likelihood(model, form._x(sizes), hits)
    if fit.slope <= 0:
        raise DataError("larger cracks were not found more often, so no POD curve fits. Is 1 a hit?")
    curve = replace(form, intercept=fit.intercept, slope=fit.slope)
    if not math.isfinite(curve.size(0.9)):
        raise DataError("detection hardly depends on size, so a90 overflows. Add larger cracks.")

    def upper(pod: float, method: str) -> float:
        return curve._size(fit.upper(pod, method))

    uppers = {method: upper(0.9, method) for method in get_args(PodBounds)}
    finite = {method: value if math.isfinite(value) else None for method, value in uppers.items()}
    return PodFit(
        curve=curve,
        a50=curve.size(0.5),
        a90=curve.size(0.9),
        a90_95=finite[bounds],
        bounds=bounds,
        a90_95_by_bounds=finite,
        band=tuple((pod, upper(pod, bounds)) for pod in BAND_PODS),
        loglik=fit.best.value,
        hits=int(hits.sum()),
        misses=int((~hits).sum()),
        warnings=tuple(_doubts(curve, sizes, hits, uppers[bounds])),
    )


class _Likelihood:
    """Works on standardised x, so that the unit of size cannot matter."""

    def __init__(self, model: PodModel, x: Floats, hits: NDArray[np.bool_]) -> None:
        self._model, self._hits = model, hits
        self._centre, self._unit = float(np.median(x)), float(np.ptp(x))
        self._x = (x - self._centre) / self._unit
        self.best = maximise(lambda at: self._evaluate(self._x, at), np.zeros(2))
        self.slope = float(self.best.at[1] / self._unit)
        self.intercept = float(self.best.at[0] - self.slope * self._centre)

    def upper(self, pod: float, method: str) -> float:
        """The upper bound on the x that is found with this probability."""
        z, (level, slope) = float(_LINKS[self._model].ppf(pod)), self.best.at
        estimate = (z - level) / slope
        gradient = np.array([1.0, estimate]) / slope
        error = math.sqrt(gradient @ np.linalg.solve(self.best.information, gradient))

        def room(x: float) -> float:
            starts = np.array([z, slope]), np.array([z, 0.0])
            point = maximise(lambda at: self._evaluate(self._x - x, at), *starts, fixed=0)
            return _LIMITS[method] - 2 * (self.best.value - point.value)

        if method == "wald":
            return float(self._centre + self._unit * (estimate + ndtri(CONFIDENCE) * error))
        # If a flat curve fits well enough, no size is large enough.
        flat = maximise(lambda at: self._evaluate(self._x, at), np.zeros(2), fixed=1)
        if flat.at[0] < z and 2 * (self.best.value - flat.value) <= _LIMITS[method]:
            return math.inf
        return float(self._centre + self._unit * crossing(room, estimate, error))

    def _evaluate(self, x: Floats, at: Floats) -> Point:
        z, sign = at[0] + at[1] * x, np.where(self._hits, 1.0, -1.0)
        if self._model == "log-odds":
            value = -np.logaddexp(0, -sign * z)
            first = -sign * np.expm1(value)
            second = np.abs(first) * np.exp(value)
        elif self._model == "weibull":
            power = np.exp(np.clip(z, -700, 700))
            value = np.where(self._hits, np.log(-np.expm1(-power)), -power)
            first = np.where(self._hits, power / np.expm1(power), -power)
            second = np.where(self._hits, first * (first + power - 1), power)
        else:  # a hit is a run-out of the mirrored normal variable
            value, slope, second = terms("normal", -sign * z, np.zeros(z.size, bool))
            first = -sign * slope
        columns = np.column_stack([np.ones(z.size), x])
        return Point(at, float(value.sum()), first @ columns, (columns.T * second) @ columns)


def _check_overlap(sizes: Floats, hits: NDArray[np.bool_]) -> None:
    if hits.all() or not hits.any():
        lacking = "misses" if hits.any() else "hits"
        raise DataError(f"there are no {lacking}, but a POD curve needs both hits and misses.")
    if np.ptp(sizes) <= LEAST_SPREAD * sizes.max():
        raise DataError("all cracks have the same size, but a POD curve needs several sizes.")
    if sizes[~hits].max() <= sizes[hits].min():
        raise DataError(
            f"hits and misses are perfectly separated: no crack above {sizes[~hits].max():g} was missed and "
            f"none below {sizes[hits].min():g} was found, so no slope fits. Add cracks near there."
        )
    if sizes[hits].max() <= sizes[~hits].min():
        raise DataError("hits and misses are perfectly separated, with only small cracks found. Is 1 a hit?")


def _doubts(curve: PodCurve, sizes: Floats, hits: NDArray[np.bool_], a90_95: float) -> list[str]:
    doubts = []
    if sizes.size < FEW_TRIALS:
        doubts.append(f"Only {sizes.size} cracks: with fewer than {FEW_TRIALS}, the bound is rough.")
    if not math.isfinite(a90_95):
        doubts.append("The data give no upper bound on a90, so there is no a90/95. Add larger cracks.")
    elif a90_95 > sizes.max():
        doubts.append(f"a90/95 is extrapolated beyond the largest crack, {sizes.max():g}.")
    if curve.size(0.5) < sizes.min():
        doubts.append(f"a50 is extrapolated below the smallest crack, {sizes.min():g}.")
    missed = sizes[~hits].max()
    if -math.expm1(curve._logs(sizes[sizes >= missed])[0].sum()) < ODD_MISS:
        doubts.append(f"A crack of {missed:g} was missed, which this curve makes unlikely. Check that trial.")
    return doubts
