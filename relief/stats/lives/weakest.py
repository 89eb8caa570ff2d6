"""Size effect: the weakest of n like, independent elements has F = 1 - (1 - F)^n. Dmytriienko, section 6."""

import math
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from scipy import stats

from relief.errors import DataError
from relief.stats import checks
from relief.stats._fit_checks import percentages
from relief.stats.lives.demonstrate import LifeLaw

MOST_ELEMENTS = 1e12
# The mean and deviation are sums over a normal score, on which the smooth integrands converge at once.
_SCORES = np.linspace(-12, 12, 481)
LARGEST_VARIATION = 10.0  # beyond it, the tail outruns those scores
NEGATIVE_SHARE = 0.001  # more of the weakest below zero is worth a warning


@dataclass(frozen=True)
class WeakestLink:
    """The life or strength of the weakest element, in the unit given. `quantile` is at `percent` failed."""

    distribution: LifeLaw
    elements: float
    element_mean: float
    element_deviation: float
    median: float
    mean: float
    deviation: float
    median_deviations_below: float
    size_factor: float
    percent: float
    quantile: float
    at: float | None
    element_probability: float | None
    probability: float | None
    warnings: tuple[str, ...]


def weakest_link(
    elements: float,
    *,
    distribution: LifeLaw = "normal",
    mean: float | None = None,
    deviation: float | None = None,
    shape: float | None = None,
    scale: float | None = None,
    percent: float = 1.0,
    at: float | None = None,
) -> WeakestLink:
    """Find the life or strength of the weakest of several like, independent elements.

    Parameters
    ----------
    elements : float
        How many, from 1 to 1e12. It may be a ratio of volumes or areas.
    distribution : {"normal", "lognormal", "weibull"}, optional
        Of one element.
    mean, deviation : float, optional
        Of a normal or lognormal element, which needs both, in any one unit.
    shape, scale : float, optional
        Of a Weibull element, which needs both.
    percent : float, optional
        The percentage failed at which the quantile is wanted.
    at : float, optional
        A life or stress at which the chance of failure is wanted.

    Returns
    -------
    WeakestLink
        In the element's unit. `size_factor` is the weakest's median over one element's.

    Raises
    ------
    DataError
        If the constants given are not those of the distribution, or a value is out of range.
    """
    if not 1 <= elements <= MOST_ELEMENTS:
        raise DataError(f"elements is {elements:g}, but must lie from 1 to {MOST_ELEMENTS:g}.")
    percentages(percent)
    element = _element(distribution, mean, deviation, shape, scale)

    def value(ln_survival: Any) -> Any:
        """From the nearer tail, which keeps the digits."""
        each = np.asarray(ln_survival) / elements
        return np.where(each > -1, element.ppf(-np.expm1(each)), element.isf(np.exp(each)))

    values, weights = value(stats.norm.logsf(_SCORES)), stats.norm.pdf(_SCORES)
    average = float(np.average(values, weights=weights))
    median = float(value(math.log(0.5)))
    single = whole = None
    if at is not None:
        checks.positive(at=at)
        with np.errstate(all="ignore"):
            single, whole = float(element.cdf(at)), abs(math.expm1(elements * float(element.logsf(at))))
    negative = -math.expm1(elements * float(element.logsf(0)))
    warning = f"A share of {negative:.2g} of the weakest is below zero. Prefer lognormal or weibull."
    return WeakestLink(
        distribution=distribution,
        elements=elements,
        element_mean=float(element.mean()),
        element_deviation=float(element.std()),
        median=median,
        mean=average,
        deviation=math.sqrt(np.average((values - average) ** 2, weights=weights)),
        median_deviations_below=float((element.mean() - median) / element.std()),
        size_factor=float(median / element.median()),
        percent=percent,
        quantile=float(value(math.log1p(-percent / 100))),
        at=at,
        element_probability=single,
        probability=whole,
        warnings=(warning,) if negative > NEGATIVE_SHARE else (),
    )


def _element(
    distribution: LifeLaw,
    mean: float | None,
    deviation: float | None,
    shape: float | None,
    scale: float | None,
) -> Any:
    """One element's distribution, as SciPy's."""
    checks.one_of("distribution", distribution, get_args(LifeLaw))
    if distribution == "weibull":
        if shape is None or scale is None or (mean, deviation) != (None, None):
            raise DataError("a weibull element needs a shape and a scale, and no mean or deviation.")
        if not (0.2 <= shape <= 1000 and 1e-100 < scale < 1e100):
            raise DataError(
                "the shape must lie from 0.2 to 1000, and the scale be an ordinary number above 0."
            )
        return stats.weibull_min(shape, scale=scale)
    if mean is None or deviation is None or (shape, scale) != (None, None):
        raise DataError(f"a {distribution} element needs a mean and a deviation, and no shape or scale.")
    checks.positive(mean=mean, deviation=deviation)
    if not (1e-6 <= deviation / mean <= LARGEST_VARIATION and 1e-100 < mean < 1e100):
        raise DataError("the deviation must be 1e-6 to 10 times the mean, and the mean an ordinary number.")
    if distribution == "normal":
        return stats.norm(mean, deviation)
    variance = math.log1p((deviation / mean) ** 2)
    return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
