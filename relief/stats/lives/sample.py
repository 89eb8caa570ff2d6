"""Confidence intervals for the mean and deviation of a normal sample: Dmytriienko, section 7.4."""

import math
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike
from scipy import stats

from relief.errors import DataError
from relief.stats import _fit_checks, checks
from relief.stats.lives.demonstrate import MOST_ARTICLES


@dataclass(frozen=True)
class SampleIntervals:
    """`deviation` has the divisor count - 1. The shares failed by `at` are as in the source's table 3."""

    count: int
    mean: float
    mean_low: float
    mean_high: float
    deviation: float
    deviation_low: float
    deviation_high: float
    variation: float
    confidence: float
    at: float | None = None
    failed_if_normal: float | None = None
    failed_if_lognormal: float | None = None
    warnings: tuple[str, ...] = ()


def sample_intervals(
    values: ArrayLike, *, confidence: float = 0.9, at: float | None = None
) -> SampleIntervals:
    """Find confidence intervals for the mean and the deviation of a normal sample.

    Parameters
    ----------
    values : (N,) array_like
        Lives or strengths in any one unit, none of them a run-out.
    confidence : float, optional
        Two-sided, from 0.5 to 0.9999.
    at : float, optional
        A value, in that unit, by which the share failed is wanted.

    Returns
    -------
    SampleIntervals
        The mean and the deviation with their bounds, in the unit of `values`.

    Raises
    ------
    DataError
        If there are fewer than two values, they are all alike, or a value is out of range.
    """
    sample = checks.all_positive(values, "values")
    _fit_checks.check_failures(sample, sample > 0, 2)
    mean, deviation = float(sample.mean()), float(sample.std(ddof=1))
    return summary_intervals(mean=mean, deviation=deviation, count=sample.size, confidence=confidence, at=at)


def summary_intervals(
    *, mean: float, deviation: float, count: int, confidence: float = 0.9, at: float | None = None
) -> SampleIntervals:
    """Find the intervals of `sample_intervals` from a sample's mean, deviation and size.

    Parameters
    ----------
    mean, deviation : float
        In the same unit. The deviation has the divisor count - 1.
    count : int
        The sample's size; at least 2.
    confidence : float, optional
        Two-sided, from 0.5 to 0.9999.
    at : float, optional
        A value, in that unit, by which the share failed is wanted.

    Returns
    -------
    SampleIntervals
        The mean and the deviation with their bounds, in the unit of `mean`.

    Raises
    ------
    DataError
        If a value is out of range.
    """
    checks.positive(mean=mean, deviation=deviation)
    _fit_checks.two_sided_score(confidence)
    if not (2 <= count <= MOST_ARTICLES and count == int(count)):
        raise DataError(f"a sample's size must be a whole number from 2 to {MOST_ARTICLES}.")
    variation, freedom = deviation / mean, count - 1
    if not 1e-12 < variation < 1e12 or mean > 1e100:
        raise DataError("the mean or the deviation is too large or too small to compute with.")
    reach = float(stats.t.ppf((1 + confidence) / 2, freedom)) * deviation / math.sqrt(count)
    high, low = (deviation * math.sqrt(freedom / limit) for limit in stats.chi2.interval(confidence, freedom))
    result = SampleIntervals(
        int(count), mean, mean - reach, mean + reach, deviation, low, high, variation, confidence
    )
    if reach > mean:
        warning = "The mean's interval reaches below zero: the scatter is too wide for a normal law."
        result = replace(result, warnings=(warning,))
    if at is None:
        return result
    checks.positive(at=at)
    sigma = math.sqrt(math.log1p(variation**2))
    return replace(
        result,
        at=at,
        failed_if_normal=float(stats.norm.cdf((at - mean) / deviation)),
        failed_if_lognormal=float(stats.norm.cdf((math.log(at) - math.log(mean)) / sigma + sigma / 2)),
    )
