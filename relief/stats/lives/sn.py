"""Power-law S-N curves with run-outs: ln(life) = intercept - exponent · ln(stress) + sigma · z."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri
from scipy.stats import chi2

from relief.errors import DataError
from relief.stats import _fit_checks, checks
from relief.stats._censored import Bounds, Family, Regression, exp, standard_quantile
from relief.stats._newton import crossing
from relief.stats.checks import Floats

Scatter = Literal["weibull", "lognormal"]
PERCENTS = (5.0, 50.0)
THRESHOLD_CYCLES = 1e7
N95_95 = 0.95  # both the reliability and the one-sided confidence
SIGNIFICANT_BEND = 0.05
LEAST_SIGMA = 1e-6  # of ln(life); less means that the lives were computed, not measured


@dataclass(frozen=True)
class SnPoint:
    """The life by which `percent` of the parts fail at a stress."""

    stress_mpa: float
    percent: float
    life: float
    life_low: float
    life_high: float


@dataclass(frozen=True)
class SnFit:
    """Lives are in the unit of the data. `shape` is Weibull's, 1/sigma."""

    distribution: Scatter
    intercept: float
    exponent: float
    exponent_low: float
    exponent_high: float
    sigma: float
    sigma_low: float
    sigma_high: float
    shape: float | None
    threshold_life: float | None
    threshold_mpa: float | None
    published_threshold_mpa: float | None
    points: tuple[SnPoint, ...]
    loglik: float
    bend_p_value: float | None
    failures: int
    runouts: int
    confidence: float
    bounds: Bounds
    warnings: tuple[str, ...]


def fit_sn(
    stress_mpa: ArrayLike,
    life: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    distribution: Scatter = "weibull",
    confidence: float = 0.9,
    bounds: Bounds = "likelihood",
    percents: Sequence[float] = PERCENTS,
    at_stress_mpa: ArrayLike | None = None,
    threshold_life: float | None = THRESHOLD_CYCLES,
) -> SnFit:
    """Fit a power-law S-N curve to failures and run-outs.

    Parameters
    ----------
    stress_mpa : (N,) array_like
        Each test's stress, in MPa.
    life : (N,) array_like
        Each test's length, in any one unit.
    failed : (N,) array_like of bool, optional
        1 for a failure and 0 for a run-out. By default all failed.
    distribution : {"weibull", "lognormal"}, optional
        Of life at one stress.
    confidence : float, optional
        Of the two-sided bounds, from 0.5 to 0.9999.
    bounds : {"likelihood", "wald"}, optional
        How they are found.
    percents : sequence of float, optional
        The percentages failed at which P-S-N points are wanted.
    at_stress_mpa : array_like, optional
        The stresses of those points, in MPa; by default up to eight of those tested.
    threshold_life : float or None, optional
        The threshold is the stress at which N95/95 is this life, whatever the `confidence`. None leaves it
        out.

    Returns
    -------
    SnFit
        The curve, its points and the threshold in MPa. Lives are in the unit of `life`.

    Raises
    ------
    DataError
        If a value is out of range, there are fewer than three failures or two stress levels, they do not
        scatter, or life does not fall as stress rises.
    """
    checks.one_of("distribution", distribution, get_args(Scatter))
    checks.one_of("bounds", bounds, get_args(Bounds))
    score, shares = _fit_checks.two_sided_score(confidence), _fit_checks.percentages(percents)
    if threshold_life is not None:
        checks.positive(threshold_life=threshold_life)
    stress, lives = checks.all_positive(stress_mpa, "stress"), checks.all_positive(life, "life")
    if stress.size != lives.size:
        raise DataError(f"there are {stress.size} stresses, but {lives.size} lives.")
    broke = np.ones(lives.size, bool) if failed is None else checks.flags(failed, lives.size, "failed")
    _fit_checks.check_failures(lives, broke, 3)
    y, ln_stress = np.log(lives), np.log(stress)
    if np.ptp(ln_stress[broke]) < _fit_checks.LEAST_SPREAD:
        raise DataError(
            "all failures are at one stress level, but a curve needs two. Use `relief stats fit`."
        )
    centre, span = float(ln_stress[broke].mean()), float(np.ptp(ln_stress))
    x = (ln_stress - centre) / span
    if np.std(y[broke] - np.polyval(np.polyfit(x[broke], y[broke], 1), x[broke])) < LEAST_SIGMA:
        raise DataError("the failures lie exactly on a line, so their scatter cannot be fitted.")
    family: Family = "extreme" if distribution == "weibull" else "normal"
    fit = Regression(family, y, broke, x)
    exponent = float(-fit.coefficients[1] / span)
    if exponent <= 0:
        raise DataError("life does not fall as stress rises. Check the columns, or test further apart.")

    def point(level: float, percent: float) -> SnPoint:
        z, at = standard_quantile(family, percent / 100), (math.log(level) - centre) / span
        low, high = (exp(fit.quantile_bound(z, side * score, bounds, at)) for side in (-1, 1))
        if not 0 < (estimate := exp(fit.quantile(z, at))) < math.inf:
            raise DataError(f"the life at a stress of {level:g} overflows. Choose one nearer to the tests.")
        return SnPoint(level, percent, estimate, low, high)

    levels = _levels(stress) if at_stress_mpa is None else checks.all_positive(at_stress_mpa, "stress")
    count, bend = int(broke.sum()), _bend(fit, x, y, broke)
    warnings = _fit_checks.few_failures(count, bounds)
    if bend is not None and bend < SIGNIFICANT_BEND:
        warnings.append(
            f"The data bend away from a power law (p = {bend:.2g}). The bounds do not cover this."
        )
    if levels.min() < stress.min() or levels.max() > stress.max():
        warnings.append(f"Lives outside {stress.min():g} to {stress.max():g} MPa are extrapolated.")
    threshold = published = None
    if threshold_life is not None:
        at, at_published = _thresholds(fit, math.log(threshold_life), count)
        threshold, published = (None if v is None else exp(centre + span * v) for v in (at, at_published))
        warnings += _threshold_doubts(threshold, threshold_life, stress[broke], lives)
    return SnFit(
        distribution=distribution,
        intercept=float(fit.coefficients[0] + exponent * centre),
        exponent=exponent,
        exponent_low=-fit.slope_bound(score, bounds) / span,
        exponent_high=-fit.slope_bound(-score, bounds) / span,
        sigma=fit.sigma,
        sigma_low=fit.sigma_bound(-score, bounds),
        sigma_high=fit.sigma_bound(score, bounds),
        shape=1 / fit.sigma if distribution == "weibull" else None,
        threshold_life=threshold_life,
        threshold_mpa=threshold,
        published_threshold_mpa=published,
        points=tuple(point(level, percent) for percent in shares for level in levels.tolist()),
        loglik=fit.loglik - float(y[broke].sum()),
        bend_p_value=bend,
        failures=count,
        runouts=lives.size - count,
        confidence=confidence,
        bounds=bounds,
        warnings=tuple(warnings),
    )


def _levels(stress: Floats, most: int = 8) -> Floats:
    levels = np.unique(stress)
    return levels[np.unique(np.linspace(0, levels.size - 1, most).round().astype(int))][::-1]


def _thresholds(fit: Regression, ln_life: float, failures: int) -> tuple[float | None, float | None]:
    """The x at which N95/95 is that life: by the likelihood, and by Li and Shen's scale/(SR·SC)."""
    z, score = standard_quantile(fit.family, 1 - N95_95), float(ndtri(N95_95))
    slope = float(fit.coefficients[1])
    if fit.slope_bound(score, "likelihood") >= 0:  # then the bound on life need not rise as stress falls
        return None, None
    estimate = (ln_life - fit.quantile(z, 0.0)) / slope
    sound = crossing(lambda x: fit.quantile_bound(z, -score, "likelihood", x) - ln_life, estimate, 0.25)
    ln_sc = fit.sigma * math.log(chi2.ppf(N95_95, 2 * failures) / (2 * failures))
    published = estimate + ln_sc / slope if fit.family == "extreme" else None
    return (sound, published) if math.isfinite(sound) else (None, None)


def _threshold_doubts(threshold: float | None, life: float, failed_at: Floats, lives: Floats) -> list[str]:
    if threshold is None:
        return ["The exponent is too uncertain to give a threshold. Test more, at stresses further apart."]
    if failed_at.min() <= threshold <= failed_at.max() and life <= lives.max():
        return []
    return [
        f"The threshold is extrapolated: failures were seen at {failed_at.min():g} to {failed_at.max():g} "
        f"MPa, and the longest test lasted {lives.max():g}. The power law may not hold that far."
    ]


def _bend(line: Regression, x: Floats, y: Floats, failed: NDArray[np.bool_]) -> float | None:
    """The p-value of a quadratic term, by the likelihood ratio; None if the data are too few to tell."""
    if np.unique(x[failed]).size < 3 or failed.sum() < _fit_checks.FEW_FAILURES:
        return None
    try:
        curve = Regression(line.family, y, failed, np.column_stack([x, x**2]))
    except DataError:  # the failures lie exactly on a parabola
        return 0.0
    return float(chi2.sf(2 * (curve.loglik - line.loglik), 1))
