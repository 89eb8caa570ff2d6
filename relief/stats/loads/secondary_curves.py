"""Fatigue curves of material that is already damaged (Stepnov and Trushkin, equations 1 to 3)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from relief.errors import DataError
from relief.stats._float_range import in_range
from relief.stats.checks import not_negative, positive

LONGEST_DECADES = 300  # a float ends at 1e308; a longer life does no damage that can be counted
FIT_POINTS = 40


@dataclass(frozen=True)
class StepnovCurve:
    """The fatigue curve σ = limit + a·[lg(N + offset)]^(-exponent).

    Parameters
    ----------
    a_mpa : float
        The coefficient a, in MPa.
    exponent : float
        Above zero.
    offset_cycles : float, optional
        The offset, in cycles.
    limit_mpa : float, optional
        The fatigue limit in MPa, which only a curve of the first kind (2) has.

    Raises
    ------
    DataError
        If a or the exponent is not above zero, or the offset or the limit is negative.
    """

    a_mpa: float
    exponent: float
    offset_cycles: float = 0.0
    limit_mpa: float = 0.0

    def __post_init__(self) -> None:
        positive(a_mpa=self.a_mpa, exponent=self.exponent)
        not_negative(offset_cycles=self.offset_cycles, limit_mpa=self.limit_mpa)

    @classmethod
    @in_range
    def through(
        cls, strength_mpa: float, *, a_mpa: float, exponent: float, limit_mpa: float = 0
    ) -> "StepnovCurve":
        """The curve whose offset makes it reach `strength_mpa` at one cycle."""
        reach = cls(a_mpa, exponent, 0, limit_mpa).life(strength_mpa)
        if reach is None:
            raise DataError(f"The curve cannot reach the strength of {strength_mpa:g} MPa at one cycle.")
        return cls(a_mpa, exponent, reach - 1, limit_mpa)

    @in_range
    def life(self, stress_mpa: float) -> float | None:
        """The median life in cycles; None if it has no end."""
        positive(stress_mpa=stress_mpa)
        if stress_mpa <= self.limit_mpa:
            return None
        log_decades = (math.log(self.a_mpa) - math.log(stress_mpa - self.limit_mpa)) / self.exponent
        if log_decades > math.log(LONGEST_DECADES):
            return None
        life = 10 ** math.exp(log_decades) - self.offset_cycles
        if life <= 0:
            raise DataError(f"{stress_mpa:g} MPa is above the start of the fatigue curve.")
        return life

    @in_range
    def stress(self, cycles: float) -> float:
        """The stress amplitude in MPa for a median life."""
        positive(cycles=cycles)
        if cycles + self.offset_cycles <= 1:
            raise DataError("A fatigue curve without an offset has no stress at one cycle or less.")
        return self.limit_mpa + self.a_mpa * math.log10(cycles + self.offset_cycles) ** -self.exponent


@dataclass(frozen=True)
class SecondaryCurve:
    """A curve of the second kind (3). `misfit` is its largest relative error in stress."""

    curve: StepnovCurve
    misfit: float


def life_left(life: float, stress: float, strength: float, residual: float, degradation: float) -> float:
    """The cycles at `stress` that take the strength from `residual` down to that stress, by (5)."""
    return life * (1 - ((strength - residual) / (strength - stress)) ** (1 / degradation))


@in_range
def secondary_curve(
    curve: StepnovCurve, *, strength_mpa: float, residual_mpa: float, degradation: float, lowest_mpa: float
) -> SecondaryCurve:
    """Fit the fatigue curve (3) of damaged material to the lives that (5) leaves.

    Parameters
    ----------
    curve : StepnovCurve
        The curve before the damage.
    strength_mpa, residual_mpa : float
        The strength before and after the damage, in MPa. The new curve starts at the latter.
    degradation : float
        The exponent β of (5).
    lowest_mpa : float
        The lowest stress amplitude that the fit covers, in MPa.

    Returns
    -------
    SecondaryCurve
        The curve, and its largest relative error in stress.

    Raises
    ------
    DataError
        If the residual strength is not between the other two stresses, too little life is left, or the fit
        does not converge.
    """
    positive(
        strength_mpa=strength_mpa, residual_mpa=residual_mpa, degradation=degradation, lowest_mpa=lowest_mpa
    )
    if not lowest_mpa < residual_mpa <= strength_mpa:
        raise DataError("The residual strength must lie between the lowest stress and the first strength.")
    highest = min(residual_mpa, curve.stress(2))
    points = [
        (stress, life_left(life, stress, strength_mpa, residual_mpa, degradation))
        for stress in np.linspace(lowest_mpa, highest, FIT_POINTS, endpoint=False).tolist()
        if lowest_mpa < highest and (life := curve.life(stress)) is not None
    ]
    points = [(stress, life) for stress, life in points if life > 1]
    if len(points) < FIT_POINTS / 4:
        raise DataError("Too little life is left for a secondary curve.")
    stresses, lives = np.array(points).T

    def errors(guess: np.ndarray) -> np.ndarray:
        exponent, start = np.exp(guess)  # start is lg(1 + offset)
        decades = np.log10(lives + np.expm1(start * math.log(10)))
        return math.log(residual_mpa) - exponent * np.log(decades / start) - np.log(stresses)

    bounds = np.log(np.array([[1e-3, 1e-6], [50, 50]]))  # wide of any metal, and short of overflow
    first = np.clip(np.log([curve.exponent, max(1.0, math.log10(lives.min()))]), *bounds)
    fit = least_squares(errors, first, bounds=bounds)
    if not fit.success:
        raise DataError("The fit of the secondary curve did not converge.")
    exponent, start = np.exp(fit.x).tolist()
    found = StepnovCurve(residual_mpa * start**exponent, exponent, 10**start - 1)
    return SecondaryCurve(found, float(np.abs(np.expm1(fit.fun)).max()))
