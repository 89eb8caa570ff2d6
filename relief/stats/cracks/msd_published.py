"""The book's own estimate of a ligament's failure (4.8 to 4.10, 4.53 to 4.61). It is unconservative."""

import math

from relief.errors import DataError
from relief.stats.checks import positive
from relief.stats.cracks.growth import M_PER_MM, ParisGrowth
from relief.stats.cracks.ligament import RivetRow

WARNING = (
    "The published method is unconservative: it follows the median crack, whereas the earliest cracks break "
    "the row, and it counts the ligaments twice. Use it only to compare with the book."
)


def exponential_link_up(
    *,
    decay_per_m: float,
    ligament_mm: float = 16.0,
    plastic_zone_ratio: float = 0.25,
    initial_crack_mm: float = 0.0,
    density_per_m: float | None = None,
) -> float:
    """Find the chance that two cracks meet, if each exceeds the initial crack by an exponential length.

    Parameters
    ----------
    decay_per_m : float
        λ, the rate of that excess, per metre.
    ligament_mm : float, optional
        The metal between the two holes, in mm.
    plastic_zone_ratio : float, optional
        The plastic zone over a crack's length.
    initial_crack_mm : float, optional
        The least length of each crack, in mm.
    density_per_m : float, optional
        Λ, per metre, if the density of the excess is Λ·exp(-λa) as in (4.53) and (4.55). By default λ.

    Returns
    -------
    float
        The chance, from 0 to 1.

    Raises
    ------
    DataError
        If a value is out of range, or Λ exceeds λ.
    """
    density = decay_per_m if density_per_m is None else density_per_m
    positive(decay_per_m=decay_per_m, ligament_mm=ligament_mm, density_per_m=density)
    if not (0 <= plastic_zone_ratio < math.inf and 0 <= initial_crack_mm < math.inf):
        raise DataError("plastic_zone_ratio and initial_crack_mm must be numbers, zero or more.")
    if density > decay_per_m:
        raise DataError("density_per_m exceeds decay_per_m, so the probabilities add up to more than 1.")
    gap = decay_per_m * M_PER_MM * max(ligament_mm / (1 + plastic_zone_ratio) - 2 * initial_crack_mm, 0)
    return (density / decay_per_m) ** 2 * (1 + gap) * math.exp(-gap) if gap < math.inf else 0.0


def printed_time_factor(row: RivetRow) -> float:
    """The misprinted Paris integral gives this multiple of the true time of growth."""
    law = row.growth
    if not isinstance(law, ParisGrowth) or law.hole_radius_mm is not None or law.m <= 2:
        raise DataError("The printed integral is of the Paris law with a constant Y and m above 2.")
    return ((law.m - 2) / 2) ** 2


def published_failure(row: RivetRow, flights: float, printed_integral: bool) -> tuple[float, float]:
    """Ω of (4.10), and the link-up probability G. `printed_integral` keeps the error of (4.60)."""
    started = float(row.start.share(flights))
    one, two, ligaments = 2 * started * (1 - started), started**2, row.rivets - 1
    age = (flights - float(row.start.flights(0.5))) / (printed_time_factor(row) if printed_integral else 1)
    if age >= row._curve.age(row.ligament_mm):
        return one + two, 1.0
    excess_mm = float(row._curve.length_mm(age)) - row.initial_crack_mm
    if age <= 0 or excess_mm <= 0:
        return 0.0, 0.0
    short = -math.expm1(-(row.critical_mm - row.initial_crack_mm) / excess_mm)
    # (4.58) as the book applies it. It overstates link-up, and would exceed 1 without the cap.
    gap = max(row.critical_mm - 2 * row.initial_crack_mm, 0) / excess_mm
    met = min((1 + row.critical_mm / excess_mm) * math.exp(-gap), 1)
    return one * (1 - short ** (ligaments * one)) + two * (1 - (1 - met) ** (ligaments * two)), met
