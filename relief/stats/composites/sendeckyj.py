"""Sendeckyj's equivalent static strength, and the scatter of life that it implies (Li and Shen)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize_scalar

from relief.errors import DataError
from relief.stats import checks
from relief.stats._censored import Regression
from relief.stats._float_range import in_range
from relief.stats.checks import Floats, not_negative
from relief.stats.lives.distributions import fit_life

S_RANGE = (1e-3, 1.0)  # laminates lie near 0.03 to 0.15
LARGEST_C = 10.0  # far above 1, C only rescales the strengths
LEAST_WEAR = 0.01  # C times the longest life; with less, cycling would leave no trace
C_STEPS = 16
FEWEST_MEASURED = 6  # four constants are fitted
LARGEST_SHAPE = 1000.0  # strengths within 0.1 % of each other are not test results
ONE_LEVEL = 1.02  # stresses within 2 % are one level, measured on slightly different sections
OVERSTATED = 1.25  # where S·α is this much above the effective shape, the user is told
FEW_SERIES = 3


@dataclass(frozen=True)
class EquivalentSpecimen:
    """`failed` is in cycling. Where `censored`, the equivalent strength is only a lower limit."""

    stress_mpa: float
    cycles: float
    failed: bool
    censored: bool
    equivalent_strength_mpa: float


@dataclass(frozen=True)
class SendeckyjFit:
    """`life_shape` is S·α (16), true of lives far above 1/C; `effective_life_shape` is at the tested lives.

    The bounds of the strength shape take S and C as known.
    """

    s: float
    c: float
    strength_shape: float
    strength_shape_low: float | None
    strength_shape_high: float | None
    strength_scale_mpa: float
    life_shape: float
    effective_life_shape: float
    specimens: tuple[EquivalentSpecimen, ...]
    warnings: tuple[str, ...]

    @in_range
    def stress(self, cycles: float, *, survival: float = 0.5) -> float:
        """The peak stress in MPa at which this share survives `cycles` (10)."""
        checks.probability(survival=survival)
        checks.at_least_one(cycles=cycles)
        strength = self.strength_scale_mpa * (-math.log(survival)) ** (1 / self.strength_shape)
        return strength / (1 + (cycles - 1) * self.c) ** self.s


@in_range
def fit_sendeckyj(
    stress_mpa: ArrayLike,
    cycles: ArrayLike,
    residual_mpa: Sequence[float | None] | None = None,
    failed: ArrayLike | None = None,
    *,
    constants: tuple[float, float] | None = None,
    confidence: float = 0.9,
) -> SendeckyjFit:
    """Fit Sendeckyj's wear-out model to tests at one stress ratio.

    S and C are those that give the equivalent static strengths their highest Weibull shape.

    Parameters
    ----------
    stress_mpa : (N,) array_like
        Each specimen's peak stress, or its strength in a static test, in MPa.
    cycles : (N,) array_like
        The cycles that it carried; 0 or 1 for a static test.
    residual_mpa : sequence of float or None, optional
        Each run-out's residual strength in MPa, and None for other specimens.
    failed : (N,) array_like of bool, optional
        0 for a run-out. By default, the run-outs are those with a residual strength above their stress.
    constants : (float, float), optional
        S and C, if they are known and not to be fitted.
    confidence : float, optional
        Of the two-sided bounds on the strength shape, from 0.5 to 0.9999.

    Returns
    -------
    SendeckyjFit
        S, C, the shapes of strength and life, and each specimen's equivalent strength in MPa.

    Raises
    ------
    DataError
        If the lists disagree, there are fewer than six failures and strengths or two stress levels, or life
        does not fall as stress rises.
    """
    stress, count = checks.all_positive(stress_mpa, "stress"), checks.finite(cycles, "cycles")
    not_negative(cycles=count.min())
    if count.size != stress.size or (residual_mpa is not None and len(residual_mpa) != stress.size):
        raise DataError(
            "each specimen needs one stress, one count of cycles and one residual strength or None."
        )
    if ((count > 0) & (count < 1)).any():
        raise DataError("a life is a fraction of a cycle. Give lives in cycles, and 1 for a static test.")
    residual = stress
    if residual_mpa is not None:
        filled = [own if left is None else left for own, left in zip(stress, residual_mpa, strict=True)]
        residual = checks.all_positive(filled, "residual strength")
    if (residual < stress).any():
        raise DataError("a residual strength is below the stress that the specimen carried.")
    count, stronger = np.maximum(count, 1), residual > stress
    broke = ~stronger if failed is None else checks.flags(failed, stress.size, "failed")
    fatigued, measured = broke & (count > 1), broke | stronger
    if (fatigued & stronger).any():
        raise DataError("a specimen failed in cycling, yet has a residual strength above its stress.")
    _check(stress[fatigued], count[fatigued], int(measured.sum()))

    def logs(s: float, c: float) -> Floats:
        """The logarithm of (9). Its power 1/S would overflow as it stands."""
        with np.errstate(divide="ignore"):
            return np.log(stress) + s * np.logaddexp(np.log(residual / stress) / s, np.log((count - 1) * c))

    s, c = constants or _search(logs, measured, LEAST_WEAR / count.max())
    checks.positive(S=s, C=c)
    strengths = np.exp(logs(s, c))
    if np.ptp(np.log(strengths[measured])) < 1 / LARGEST_SHAPE:
        raise DataError("the specimens lie on one curve without scatter, so no shape can be fitted.")
    fit = fit_life(strengths, measured, confidence=confidence, b_percents=(50,))
    assert fit.shape is not None and fit.scale is not None
    # Scatter passes from strength to life through the slope of the curve, which reaches S only late.
    lives = count[fatigued]
    effective = fit.shape * s * min(1.0, float(np.mean(lives * c / (1 + (lives - 1) * c))))
    warnings = []
    if s * fit.shape > OVERSTATED * effective:
        warnings.append(
            f"The life shape S·α = {s * fit.shape:.3g} holds only far beyond {1 / c:.3g} cycles. "
            f"At the tested lives it is {effective:.3g}, which means more scatter."
        )
    if not constants and not S_RANGE[0] * 1.05 < s < S_RANGE[1] / 1.05:
        warnings.append(f"S = {s:.3g} is at the end of its range. Do not extrapolate this curve.")
    if not (measured & (count == 1)).any():
        warnings.append("Without static tests, the strength scale is no estimate of the static strength.")
    columns = (stress, count, fatigued, ~measured, strengths)
    specimens = tuple(map(EquivalentSpecimen, *(column.tolist() for column in columns)))
    return SendeckyjFit(
        s, c, fit.shape, fit.shape_low, fit.shape_high, fit.scale, s * fit.shape, effective, specimens,
        tuple(warnings),
    )  # fmt: skip


@in_range
def weibull_mode(shape: float, scale: float) -> float:
    """The most frequent value (17)."""
    checks.positive(shape=shape, scale=scale)
    if shape <= 1:
        raise DataError(f"a Weibull distribution of shape {shape:.3g} has no mode above zero.")
    return scale * (1 - 1 / shape) ** (1 / shape)


def modal_shape(shapes: ArrayLike) -> float:
    """Find the mode of a Weibull distribution fitted to the shapes of several series.

    Parameters
    ----------
    shapes : (N,) array_like
        The Weibull shape of each series.

    Returns
    -------
    float
        The most frequent shape.

    Raises
    ------
    DataError
        If there are fewer than three shapes, they do not differ, or their distribution has no mode above
        zero.
    """
    values = checks.all_positive(shapes, "shapes")
    if values.size < FEW_SERIES or np.allclose(values / values[0], 1):
        raise DataError(f"a modal shape needs at least {FEW_SERIES} series, with shapes that differ.")
    fit = Regression("extreme", np.log(values), np.ones(values.size, bool))
    return weibull_mode(1 / fit.sigma, math.exp(fit.quantile(0)))


def _check(stress: Floats, lives: Floats, measured: int) -> None:
    """`stress` and `lives` are those of the fatigue failures."""
    if not stress.size:
        raise DataError("there are no fatigue failures, so no curve can be fitted.")
    if stress.max() < ONE_LEVEL * stress.min():
        raise DataError("all fatigue failures are at one stress level. A curve needs two or more.")
    if measured < FEWEST_MEASURED:
        raise DataError(
            f"too few failures and strengths: the fit needs {FEWEST_MEASURED}, but has {measured}."
        )
    if not np.ptp(lives) or np.cov(np.log(stress), np.log(lives))[0, 1] >= 0:
        raise DataError("life does not fall as the stress rises, so there is no fatigue curve.")


def _search(
    logs: Callable[[float, float], Floats], measured: NDArray[np.bool_], least_c: float
) -> tuple[float, float]:
    """The best S for each C, then the best C. The optimum lies on a long, bent ridge."""

    def best_s(ln_c: float) -> tuple[float, float]:
        def scatter(ln_s: float) -> float:
            return Regression("extreme", logs(math.exp(ln_s), math.exp(ln_c)), measured).sigma

        found = minimize_scalar(scatter, bounds=np.log(S_RANGE), options={"xatol": 1e-4})
        return found.fun, math.exp(found.x)

    grid = np.linspace(math.log(least_c), math.log(LARGEST_C), C_STEPS)
    scatters = [best_s(ln_c)[0] for ln_c in grid]
    at = int(np.argmin(scatters))
    around = grid[max(at - 1, 0)], grid[min(at + 1, C_STEPS - 1)]
    found = minimize_scalar(lambda ln_c: best_s(ln_c)[0], bounds=around, options={"xatol": 1e-2})
    ln_c = found.x if found.fun < scatters[at] else grid[at]
    return best_s(ln_c)[1], math.exp(ln_c)
