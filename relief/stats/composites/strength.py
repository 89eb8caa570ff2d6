"""A composite's static strength, and what is left of it after cycling (Karimbaev; Schaff and Davidson)."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from relief.errors import DataError
from relief.stats._fit_checks import LEAST_SPREAD
from relief.stats._float_range import in_range
from relief.stats.checks import all_positive, not_negative, positive
from relief.stats.composites.curves import StaticStrength
from relief.stats.lives.distributions import Distribution, Method, fit_life

FEW_TESTS = 30  # with fewer, even the shape is uncertain by a quarter or more


@dataclass(frozen=True)
class StrengthFit:
    """The bounds of the threshold are two-sided at 0.9; a fit by moments or without a threshold has none."""

    strength: StaticStrength
    threshold_low_mpa: float | None
    threshold_high_mpa: float | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class ResidualStrength:
    """`distribution` is (8-10); `schaff_davidson_mpa` is (2), starting from the mean static strength."""

    distribution: StaticStrength
    mean_mpa: float
    deviation_mpa: float
    schaff_davidson_mpa: float
    warnings: tuple[str, ...]


def fit_static_strength(
    strength_mpa: ArrayLike, *, threshold: bool = True, method: Method = "likelihood"
) -> StrengthFit:
    """Fit the Weibull distribution (7) to static tests.

    Parameters
    ----------
    strength_mpa : (N,) array_like
        Each specimen's strength, in MPa.
    threshold : bool, optional
        Fit a threshold too. Otherwise the distribution starts at zero.
    method : {"likelihood", "moments"}, optional
        Moments need `threshold`, and give no bounds.

    Returns
    -------
    StrengthFit
        The distribution, and the 90 % bounds on its threshold in MPa.

    Raises
    ------
    DataError
        If the tests are too few or all alike, or no threshold fits between zero and the weakest specimen.
    """
    values = all_positive(strength_mpa, "strength")
    distribution: Distribution = "weibull3" if threshold else "weibull"
    if values.size > 1 and values.max() - values.min() <= LEAST_SPREAD * values.max():
        raise DataError("all failures have the same strength, so their scatter cannot be fitted.")
    fit = fit_life(values, distribution=distribution, method=method, b_percents=(50,))
    assert fit.location is not None and fit.scale is not None and fit.shape is not None
    if not 0 <= fit.location < values.min():
        raise DataError(
            f"the fitted threshold, {fit.location:.4g} MPa, is not between zero and the weakest specimen. "
            "Fit the 2-parameter Weibull."
        )
    warnings = []
    if fit.location:
        known = "It has no bounds by this method"
        if fit.location_low is not None:
            known = f"The tests allow {fit.location_low:.4g} to {fit.location_high:.4g} MPa (90 % confidence)"
        warnings.append(
            f"The threshold of {fit.location:.4g} MPa acts as a fatigue limit, "
            f"which static tests cannot prove. {known}. The 2-parameter Weibull has no such limit."
        )
    elif threshold:
        warnings.append("The tests show no threshold above zero, so this is the 2-parameter fit.")
    if values.size < FEW_TESTS:
        warnings.append(f"Only {values.size} tests. The curve rests on their weakest tail, which needs more.")
    found = StaticStrength(fit.location, fit.scale, fit.shape)
    return StrengthFit(found, fit.location_low, fit.location_high, tuple(warnings))


@in_range
def schaff_davidson_strength(
    static_mpa: float, *, stress_mpa: float, cycles: float, life_cycles: float, degradation: float = 1
) -> float:
    """Strength in MPa (2). `degradation` is 1 for a linear fall, and far above 1 for sudden death."""
    positive(static_mpa=static_mpa, stress_mpa=stress_mpa, life_cycles=life_cycles, degradation=degradation)
    not_negative(cycles=cycles)
    if stress_mpa >= static_mpa:
        raise DataError(f"{stress_mpa:g} MPa is not below the static strength, {static_mpa:g} MPa.")
    if cycles > life_cycles:
        raise DataError(f"{cycles:g} cycles is past the life of {life_cycles:g}: no strength is left.")
    return static_mpa - (static_mpa - stress_mpa) * (cycles / life_cycles) ** degradation


@in_range
def residual_strength(
    static: StaticStrength, *, stress_mpa: float, cycles: float, life_cycles: float, degradation: float = 1
) -> ResidualStrength:
    """Find the distribution of a composite's strength after part of its life.

    Parameters
    ----------
    static : StaticStrength
        The strength before cycling.
    stress_mpa : float
        The peak stress of the cycles, in MPa.
    cycles, life_cycles : float
        The cycles carried so far, and the life at that stress.
    degradation : float, optional
        1 for a linear fall of strength, and far above 1 for sudden death.

    Returns
    -------
    ResidualStrength
        The distribution with its mean and deviation, and Schaff and Davidson's value, in MPa.

    Raises
    ------
    DataError
        If the stress is not below the mean strength, less than a cycle of life is left, or a value is out
        of range.
    """
    single = schaff_davidson_strength(
        static.mean_mpa,
        stress_mpa=stress_mpa,
        cycles=cycles,
        life_cycles=life_cycles,
        degradation=degradation,
    )
    if cycles >= life_cycles - 1:
        raise DataError(f"{cycles:g} cycles is within one cycle of the life of {life_cycles:g}.")
    worn = (cycles / (life_cycles - 1)) ** degradation
    if worn == 1:
        raise DataError(f"With a degradation exponent of {degradation:g}, no reserve of strength is left.")
    left = StaticStrength(
        stress_mpa * worn + (1 - worn) * static.threshold_mpa, static.scale_mpa * (1 - worn), static.shape
    )
    warning = (
        "The residual strength takes the life as known, so its scatter shrinks to nothing at failure. "
        "No tests confirm that, and it leaves out the parts that have failed already."
    )
    return ResidualStrength(left, left.mean_mpa, left.deviation_mpa, single, (warning,))
