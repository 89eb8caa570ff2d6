"""What the other published models for the same loading make of a sensor's readings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from relief.life.models.curves import StressPowerCurve
from relief.life.models.model import LifeModel
from relief.life.records import OVERRULING, Estimate, Verdict
from relief.life.sensor import estimate_history
from relief.life.witness.stress import as_seen, at_any_stress
from relief.notes import WITHHOLDS, WITNESSES, Flag
from relief.recipe import VerdictLimits
from relief.results import SensorResult


@dataclass(frozen=True)
class Comparison:
    """Models that give an answer, and the names of those that cannot, by reason. `unit` is the sensor's."""

    loading: str
    unit: str
    answers: tuple[tuple[LifeModel, Estimate], ...]
    refusals: Mapping[str, list[str]]


def compare(
    sensor: SensorResult, chosen: LifeModel, published: Iterable[LifeModel], limits: VerdictLimits
) -> Comparison | None:
    """Estimate again with each other model. None if there is no other, or none can speak."""
    latest = sensor.latest
    shown = {chosen.name, *(opinion.model for opinion in latest.second_opinions)}
    others = [
        model
        for model in published
        if model.loading == chosen.loading and model.name not in shown and _relevant(model, sensor)
    ]
    is_spoilt = any((flag.subject, flag.effect) == (WITNESSES, WITHHOLDS) for flag in map(Flag, latest.flags))
    if not others or not latest.reading.features or is_spoilt or not OVERRULING.isdisjoint(latest.flags):
        return None
    readings = [as_seen(estimate.reading) for estimate in sensor.history]
    answers = []
    refusals: dict[str, list[str]] = {}
    for model in others:
        if missing := [name for name in model.features if name not in latest.reading.features]:
            refusals.setdefault(f"The readings lack {', '.join(missing)}.", []).append(model.name)
            continue
        used = at_any_stress(model) if latest.life_of == "witness" else model
        estimate = estimate_history(readings, used, latest.confidence, limits)[-1]
        if estimate.verdict is Verdict.UNKNOWN:
            refusals.setdefault(" ".join(estimate.messages), []).append(model.name)
        else:
            answers.append((model, estimate))
    return Comparison(chosen.loading, latest.unit, tuple(answers), refusals)


def _relevant(model: LifeModel, sensor: SensorResult) -> bool:
    """Models for an instrument that the sensor was not measured with are not worth a mention."""
    if isinstance(model.curve, StressPowerCurve):
        return model.curve.feature in sensor.latest.reading.features
    return bool(sensor.images) or not sensor.surfaces
