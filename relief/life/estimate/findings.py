"""What one reading says on its own, before the sensor's history is considered."""

import math
from dataclasses import dataclass, replace

from relief.inputs.records import Reading
from relief.life.estimate.interval import LifeSpan, life_span
from relief.life.models import validity
from relief.life.models.curves import ResidualPercent, StressPowerCurve
from relief.life.models.model import LifeModel
from relief.life.records import Verdict
from relief.notes import Flag, Note

# D is measured to about 0.01, so less than that cannot be told from dust on a clear surface.
SLIGHT_BELOW_D = 0.01
# Roughness and strain at this share of life are within the scatter between maps of one surface.
SLIGHT_BELOW_LIFE = 0.01


@dataclass(frozen=True)
class Finding:
    """A span of life, or the verdict that takes its place. `bound` is an upper limit of life used.

    At the limit there may be both, since the specimen may yet be one that lasts longer.
    """

    notes: tuple[Note, ...] = ()
    span: LifeSpan | None = None
    verdict: Verdict = Verdict.UNKNOWN
    bound: float | None = None


def examine(reading: Reading, model: LifeModel, z: float) -> Finding:
    """Put a reading through the model, unless a special case comes first."""
    saturation, limit = reading.features.get("D"), model.crack_saturation
    notes = validity.impossible(reading, model)
    # A D at the limit calls for an inspection whatever else is wrong with the reading.
    if saturation is not None and limit is not None and limit <= saturation <= 1:
        text = f"D = {saturation:.3f} is at or past the limit of {model.name}, {limit:.4g}."
        notes = notes or validity.out_of_range(reading, model)
        span = None if notes or validity.missing(reading, model) else _span(reading, model, z)
        return Finding((Flag.AT_LIMIT.note(text), *notes, *_unloaded(reading, model)), span, Verdict.CRACK)
    if notes:
        return Finding(tuple(notes))
    if saturation is not None and saturation < SLIGHT_BELOW_D:
        return _too_slight(reading, model, z)
    if notes := _unloaded(reading, model):
        return Finding(tuple(notes))
    outside = validity.out_of_range(reading, model)
    if lacking := validity.missing(reading, model):
        return Finding((*outside, *lacking))
    # A reading far beyond the end of a calibrated curve is out of its range, but is first a crack.
    if outside and not (model.is_calibrated and _span(reading, model, z).middle >= 1):
        return Finding(tuple(outside))
    return _judge_span(_span(reading, model, z), reading, model)


def _span(reading: Reading, model: LifeModel, z: float) -> LifeSpan:
    # A calibrated scatter already holds the usual uncertainty of a reading, so only the excess is added.
    excess = {
        name: math.sqrt(max((doubt - usual) * (doubt + usual), 0.0))
        for name, doubt in reading.uncertainties.items()
        for usual in [model.usual_uncertainty.get(name, 0.0)]
    }
    return life_span(model.curve, {**reading.features, "cycles": reading.cycles or 0.0}, excess, z)


def _judge_span(span: LifeSpan, reading: Reading, model: LifeModel) -> Finding:
    notes = validity.other_scale(reading, model) + validity.beyond_calibration(reading, model)
    if isinstance(model.curve, StressPowerCurve) and span.middle < SLIGHT_BELOW_LIFE:
        text = f"{model.curve.feature} has grown too little to estimate from."
        return Finding((Flag.TOO_SLIGHT.note(text),), verdict=Verdict.TOO_SLIGHT)
    if 0 < span.middle < 1:
        return Finding(tuple(notes), span)
    if span.middle <= 0 or (isinstance(model.curve, ResidualPercent) and span.middle > 1):
        text = (
            f"{model.name} gives a residual life of {100 * (1 - span.middle):.1f} %, and holds only "
            "between 0 and 100 %. Compare with another model."
        )
        notes.append(Flag.OUT_OF_RANGE.note(advice=text))
    if span.middle <= 0:
        return Finding(tuple(notes))
    at_limit = Flag.AT_LIMIT.note(f"By {model.name}, this reading is at or past the limit.")
    return Finding((at_limit, *notes), span, Verdict.CRACK)


def _unloaded(reading: Reading, model: LifeModel) -> list[Note]:
    if reading.cycles != 0:
        return []
    notes = [Flag.ZERO_CYCLES.note(f"At 0 {model.unit} there is no rate of growth.")]
    if reading.features.get("D", 0.0) >= SLIGHT_BELOW_D:
        text = (
            f"D = {reading.features['D']:.3f} before any loading is suspicious. Check the count of "
            f"{model.unit}, and the mask for dirt or polishing marks."
        )
        notes.append(Flag.RELIEF_AT_ZERO.note(text))
    return notes


def _too_slight(reading: Reading, model: LifeModel, z: float) -> Finding:
    text = f"Relief is too slight to estimate from (D below {SLIGHT_BELOW_D:g})."
    if reading.cycles == 0:
        return Finding(
            (Flag.TOO_SLIGHT.note(advice=text), *_unloaded(reading, model)), verdict=Verdict.TOO_SLIGHT
        )
    text += (
        " This does not prove a long life: an under-stressed or loose sensor stays blank too."
        " Check that it carries load, and inspect again later."
    )
    # The dimensions of a few specks mean nothing, in range or not.
    if outside := validity.out_of_range(reading, model, skip=validity.DIMENSIONS | {"D"}):
        return Finding((Flag.TOO_SLIGHT.note(advice=text), *outside))
    bound = None
    if model.curve.inputs == ("D",):
        bound = _span(replace(reading, features={"D": SLIGHT_BELOW_D}), model, z).high
        text += " The bound given holds only under the model's loading."
    return Finding((Flag.TOO_SLIGHT.note(advice=text),), verdict=Verdict.TOO_SLIGHT, bound=bound)
