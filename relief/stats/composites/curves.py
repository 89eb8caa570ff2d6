"""S-N curves and the Goodman diagram of a composite, from its static strength alone (Karimbaev)."""

import math
from dataclasses import dataclass

from scipy.optimize import brentq

from relief.errors import DataError
from relief.stats._float_range import in_range
from relief.stats.checks import at_least_one, each, not_negative, positive, probability

# The author's constants of (20) and (21).
H_TENSION, H_COMPRESSION, RATIO_EXPONENT = 0.8, 0.35, 0.5
# R on the tension side of a Goodman diagram, from nearly static to fully reversed.
_RATIOS = (0.99, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05, *(-i / 20 + 0.0 for i in range(21)))


@dataclass(frozen=True)
class StaticStrength:
    """A Weibull distribution of static strength. For compression, give magnitudes.

    Parameters
    ----------
    threshold_mpa : float
        The strength below which no specimen breaks, in MPa; zero or more.
    scale_mpa : float
        The scale above the threshold, in MPa.
    shape : float
        The Weibull shape.

    Raises
    ------
    DataError
        If the threshold is negative, or the scale or the shape is not above zero.
    """

    threshold_mpa: float
    scale_mpa: float
    shape: float

    def __post_init__(self) -> None:
        not_negative(threshold_mpa=self.threshold_mpa)
        positive(scale_mpa=self.scale_mpa, shape=self.shape)

    @property
    @in_range
    def mean_mpa(self) -> float:
        return self.threshold_mpa + self.scale_mpa * math.gamma(1 + 1 / self.shape)

    @property
    @in_range
    def deviation_mpa(self) -> float:
        first, second = math.lgamma(1 + 1 / self.shape), math.lgamma(1 + 2 / self.shape)
        return self.scale_mpa * math.exp(first) * math.sqrt(max(0.0, math.expm1(second - 2 * first)))

    @in_range
    def exceeded_by(self, share: float) -> float:
        """The strength in MPa that this share of specimens exceeds."""
        probability(survival=share)
        return self._stress(-math.log(share))

    def _hazard(self, stress_mpa: float) -> float:
        """-ln(1 - p) for the p of (13). Small chances keep their digits in this form."""
        return (max(0.0, stress_mpa - self.threshold_mpa) / self.scale_mpa) ** self.shape

    def _stress(self, hazard: float) -> float:
        return self.threshold_mpa + self.scale_mpa * hazard ** (1 / self.shape)


@dataclass(frozen=True)
class GoodmanPoint:
    """One cycle on a line of constant life (24)."""

    mean_mpa: float
    amplitude_mpa: float


@dataclass(frozen=True)
class CompositeFatigue:
    """Every cycle breaks the part with the same chance, which its static strength sets.

    A stress is the largest magnitude in the cycle. The ratio is minimum over maximum: above 1 in
    compression, and infinite from zero to compression. Without `survival`, a life is the author's
    most likely life (15), which only 37 % of parts reach.

    Parameters
    ----------
    tension, compression : StaticStrength, optional
        The static strengths. A cycle needs that of each side which it loads.
    h_tension, h_compression : float, optional
        From 0 to below 1: how much a cycle that does not unload fully is spared, in (20) and (21).
    ratio_exponent : float, optional
        The power of the stress ratio in those equations.

    Raises
    ------
    DataError
        If a constant is out of its range.
    """

    tension: StaticStrength | None = None
    compression: StaticStrength | None = None
    h_tension: float = H_TENSION
    h_compression: float = H_COMPRESSION
    ratio_exponent: float = RATIO_EXPONENT

    def __post_init__(self) -> None:
        positive(ratio_exponent=self.ratio_exponent)
        constants = {"h_tension": self.h_tension, "h_compression": self.h_compression}
        each(constants, lambda h: 0 <= h < 1, "be from 0 to below 1")

    @in_range
    def life(
        self, stress_mpa: float, *, stress_ratio: float = 0, survival: float | None = None
    ) -> float | None:
        """Cycles; None at or below the threshold, where the model never fails."""
        positive(stress_mpa=stress_mpa)
        sides, share = self._sides(stress_ratio), _share(survival)
        if all(stress_mpa * part <= side.threshold_mpa for side, part in sides):
            return None
        hazard = sum(side._hazard(stress_mpa * part) for side, part in sides)
        if hazard > 1:
            raise DataError(f"{stress_mpa:g} MPa is above the static strength: most parts break at once.")
        return share / -math.log1p(self._reduction(stress_ratio) * math.expm1(-hazard))

    @in_range
    def stress(self, cycles: float, *, stress_ratio: float = 0, survival: float | None = None) -> float:
        """The stress in MPa for this life, and never above the static strength at that survival."""
        at_least_one(cycles=cycles)
        sides, share = self._sides(stress_ratio), _share(survival)
        chance = -math.expm1(-share / cycles) / self._reduction(stress_ratio)
        # The first loading starts from zero, so a high mean stress cannot lighten it.
        hazard = -math.log1p(-chance) if chance < -math.expm1(-share) else share
        alone = min(side._stress(hazard) / part for side, part in sides)

        def excess(fraction: float) -> float:
            return sum(side._hazard(fraction * alone * part) for side, part in sides) - hazard

        if len(sides) == 1 or excess(1) <= 0:
            return alone
        return alone * float(brentq(excess, 0, 1, xtol=1e-15, maxiter=2000))

    @in_range
    def goodman(self, cycles: float, *, survival: float | None = None) -> tuple[GoodmanPoint, ...]:
        """A line of constant life from tension to compression, as far as the strengths are known."""
        # Each cycle is its minimum and maximum, as shares of its peak.
        pulled = [(ratio, 1.0) for ratio in _RATIOS]
        pushed = [(-1.0, -ratio) for ratio in _RATIOS[-2::-1]]
        points = []
        for low, high in pulled + pushed:
            if (high > 0 and not self.tension) or (low < 0 and not self.compression):
                continue
            peak = self.stress(cycles, stress_ratio=low / high if high else math.inf, survival=survival)
            points.append(GoodmanPoint(peak * (high + low) / 2, peak * (high - low) / 2))
        return tuple(points)

    def _governing(self, stress_mpa: float, ratio: float) -> tuple[StaticStrength, float]:
        """The strength that is likelier to give way, and the stress on its side of the cycle."""
        loaded = [(side, stress_mpa * part) for side, part in self._sides(ratio)]
        return max(loaded, key=lambda pair: (pair[0]._hazard(pair[1]), pair[1] / pair[0].mean_mpa))

    def _sides(self, ratio: float) -> list[tuple[StaticStrength, float]]:
        """Each strength that the cycle loads, with its share of the peak stress."""
        if math.isnan(ratio) or ratio == 1:
            raise DataError(f"The stress ratio is {ratio:g}, which is no cycle. Give minimum over maximum.")
        pull, push = (1.0, -ratio) if -1 <= ratio < 1 else (-1 / ratio, 1.0)
        sides = []
        for name, side, part in (("tension", self.tension, pull), ("compression", self.compression, push)):
            if part > 0:
                if side is None:
                    raise DataError(f"A stress ratio of {ratio:g} needs the static strength in {name}.")
                sides.append((side, part))
        return sides

    def _reduction(self, ratio: float) -> float:
        """What multiplies the chance of failure when a cycle does not unload fully (19-21)."""
        if ratio <= 0:
            return 1.0
        h, kept = (self.h_tension, ratio) if ratio < 1 else (self.h_compression, 1 / ratio)
        return 1 - h * kept**self.ratio_exponent


def _share(survival: float | None) -> float:
    """The life at this survival over the most likely life."""
    if survival is None:
        return 1.0
    probability(survival=survival)
    return -math.log(survival)
