"""The stress that a sensor saw. D does not depend on it and roughness does, so the two together tell."""

import math

from relief.inputs.records import Reading
from relief.life.models.curves import StressPowerCurve
from relief.life.models.model import LifeModel, normal_z
from relief.life.models.validity import is_possible

MIN_D_FOR_STRESS = 0.03  # below it the error in D alone would move the stress by a fifth
MAX_LN_FACTOR = 10.0  # keeps an absurd uncertainty from overflowing


def stress_range_mpa(reading: Reading, model: LifeModel, confidence: float) -> tuple[float, ...]:
    """The low end, the middle and the high end. Empty if the stress was given, or cannot be told."""
    curve = model.curve
    if not isinstance(curve, StressPowerCurve) or curve.k_from_D is None or "stress_mpa" in reading.features:
        return ()
    saturation, value = reading.features.get("D", 0.0), reading.features[curve.feature]
    if not (MIN_D_FOR_STRESS <= saturation <= 1 and value > 0 and is_possible(curve.feature, value)):
        return ()
    # The equation joins the curves of roughness and of D, so it scatters as both do.
    scatter = math.hypot(
        curve.sd_ln_a * math.sqrt(2),
        reading.uncertainties.get(curve.feature, 0.0) / value,
        curve.b_from_D * reading.uncertainties.get("D", 0.0) / saturation,
    )
    factor = math.exp(min(normal_z(confidence) * scatter, MAX_LN_FACTOR))
    return tuple(curve.stress_mpa(value * f, saturation) for f in (1 / factor, 1, factor))
