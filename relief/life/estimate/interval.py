"""The interval of life used: a model's scatter and a reading's uncertainty, together."""

import math
from typing import NamedTuple

from relief.life.models.calibrated import CalibratedCurve
from relief.life.models.curves import Curve, CyclesToCrack, FeatureCurve, StressPowerCurve, Values


class LifeSpan(NamedTuple):
    """Fractions of life used, not yet limited to 0..1."""

    low: float
    middle: float
    high: float


def life_span(curve: Curve, values: Values, uncertainties: Values, z: float) -> LifeSpan:
    """Move each source of error by `z` deviations, and add the effects in quadrature on each side."""
    middle = curve.life(values)
    ends = [curve.bounds(values, z)]
    for name in curve.inputs:
        if step := z * uncertainties.get(name, 0.0):
            down, up = (curve.life({**values, name: values[name] + shift}) for shift in (-step, step))
            ends.append((min(down, up), max(down, up)))
    high = middle + math.hypot(*(end - middle for _, end in ends))
    if isinstance(curve, CyclesToCrack) and middle > 2 * min(end for end, _ in ends) > 0:
        # Its errors are in cycles. As the life nears zero, they no longer add up as shares of it.
        return LifeSpan(
            1 / (1 / middle + math.hypot(*(1 / end - 1 / middle for end, _ in ends))), middle, high
        )
    if not isinstance(curve, FeatureCurve | StressPowerCurve | CalibratedCurve):
        return LifeSpan(middle - math.hypot(*(middle - end for end, _ in ends)), middle, high)
    if any(end <= 0 for end, _ in ends):
        return LifeSpan(0.0, middle, high)
    # These curves scatter by ratios, so the low side is added in logarithms and stays above zero.
    low = middle * math.exp(-math.hypot(*(math.log(middle / end) for end, _ in ends)))
    return LifeSpan(low, middle, high)
