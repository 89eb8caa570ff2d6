"""The interval of life used: a model's scatter and a reading's uncertainty, together."""

import math
from typing import NamedTuple

import numpy as np

from relief.life.calibrated import CalibratedCurve
from relief.life.curves import Curve, CyclesToCrack, FeatureCurve, StressPowerCurve, Values

ANGLES = np.linspace(0, np.pi / 2, 7)  # enough to come within 1 % of a sum in quadrature


class LifeSpan(NamedTuple):
    """Fractions of life used, not yet limited to 0..1."""

    low: float
    middle: float
    high: float


def life_span(curve: Curve, values: Values, uncertainties: Values, z: float) -> LifeSpan:
    """Move each source of error by `z` deviations, and add the effects in quadrature on each side."""
    if isinstance(curve, CalibratedCurve):
        return _calibrated_span(curve, values, uncertainties, z)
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
    if not isinstance(curve, FeatureCurve | StressPowerCurve):
        return LifeSpan(middle - math.hypot(*(middle - end for end, _ in ends)), middle, high)
    if any(end <= 0 for end, _ in ends):
        return LifeSpan(0.0, middle, high)
    # These curves scatter by ratios, so the low side is added in logarithms and stays above zero.
    low = middle * math.exp(-math.hypot(*(math.log(middle / end) for end, _ in ends)))
    return LifeSpan(low, middle, high)


def _calibrated_span(curve: CalibratedCurve, values: Values, uncertainties: Values, z: float) -> LifeSpan:
    """The extremes over the ways to share `z` deviations between the scatter and the reading.

    On a straight curve this is the sum in quadrature. That sum would overshoot before a step in the curve,
    and then fall as the relief grows.
    """
    steps = {name: z * uncertainties.get(name, 0.0) for name in curve.inputs}
    effects = {
        name: float(np.diff(curve.index_of({**values, name: [values[name] - step, values[name] + step]}))[0])
        for name, step in steps.items()
    }
    total = math.hypot(*effects.values())
    if not total:
        low, high = curve.bounds(values, z)
        return LifeSpan(low, curve.life(values), high)

    def end(side: int, angle: float) -> float:
        reach = side * math.sin(angle) / total
        moved = {name: values[name] + reach * effects[name] * step for name, step in steps.items()}
        return float(curve.quantile({**values, **moved}, side * z * math.cos(angle)))

    return LifeSpan(min(end(-1, a) for a in ANGLES), curve.life(values), max(end(1, a) for a in ANGLES))
