"""A rivet row, and the failure of one ligament between two of its holes."""

from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import roots_legendre

from relief.errors import DataError
from relief.stats._float_range import within_range
from relief.stats.checks import Floats, all_positive, positive, whole
from relief.stats.cracks.growth import Growth, GrowthCurve, ParisGrowth
from relief.stats.cracks.start import Start, WeibullStart

MOST_RIVETS = 1_000_000  # a whole airframe has about as many
GAUSS_NODES = 200  # doubling them moves the example's lives by under 0.01 flight
LAG_NODES = 4097


@dataclass(frozen=True, kw_only=True)
class RivetRow:
    """A row whose holes crack independently at each side. The defaults are the book's example.

    Parameters
    ----------
    rivets : int, optional
        How many; at least 2.
    ligament_mm : float, optional
        The metal between two holes, in mm.
    initial_crack_mm : float, optional
        The length at which a crack counts as started, in mm.
    stress_range_mpa, yield_stress_mpa : float, optional
        The stress range of a flight, and the sheet's yield stress, in MPa.
    start : WeibullStart or NormalStart, optional
        Flights to the initial crack at one side of a hole.
    growth : ParisGrowth or PowerGrowth, optional
        How it grows from there.

    Raises
    ------
    DataError
        If a value is out of range, the stress range reaches yield, or the initial crack already breaks a
        ligament.
    """

    rivets: int = 50
    ligament_mm: float = 16.0
    initial_crack_mm: float = 1.27
    stress_range_mpa: float = 138.0
    yield_stress_mpa: float = 304.0
    start: Start = field(default_factory=WeibullStart)
    growth: Growth = field(default_factory=ParisGrowth)

    def __post_init__(self) -> None:
        whole("rivets", self.rivets, 2, MOST_RIVETS)
        positive(ligament_mm=self.ligament_mm, initial_crack_mm=self.initial_crack_mm)
        positive(stress_range_mpa=self.stress_range_mpa, yield_stress_mpa=self.yield_stress_mpa)
        if self.stress_range_mpa >= self.yield_stress_mpa:
            raise DataError(
                f"The stress range, {self.stress_range_mpa:g} MPa, must be below the yield stress, "
                f"{self.yield_stress_mpa:g} MPa: the ligament would yield without a crack."
            )
        if self.initial_crack_mm >= self.critical_mm:
            raise DataError(
                f"An initial crack of {self.initial_crack_mm:g} mm and its plastic zone already span "
                f"the ligament of {self.ligament_mm:g} mm. Both are in millimetres."
            )

    @property
    def plastic_zone_ratio(self) -> float:
        """ψ of (4.46): the plastic zone over the crack's length."""
        return (self.stress_range_mpa / self.yield_stress_mpa) ** 2

    @property
    def critical_mm(self) -> float:
        """The length of one crack, or of two together, that breaks a ligament."""
        return self.ligament_mm / (1 + self.plastic_zone_ratio)

    @cached_property
    def _curve(self) -> GrowthCurve:
        with within_range():
            return GrowthCurve(self.growth, self.stress_range_mpa, self.initial_crack_mm, self.ligament_mm)

    def growth_flights(self, length_mm: ArrayLike) -> Floats:
        """Flights for the initial crack to grow to each length."""
        lengths = all_positive(length_mm, "length_mm")
        if lengths.min() < self.initial_crack_mm or lengths.max() > self.ligament_mm:
            raise DataError(
                f"A crack length must lie between the initial crack, {self.initial_crack_mm:g} mm, "
                f"and the ligament, {self.ligament_mm:g} mm."
            )
        return self._curve.age(lengths)

    def longer_than(self, length_mm: ArrayLike, flights: float) -> Floats:
        """The chance that a given side of a hole has a crack beyond each length: 1 minus (4.30)."""
        if flights:
            positive(flights=flights)
        with within_range():
            return self.start.share(flights - self.growth_flights(length_mm))


def ligament_failure(row: RivetRow, flights: float) -> tuple[float, float]:
    """The chance that a ligament has failed; and that its cracks have met, given that it has two (4.52).

    Of two cracks that have met, either both are past half the critical length, or just one is. Only the
    second case needs an integral, which runs over the quantiles of the older crack's start.
    """
    curve, start, critical, initial = row._curve, row.start, row.critical_mm, row.initial_crack_mm
    # Past `near`, a crack is met by a new one as soon as that appears.
    half, near = max(critical / 2, initial), max(critical - initial, initial)
    ages = curve.age([initial, half, near, critical])
    started, past_half, past_near, across = start.share(flights - ages)
    nodes, weights = _gauss()
    older = flights - start.flights(past_near + (past_half - past_near) * nodes)
    needed_mm = np.maximum(critical - curve.length_mm(np.clip(older, ages[1], ages[2])), initial)
    partner = start.share(flights - curve.age(needed_mm)) - past_half
    one_past_half = (past_half - past_near) * (weights @ partner) + past_near * (started - past_half)
    met = past_half**2 + 2 * one_past_half
    failed = met + 2 * across * (1 - started)
    return float(np.clip(failed, 0, 1)), float(np.clip(met / started**2, 0, 1)) if met > 0 else 0.0


def failure_flights(row: RivetRow, first: Floats, second: Floats) -> Floats:
    """When ligaments fail whose cracks start at `first` and `second`."""
    curve, critical, initial = row._curve, row.critical_mm, row.initial_crack_mm
    lag = np.abs(first - second)
    # A second crack that comes late breaks the ligament at once, unless the first already has.
    age = np.minimum(lag, curve.age(critical))
    if critical > 2 * initial:
        younger_mm = np.geomspace(critical / 2, initial, LAG_NODES)
        older_age = curve.age(critical - younger_mm)
        age = np.maximum(age, np.interp(lag, older_age - curve.age(younger_mm), older_age))
    return np.minimum(first, second) + age


@cache
def _gauss() -> tuple[Floats, Floats]:
    nodes, weights = roots_legendre(GAUSS_NODES)
    return (nodes + 1) / 2, weights / 2
