"""From the life of a detail to that of a fleet (Ignatovich and Karuskevich, §4.4.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from relief.errors import DataError
from relief.stats._float_range import within_range
from relief.stats.checks import all_positive, finite, probability
from relief.stats.cracks.start import Start, WeibullStart

SHARES = (0.1, 0.01, 0.01)
SHAPES = (6.0, 5.0)  # table 4.4, pressurised structure; under external load they are 5 and 4


@dataclass(frozen=True)
class FleetLife:
    """Characteristic flights to cracking at each level. `factor` is the fleet's over the detail's."""

    detail_flights: float
    joint_flights: float
    aircraft_flights: float
    fleet_flights: float
    factor: float
    shares: tuple[float, ...]
    shapes: tuple[float, ...]


def scale_to_fleet(
    start: Start | None = None, *, shares: Sequence[float] = SHARES, shapes: Sequence[float] = SHAPES
) -> FleetLife:
    """Scale the flights to cracking from one detail to a joint, an aircraft and a fleet.

    Parameters
    ----------
    start : WeibullStart or NormalStart, optional
        Flights to a crack at one detail; by default the book's example.
    shares : sequence of 3 float, optional
        Of cracked details in a joint, such joints in an aircraft, and such aircraft in the fleet.
    shapes : sequence of 2 float, optional
        The Weibull shapes of joints and of aircraft.

    Returns
    -------
    FleetLife
        The characteristic flights at each level.

    Raises
    ------
    DataError
        Unless there are three shares between 0 and 1 and two shapes above zero, or if a life leaves the
        range of floats.
    """
    start = start or WeibullStart()
    parts, slopes = finite(shares, "fleet shares").tolist(), all_positive(shapes, "fleet shapes").tolist()
    if (len(parts), len(slopes)) != (3, 2):
        raise DataError("Scaling to a fleet needs three shares and two shapes.")
    for share in parts:
        probability(fleet_share=share)
    with within_range():
        detail, joint = start.flights([-math.expm1(-1), parts[0]])
        aircraft = joint * (-math.log1p(-parts[1])) ** (1 / slopes[0])
        fleet = aircraft * (-math.log1p(-parts[2])) ** (1 / slopes[1])
        if joint and not fleet:
            raise FloatingPointError("the fleet's life underflows")
        factor = float(fleet / detail)
    return FleetLife(
        float(detail), float(joint), float(aircraft), float(fleet), factor, tuple(parts), tuple(slopes)
    )
