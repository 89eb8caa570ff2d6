"""Life distributions fitted to failures and run-outs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relief.errors import DataError
from relief.stats import _fit_checks, checks
from relief.stats._censored import Bounds, Regression, exp, standard_quantile
from relief.stats.checks import Floats
from relief.stats.lives._weibull3 import Profile, by_moments

Distribution = Literal["weibull", "weibull3", "lognormal", "normal"]
Method = Literal["likelihood", "moments"]
B_PERCENTS = (1.0, 10.0, 50.0)
REGULAR_SHAPE = 2.0  # at or below it, the usual theory of bounds fails for a fitted location


@dataclass(frozen=True)
class BLife:
    """The life by which `percent` of the parts fail."""

    percent: float
    life: float
    life_low: float | None = None
    life_high: float | None = None


@dataclass(frozen=True, kw_only=True)
class LifeFit:
    """Lives are in the unit of the data. A parameter that the distribution lacks is None."""

    distribution: Distribution
    method: Method = "likelihood"
    shape: float | None = None
    shape_low: float | None = None
    shape_high: float | None = None
    scale: float | None = None
    scale_low: float | None = None
    scale_high: float | None = None
    location: float | None = None
    location_low: float | None = None
    location_high: float | None = None
    mu: float | None = None
    mu_low: float | None = None
    mu_high: float | None = None
    sigma: float | None = None
    sigma_low: float | None = None
    sigma_high: float | None = None
    b_lives: tuple[BLife, ...]
    loglik: float | None = None
    failures: int = 0
    runouts: int = 0
    confidence: float | None = None
    bounds: Bounds | None = None
    warnings: tuple[str, ...] = ()


def fit_life(
    life: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    life_low: ArrayLike | None = None,
    distribution: Distribution = "weibull",
    method: Method = "likelihood",
    confidence: float = 0.9,
    bounds: Bounds = "likelihood",
    b_percents: Sequence[float] = B_PERCENTS,
) -> LifeFit:
    """Fit a life distribution to failures and run-outs.

    Parameters
    ----------
    life : (N,) array_like
        Each test's length, in any one unit.
    failed : (N,) array_like of bool, optional
        1 for a failure and 0 for a run-out. By default all failed.
    life_low : (N,) array_like, optional
        For failures found at an inspection, the count at which each was last seen sound: 0 if it never
        was, and `life` if that is exact. Not for "weibull3".
    distribution : {"weibull", "weibull3", "lognormal", "normal"}, optional
        "weibull3" also fits a location.
    method : {"likelihood", "moments"}, optional
        Moments are for "weibull3" without run-outs, and give no bounds.
    confidence : float, optional
        Of the two-sided bounds, from 0.5 to 0.9999.
    bounds : {"likelihood", "wald"}, optional
        How they are found. Wald bounds are not for "weibull3".
    b_percents : sequence of float, optional
        The percentages failed at which the life is wanted, such as 10 for B10.

    Returns
    -------
    LifeFit
        The parameters and the B-lives with their bounds. Lives are in the unit of `life`.

    Raises
    ------
    DataError
        If a value is out of range, there are fewer than two failures (three for "weibull3"), they do not
        scatter, or the fit has no solution.
    """
    checks.one_of("distribution", distribution, get_args(Distribution))
    checks.one_of("method", method, get_args(Method))
    checks.one_of("bounds", bounds, get_args(Bounds))
    score = _fit_checks.two_sided_score(confidence)
    percents = _fit_checks.percentages(b_percents)
    lives = checks.all_positive(life, "life")
    broke = np.ones(lives.size, bool) if failed is None else checks.flags(failed, lives.size, "failed")
    lows = _fit_checks.spans(life_low, lives, broke)
    if lows is None:
        _fit_checks.check_failures(lives, broke, 3 if distribution == "weibull3" else 2)
    elif distribution == "weibull3":
        raise DataError("a location cannot be fitted to lives between inspections. Fit weibull.")
    if method == "moments":
        if distribution != "weibull3" or not broke.all():
            raise DataError("the method of moments is for weibull3, and cannot use run-outs.")
        fit = _moments(lives, percents)
    elif distribution == "weibull3":
        if bounds == "wald":
            raise DataError("Wald bounds do not hold for a fitted location. Use likelihood bounds.")
        fit = replace(_three(lives, broke, percents, score), confidence=confidence, bounds=bounds)
    else:
        fit = _two(distribution, lives, broke, lows, percents, score, bounds)
        fit = replace(fit, confidence=confidence, bounds=bounds)
    if not all(math.isfinite(value) for value in (fit.scale or 0, *(b.life for b in fit.b_lives))):
        raise DataError("the values scatter so widely that the fit overflows. Check for mistyped values.")
    count = int(broke.sum())
    warnings = [*fit.warnings, *_doubts(fit, lives)]
    warnings += _fit_checks.few_failures(count, bounds) if method == "likelihood" else []
    return replace(fit, failures=count, runouts=lives.size - count, warnings=tuple(warnings))


def _two(
    distribution: Distribution,
    life: Floats,
    failed: NDArray[np.bool_],
    lows: Floats | None,
    percents: list[float],
    score: float,
    rule: Bounds,
) -> LifeFit:
    y, back = (life, float) if distribution == "normal" else (np.log(life), exp)
    y_low, exact = None, failed
    if lows is not None:
        with np.errstate(divide="ignore"):
            y_low = np.where(lows > 0, lows, -np.inf) if distribution == "normal" else np.log(lows)
        exact = failed & (lows == life)
    fit = Regression("extreme" if distribution == "weibull" else "normal", y, failed, y_low=y_low)

    def interval(z: float) -> list[float]:
        return [fit.quantile(z), *(fit.quantile_bound(z, side * score, rule) for side in (-1, 1))]

    b_lives = tuple(BLife(p, *map(back, interval(standard_quantile(fit.family, p / 100)))) for p in percents)
    loglik = fit.loglik - (0.0 if distribution == "normal" else float(y[exact].sum()))
    result = LifeFit(distribution=distribution, b_lives=b_lives, loglik=loglik)
    low, high = fit.sigma_bound(-score, rule), fit.sigma_bound(score, rule)
    if distribution != "weibull":
        return _with(result, mu=interval(0), sigma=(fit.sigma, low, high))
    shape = (1 / fit.sigma, 1 / high, 1 / low if low else math.inf)
    return _with(replace(result, location=0.0), shape=shape, scale=[exp(end) for end in interval(0)])


def _three(life: Floats, failed: NDArray[np.bool_], percents: list[float], score: float) -> LifeFit:
    profile = Profile(life, failed, score)
    location, fit = profile.location, profile.fit

    def life_bound(z: float, location: float, fit: Regression, score: float) -> float:
        return location + exp(fit.quantile_bound(z, score, "likelihood"))

    def b_life(percent: float) -> BLife:
        z = standard_quantile("extreme", percent / 100)
        return BLife(percent, location + exp(fit.quantile(z)), *profile.bounds(partial(life_bound, z)))

    warnings = []
    if not location:
        warnings.append("The data show no minimum life above zero, so this is the 2-parameter fit.")
    if profile.reaches_first_failure or 1 / fit.sigma <= REGULAR_SHAPE:
        warnings.append(
            "The location may lie close to the first failure, where the bounds are only approximate. "
            "Do not take the location for a safe life."
        )
    return _with(
        LifeFit(
            distribution="weibull3",
            b_lives=tuple(map(b_life, percents)),
            loglik=profile.loglik,
            warnings=tuple(warnings),
        ),
        shape=(1 / fit.sigma, *profile.bounds(lambda _, at, score: 1 / at.sigma_bound(-score, "likelihood"))),
        scale=(exp(fit.quantile(0)), *profile.bounds(lambda _, at, score: life_bound(0, 0, at, score))),
        location=(location, *profile.location_bounds),
    )


def _moments(life: Floats, percents: list[float]) -> LifeFit:
    shape, scale, location = by_moments(life)
    warnings = ["The method of moments gives no confidence bounds."]
    if location >= life.min():
        warnings.append("The location is above the shortest life, so the data contradict this fit.")
    if location < 0:
        warnings.append("The location is below zero, so it is no minimum life.")
    lives = (location + scale * exp(standard_quantile("extreme", p / 100) / shape) for p in percents)
    return LifeFit(
        distribution="weibull3",
        method="moments",
        shape=shape,
        scale=scale,
        location=location,
        b_lives=tuple(map(BLife, percents, lives)),
        warnings=tuple(warnings),
    )


def _with(fit: LifeFit, **intervals: Sequence[float]) -> LifeFit:
    """Set each named parameter from its estimate, lower bound and upper bound."""
    fields = {
        name + suffix: value
        for name, values in intervals.items()
        for suffix, value in zip(("", "_low", "_high"), values, strict=True)
    }
    return replace(fit, **fields)  # type: ignore[arg-type]


def _doubts(fit: LifeFit, life: Floats) -> list[str]:
    doubts = []
    if beyond := [f"B{b.percent:g}" for b in fit.b_lives if b.life > life.max()]:
        doubts.append(f"Extrapolated beyond the longest test: {', '.join(beyond)}.")
    if negative := [f"B{b.percent:g}" for b in fit.b_lives if min(b.life, b.life_low or 0) < 0]:
        doubts.append(f"This distribution allows lives below zero, as at {', '.join(negative)}. Try another.")
    return doubts
