"""What roughness and strain add to an estimate from micrographs: a second opinion, or the stress."""

import math
from collections.abc import Sequence
from dataclasses import replace

from relief.inputs.records import Reading
from relief.life.estimate.by_model import estimate_history
from relief.life.models.curves import StressPowerCurve
from relief.life.models.model import LifeModel, normal_z
from relief.life.models.validity import FROM_IMAGES, is_possible
from relief.life.records import Estimate, Verdict
from relief.notes import Flag, Note
from relief.recipe import VerdictLimits

MIN_D_FOR_STRESS = 0.03  # below it the error in D alone would move the stress by a fifth
SLIGHT_REACH, LIMIT_REACH = 0.03, 0.8  # the life used that "too slight" and "at the limit" still allow
MAX_LN_FACTOR = 10.0  # keeps an absurd uncertainty from overflowing


def companions(model: LifeModel, published: Sequence[LifeModel]) -> list[LifeModel]:
    """The height-map models for the same loading, unless this model is one."""
    if isinstance(model.curve, StressPowerCurve):
        return []
    return [m for m in published if m.loading == model.loading and isinstance(m.curve, StressPowerCurve)]


def add_opinions(estimate: Estimate, others: Sequence[LifeModel], limits: VerdictLimits) -> Estimate:
    """Judge the reading by each of `others` that it has the feature for.

    An inspection without a micrograph takes the first of them as its estimate.
    """
    reading = estimate.reading
    others = [model for model in others if model.features[0] in reading.features]
    if not others:
        return estimate
    opinions = [_opinion(reading, model, estimate.confidence, limits) for model in others]
    if "D" not in reading.features and estimate.life_used is None:
        estimate, *opinions = opinions
    if "stress_mpa" not in reading.features:
        return _with_stress(estimate, others[0])
    if reading.cycles == 0:
        return estimate
    for other in [other for other in opinions if disagree(estimate, other)]:
        due = [one.next_inspection_in for one in (estimate, other) if one.next_inspection_in is not None]
        estimate = replace(estimate, next_inspection_in=min(due, default=None))
        estimate = estimate.with_notes([_disagreement(estimate, other)])
    return replace(estimate, second_opinions=tuple(opinions))


def _opinion(reading: Reading, model: LifeModel, confidence: float, limits: VerdictLimits) -> Estimate:
    """D is withheld, so that the opinion is independent of it."""
    features = {name: value for name, value in reading.features.items() if name not in FROM_IMAGES}
    (opinion,) = estimate_history([replace(reading, features=features)], model, confidence, limits)
    return replace(opinion, reading=reading)


def _span(estimate: Estimate) -> tuple[float, float] | None:
    if estimate.verdict is Verdict.UNKNOWN:
        return None
    # At the limit the interval has collapsed, so allow it the usual scatter below.
    low = LIMIT_REACH if estimate.verdict is Verdict.CRACK else estimate.life_used_low
    return low or 0.0, estimate.life_used_high or SLIGHT_REACH


def disagree(one: Estimate, other: Estimate) -> bool:
    """Whether two intervals of life used do not overlap."""
    first, second = _span(one), _span(other)
    return bool(first and second and (first[1] < second[0] or second[1] < first[0]))


def _disagreement(estimate: Estimate, other: Estimate) -> Note:
    said = [
        f"{e.model} gives " + ("next to none" if e.life_used is None else f"{100 * e.life_used:.0f} %")
        for e in (estimate, other)
    ]
    return Flag.MODELS_DISAGREE.note(f"The estimates of life used disagree: {said[0]}, but {said[1]}.")


def _with_stress(estimate: Estimate, model: LifeModel) -> Estimate:
    curve, reading = model.curve, estimate.reading
    if not isinstance(curve, StressPowerCurve) or curve.k_from_D is None:
        return estimate
    saturation, value = reading.features.get("D", 0.0), reading.features[curve.feature]
    if not (MIN_D_FOR_STRESS <= saturation <= 1 and value > 0 and is_possible(curve.feature, value)):
        return estimate
    # The equation joins the curves of roughness and of D, so it scatters as both do.
    scatter = math.hypot(
        curve.sd_ln_a * math.sqrt(2),
        reading.uncertainties.get(curve.feature, 0.0) / value,
        curve.b_from_D * reading.uncertainties.get("D", 0.0) / saturation,
    )
    factor = math.exp(min(normal_z(estimate.confidence) * scatter, MAX_LN_FACTOR))
    low, middle, high = (curve.stress_mpa(value * f, saturation) for f in (1 / factor, 1, factor))
    estimate = replace(
        estimate, stress_estimate_mpa=middle, stress_estimate_low_mpa=low, stress_estimate_high_mpa=high
    )
    least, most = model.ranges.get("stress_mpa", (0, math.inf))
    if least <= middle <= most:
        return estimate
    text = (
        f"D and roughness point to about {middle:.0f} MPa, outside the {least:g} to {most:g} MPa for which "
        "the equations were made."
    )
    return estimate.with_notes([Flag.STRESS_OUT_OF_RANGE.note(text)])
