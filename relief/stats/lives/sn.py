"""S-N curves with run-outs: a power law, a parabola in ln(stress), or a power law with a fatigue limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ndtri
from scipy.stats import chi2

from relief.errors import DataError
from relief.stats import _fit_checks, checks
from relief.stats._censored import Bounds, Regression, exp, standard_quantile
from relief.stats._newton import crossing
from relief.stats.checks import Floats
from relief.stats.lives._sn_forms import Polynomial, SnData, WithLimit

Scatter = Literal["weibull", "lognormal"]
Form = Literal["line", "quadratic", "fatigue-limit"]
PERCENTS = (5.0, 50.0)
THRESHOLD_CYCLES = 1e7
N95_95 = 0.95  # both the reliability and the one-sided confidence
SIGNIFICANT_BEND = 0.05
LEAST_FOR_A_BEND = 5  # failures: one more than the parameters
THRESHOLD_STEPS = 8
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
class SnForm:
    """How well one form fits. The lowest `aic` is the best, and a difference under 2 means little."""

    form: Form
    parameters: int
    loglik: float
    aic: float


@dataclass(frozen=True)
class SnFit:
    """Lives are in the unit of the data. `shape` is Weibull's, 1/sigma.

    `coefficients` are of the powers of ln(stress - fatigue limit). Only a line's exponent has bounds.
    """

    distribution: Scatter
    intercept: float
    exponent: float
    exponent_low: float | None
    exponent_high: float | None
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
    form: Form
    coefficients: tuple[float, ...]
    fatigue_limit_mpa: float | None
    fatigue_limit_low_mpa: float | None
    fatigue_limit_high_mpa: float | None
    valid_mpa: tuple[float, float] | None  # the only stresses at which a quadratic gives lives
    comparison: tuple[SnForm, ...]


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
    form: Form = "line",
    load_unit: str = "MPa",
) -> SnFit:
    """Fit an S-N curve to failures and run-outs.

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
    form : {"line", "quadratic", "fatigue-limit"}, optional
        ln(life) is a line or a parabola in ln(stress), or a line in ln(stress - limit).
    load_unit : str, optional
        What messages call the unit of the loads, if they are strains. Every field in MPa is then in it.

    Returns
    -------
    SnFit
        The curve, its points and the threshold in MPa. Lives are in the unit of `life`.

    Raises
    ------
    DataError
        If a value is out of range, there are fewer than three failures or two stress levels, they do not
        scatter, life does not fall as stress rises, or a quadratic is asked for a life beyond its range.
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
    checks.one_of("form", form, get_args(Form))
    data = SnData("extreme" if distribution == "weibull" else "normal", stress, np.log(lives), broke)
    curves = _curves(data, form)
    curve, count = curves[form], int(broke.sum())
    best = curve.best if isinstance(curve, WithLimit) else curve
    falling = best.falling_range(float(stress.min()), float(stress.max()))
    valid = falling if form == "quadratic" else None
    if form == "fatigue-limit" and bounds == "wald":
        raise DataError("Wald bounds do not hold for a fitted limit. Use likelihood bounds.")

    def point(level: float, percent: float) -> SnPoint:
        z = standard_quantile(data.family, percent / 100)
        life, low, high = (exp(curve.ln_life(z, level, side * score, bounds)) for side in (0, -1, 1))
        if not 0 < life < math.inf and level > best.limit:
            raise DataError(f"the life at a stress of {level:g} overflows. Choose one nearer to the tests.")
        return SnPoint(level, percent, life, low, high)

    levels = _levels_within(stress, at_stress_mpa, valid, load_unit)
    comparison = tuple(_compared(name, one, float(data.y[broke].sum())) for name, one in curves.items())
    bend = _bend(comparison, data)
    warnings = [*_fit_checks.few_failures(count, bounds), *_form_doubts(form, comparison, bend, best)]
    if valid and valid != (stress.min(), stress.max()):
        warnings.append(
            f"The parabola turns back, so it holds only from {valid[0]:.4g} to {valid[1]:.4g} {load_unit}."
        )
    if levels.min() < stress.min() or levels.max() > stress.max():
        warnings.append(f"Lives outside {stress.min():g} to {stress.max():g} {load_unit} are extrapolated.")
    threshold = published = None
    if threshold_life is not None:
        if form == "line":
            found = _thresholds(best.fit, math.log(threshold_life), count)
            threshold, published = (None if x is None else exp(best.centre + best.span * x) for x in found)
        else:
            threshold = _curved_threshold(curve, data, math.log(threshold_life), valid)
        warnings += _threshold_doubts(threshold, threshold_life, data, form, load_unit)
    fit, is_line = best.fit, form == "line"
    allowed = curve.envelope(score) if isinstance(curve, WithLimit) else [(best, score)]
    limits = (
        (best.limit, allowed[0][0].limit, allowed[-1][0].limit) if form == "fatigue-limit" else (None,) * 3
    )
    return SnFit(
        distribution=distribution,
        intercept=best.coefficients[0],
        exponent=-best.coefficients[1],
        exponent_low=-fit.slope_bound(score, bounds) / best.span if is_line else None,
        exponent_high=-fit.slope_bound(-score, bounds) / best.span if is_line else None,
        sigma=fit.sigma,
        sigma_low=min(one.fit.sigma_bound(-left, bounds) for one, left in allowed),
        sigma_high=max(one.fit.sigma_bound(left, bounds) for one, left in allowed),
        shape=1 / fit.sigma if distribution == "weibull" else None,
        threshold_life=threshold_life,
        threshold_mpa=threshold,
        published_threshold_mpa=published,
        points=tuple(point(level, percent) for percent in shares for level in levels.tolist()),
        loglik=next(one.loglik for one in comparison if one.form == form),
        bend_p_value=bend,
        failures=count,
        runouts=lives.size - count,
        confidence=confidence,
        bounds=bounds,
        warnings=tuple(warnings),
        form=form,
        coefficients=tuple(best.coefficients),
        fatigue_limit_mpa=limits[0],
        fatigue_limit_low_mpa=limits[1],
        fatigue_limit_high_mpa=limits[2],
        valid_mpa=valid,
        comparison=comparison,
    )


def _curves(data: SnData, wanted: Form) -> dict[Form, Polynomial | WithLimit]:
    """Every form that the data can support. Raises DataError if the wanted one is not among them."""
    x, y = np.log(data.load[data.failed]), data.y[data.failed]
    if np.ptp(x) < _fit_checks.LEAST_SPREAD:
        raise DataError(
            "all failures are at one stress level, but a curve needs two. Use `relief stats fit`."
        )
    if np.std(y - np.polynomial.Polynomial.fit(x, y, 1)(x)) < LEAST_SIGMA:
        raise DataError("the failures lie exactly on a line, so their scatter cannot be fitted.")
    curves: dict[Form, Polynomial | WithLimit] = {"line": Polynomial(data, 1)}
    if np.unique(x).size < 3 or x.size < LEAST_FOR_A_BEND:
        if wanted != "line":
            raise DataError(f"a curved form needs {LEAST_FOR_A_BEND} failures, at three stresses or more.")
        return curves
    for form in ("quadratic", "fatigue-limit"):
        try:
            curves[form] = Polynomial(data, 2) if form == "quadratic" else WithLimit(data)
        except DataError:
            if form == wanted:
                raise
    return curves


def _compared(form: Form, curve: Polynomial | WithLimit, sum_of_ln_lives: float) -> SnForm:
    loglik = (curve.best if isinstance(curve, WithLimit) else curve).fit.loglik - sum_of_ln_lives
    parameters = 3 if form == "line" else 4
    return SnForm(form, parameters, loglik, 2 * (parameters - loglik))


def _form_doubts(form: Form, comparison: Sequence[SnForm], bend: float | None, best: Polynomial) -> list[str]:
    if form == "line" and bend is not None and bend < SIGNIFICANT_BEND:
        better = min(comparison, key=lambda one: one.aic).form
        cure = f" Try --form {better}." if better != "line" else ""
        return [f"The data bend away from a power law (p = {bend:.2g}). The bounds do not cover this.{cure}"]
    if form == "fatigue-limit" and not best.limit:
        return ["The data show no fatigue limit above zero, so this is the line."]
    if form == "fatigue-limit":
        return [
            "The fatigue limit is taken as the same for every specimen. Do not take it for a safe stress."
        ]
    return []


def _levels_within(
    stress: Floats, asked: ArrayLike | None, valid: tuple[float, float] | None, unit: str
) -> Floats:
    low, high = valid or (0, math.inf)
    if asked is None:
        return _levels(stress[(low <= stress) & (stress <= high)])
    levels = checks.all_positive(asked, "stress")
    if levels.min() < low or levels.max() > high:
        raise DataError(
            f"a parabola turns back, so it is never extrapolated, and gives lives only from {low:.4g} to "
            f"{high:.4g} {unit}. Choose a load within that, or another form."
        )
    return levels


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


def _curved_threshold(
    curve: Polynomial | WithLimit, data: SnData, ln_life: float, valid: tuple[float, float] | None
) -> float | None:
    """The highest load at which N95/95 is that life, if there is one where the curve holds."""
    z, score = standard_quantile(data.family, 1 - N95_95), float(ndtri(N95_95))

    def excess(load: float) -> float:
        return float(np.clip(curve.ln_life(z, load, -score) - ln_life, -1e3, 1e3))

    low, high = valid or (data.load.min() / 10, data.load.max())
    for above, below in pairwise(np.geomspace(high, low, THRESHOLD_STEPS).tolist()):
        if excess(below) >= 0:
            return float(brentq(excess, below, above, rtol=1e-6)) if excess(above) < 0 else None
    return None


def _threshold_doubts(threshold: float | None, life: float, data: SnData, form: Form, unit: str) -> list[str]:
    failed_at, longest = data.load[data.failed], math.exp(data.y.max())
    if threshold is None and form != "line":
        return ["There is no threshold where this form holds. Test at lower loads."]
    if threshold is None:
        return ["The exponent is too uncertain to give a threshold. Test more, at stresses further apart."]
    if failed_at.min() <= threshold <= failed_at.max() and math.log(life) <= data.y.max():
        return []
    return [
        f"The threshold is extrapolated: failures were seen at {failed_at.min():g} to {failed_at.max():g} "
        f"{unit}, and the longest test lasted {longest:g}. The curve may not hold that far."
    ]


def _bend(comparison: Sequence[SnForm], data: SnData) -> float | None:
    """The p-value of a quadratic term, by the likelihood ratio; None if the data are too few to tell."""
    if np.unique(data.load[data.failed]).size < 3 or data.failed.sum() < _fit_checks.FEW_FAILURES:
        return None
    loglik = {one.form: one.loglik for one in comparison}
    # Without a quadratic, the failures lie exactly on a parabola.
    return float(chi2.sf(2 * (loglik.get("quadratic", math.inf) - loglik["line"]), 1))
