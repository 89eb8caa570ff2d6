"""From the cracks found to the cracks present: Ignatovich and Karuskevich, equations 1.3 to 1.8."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import tanhsinh
from scipy.special import gammaincc, gammaln

from relief.errors import DataError
from relief.stats import checks
from relief.stats._censored import exp
from relief.stats.checks import Floats
from relief.stats.cracks.pod_curve import PodCurve

BOOK_MU, BOOK_SHAPE = 0.0314, 2.0  # found lengths with a mean of 5 mm
LOW_POD = 0.05  # a crack found against such odds stands for 20 or more, and sways the total
CURVE_POINTS = 40
LAST_HAZARD = 6.0  # the curve ends where all but exp(-6) of the found cracks are shorter
LARGEST_LOG = 600.0  # the exponential of this still fits a float
_UNBOUNDED = (
    "the POD is so near zero for the smallest cracks that the number missed has no finite estimate. "
    "Give a minimum size, below which cracks are not counted."
)


@dataclass(frozen=True)
class MissedCracks:
    """Shares are of all cracks that were there, from `min_size` up. Counts need a list of found cracks.

    `missed_share_above` is the book's H(a): the chance that a crack is longer than `above` and was missed.
    `exceedance` holds rows of a size, and the shares that are longer: present, and missed.
    """

    overall_detection: float
    mean_found_size: float
    min_size: float
    above: float
    missed_share_above: float
    exceedance: tuple[tuple[float, float, float], ...]
    found_count: int | None = None
    present_count: float | None = None
    present_count_error: float | None = None
    missed_count_above: float | None = None
    chance_any_missed_above: float | None = None
    warnings: tuple[str, ...] = ()


def missed_cracks(
    found: ArrayLike, curve: PodCurve, *, above: float | None = None, min_size: float = 0.0
) -> MissedCracks:
    """Estimate the cracks that an inspection missed. Each one found stands for 1/POD cracks of its size.

    Parameters
    ----------
    found : (N,) array_like
        The sizes of the cracks found, in the curve's unit.
    curve : PodCurve
        Of the inspection.
    above : float, optional
        The size beyond which missed cracks matter; by default the mean found size.
    min_size : float, optional
        Smaller cracks are not counted.

    Returns
    -------
    MissedCracks
        The shares and counts of cracks present and missed.

    Raises
    ------
    DataError
        If a size is out of range, a crack was found where the POD is zero, or none is longer than `above`.
    """
    _check_sizes(above=above, min_size=min_size)
    given = checks.all_positive(found, "found size")
    sizes = given[given >= min_size]
    if not sizes.size or sizes.max() > 1e100:
        raise DataError("no found crack reaches the minimum size, or one is too large to compute with.")
    ln_hit, ln_miss = curve._logs(sizes)
    if ln_hit.min() < -LARGEST_LOG / 2:
        raise DataError(f"a crack of {sizes.min():g} was found where the POD is zero. Check curve and unit.")
    missed = np.exp(ln_miss - ln_hit)
    present = float(sizes.size + missed.sum())
    above = float(sizes.mean()) if above is None else above
    count = float(missed[sizes > above].sum())
    warnings = []
    if given.size > sizes.size:
        warnings.append(f"{given.size - sizes.size} cracks below the minimum size are left out.")
    if ln_hit.min() < math.log(LOW_POD):
        warnings.append(
            f"The crack of {sizes.min():g} alone stands for {1 + missed.max():.3g} cracks, so the total is "
            "unsure. Check the unit, or give a minimum size."
        )
    if above >= sizes.max():
        raise DataError(
            f"no crack longer than {above:g} was found, so the list cannot tell how many were missed. "
            "Ask about a smaller size."
        )
    steps = np.linspace(min_size, sizes.max(), CURVE_POINTS).tolist()
    return MissedCracks(
        overall_detection=sizes.size / present,
        mean_found_size=float(sizes.mean()),
        min_size=min_size,
        above=above,
        missed_share_above=count / present,
        exceedance=tuple(
            (a, float((1 + missed[sizes > a]).sum() / present), float(missed[sizes > a].sum() / present))
            for a in steps
        ),
        found_count=sizes.size,
        present_count=present,
        present_count_error=math.sqrt((missed * (1 + missed)).sum()),
        missed_count_above=count,
        chance_any_missed_above=-math.expm1(-count),
        warnings=tuple(warnings),
    )


def missed_cracks_from_density(
    curve: PodCurve,
    *,
    mu: float = BOOK_MU,
    shape: float = BOOK_SHAPE,
    above: float | None = None,
    min_size: float = 0.0,
) -> MissedCracks:
    """Estimate the share of cracks missed, from a Weibull density of the sizes found.

    Parameters
    ----------
    curve : PodCurve
        Of the inspection. All sizes are in its unit.
    mu, shape : float, optional
        Constants of the density mu·shape·a^(shape - 1)·exp(-mu·a^shape); by default the book's, for mm.
    above : float, optional
        The size beyond which missed cracks matter; by default the mean found size.
    min_size : float, optional
        Smaller cracks are not counted.

    Returns
    -------
    MissedCracks
        The shares of cracks present and missed. The counts are None.

    Raises
    ------
    DataError
        If a value is out of range, or the number of small cracks missed has no finite estimate.
    """
    checks.positive(mu=mu, shape=shape)
    _check_sizes(above=above, min_size=min_size)
    if min_size <= curve.threshold and not _converges(curve, shape):
        raise DataError(_UNBOUNDED)

    def hazard(size: float) -> float:
        return exp(math.log(mu) + shape * math.log(size)) if size else 0.0

    start = hazard(min_size)
    ln_mean = float(gammaln(1 + 1 / shape)) - math.log(mu) / shape
    if start > LAST_HAZARD or not abs(ln_mean) < LARGEST_LOG / 3 or not 0.1 <= shape <= 100:
        raise DataError("mu, shape and the minimum size leave no cracks of a size that can be computed with.")
    mean = math.exp(ln_mean + start) * float(gammaincc(1 + 1 / shape, start))
    above = mean if above is None else above
    sizes = np.linspace(min_size, ((start + LAST_HAZARD) / mu) ** (1 / shape), CURVE_POINTS).tolist()
    lowers = np.clip([hazard(size) for size in (above, *sizes)], start, LARGEST_LOG)

    def missed_density(ln_hazard: Floats) -> Floats:
        """Over the logarithm of the hazard, the steep rise towards size zero becomes a gentle tail."""
        ln_size = (ln_hazard - math.log(mu)) / shape
        ln_hit, ln_miss = curve._logs_of_log(ln_size)
        return np.exp(ln_miss - ln_hit + ln_hazard + start - np.exp(ln_hazard))

    with np.errstate(all="ignore"):
        integral = tanhsinh(
            missed_density, np.log(lowers), math.log(LARGEST_LOG + 100), atol=1e-13, rtol=1e-9
        )
    if not integral.success.all() or not integral.integral.max() < 1e12:
        raise DataError(_UNBOUNDED)
    detection = 1 / (1 + float(integral.integral[1]))
    missed = integral.integral * detection
    present = missed + detection * np.exp(start - lowers)
    return MissedCracks(
        overall_detection=detection,
        mean_found_size=mean,
        min_size=min_size,
        above=above,
        missed_share_above=float(missed[0]),
        exceedance=tuple(zip(sizes, present[1:].tolist(), missed[1:].tolist(), strict=True)),
    )


def _converges(curve: PodCurve, shape: float) -> bool:
    """Whether density/POD can be integrated from a size at which the POD may be zero."""
    if curve.threshold:
        return False
    return curve.model == "probit" or (curve.model != "log-probit" and curve.slope < shape)


def _check_sizes(**sizes: float | None) -> None:
    given = {name: size for name, size in sizes.items() if size is not None}
    checks.each(given, lambda size: 0 <= size < math.inf, "be a size of zero or more")
