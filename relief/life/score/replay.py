"""Replays a specimen's inspections: what the model alone foresaw at each, and what then happened."""

import math
from dataclasses import dataclass
from statistics import NormalDist, fmean

from relief.inputs.records import Field
from relief.life.calibration.data import Specimen
from relief.life.estimate.by_model import Forecast
from relief.life.evidence import Evidence, LifeSettings
from relief.life.models.model import SMALLEST_LIFE, LifeModel, normal_z

LEAST_SPREAD = 0.01  # of the logarithm of a life; a model that is surer than this would fail on rounding
SLIGHT_SPREAD = 0.3  # about that of the published curves, where the relief is too slight to give one
FITTED = "the model was fitted on it"
SAME_LIFE = 0.01  # a specimen of a later study may have the same name, but hardly the same life too


@dataclass(frozen=True)
class Prediction:
    """The count of the crack as foreseen at one inspection: its middle, its interval, and the due count."""

    cycles: float
    due: float
    low: float
    middle: float  # infinite, as is `high`, if the relief was too slight to tell
    high: float
    spreads: tuple[float, float]  # of the logarithm of the life, toward shorter and toward longer ones

    def deviations(self, life: float) -> float:
        """By how many deviations this life is shorter than foreseen."""
        shorter = math.log(self.middle / max(life, SMALLEST_LIFE))
        return shorter / self.spreads[shorter < 0]

    def chance_between(self, first: float, last: float) -> float:
        """That the crack comes between two counts."""
        return NormalDist().cdf(self.deviations(first)) - NormalDist().cdf(self.deviations(last))


@dataclass(frozen=True)
class Replay:
    """One specimen under one model. If `left_out` says why, it cannot judge that model."""

    specimen: Specimen
    predictions: tuple[Prediction, ...]
    unit: str
    left_out: str = ""

    @property
    def estimates(self) -> list[Prediction]:
        """The predictions that have a middle."""
        return [one for one in self.predictions if one.middle < math.inf]

    @property
    def is_due_after_crack(self) -> bool:
        """Whether the crack was certainly there before some due count."""
        return self.specimen.cracked and any(one.due > self.specimen.life for one in self.predictions)

    def deviations(self, life: float) -> float:
        """As `Prediction.deviations`, over all inspections. A mean of these scatters less than each does."""
        if self.estimates:
            return fmean(one.deviations(life) for one in self.estimates)
        return normal_z(0.9) + math.log(self.predictions[-1].low / max(life, SMALLEST_LIFE)) / SLIGHT_SPREAD


def replay(specimen: Specimen, model: LifeModel, settings: LifeSettings) -> Replay:
    """Only inspections before the crack count, and each by its own reading alone."""
    evidence = Evidence([Field(reading) for reading in specimen.readings], model, settings)
    before = [one for one in evidence.sound if 0 < one.count < specimen.bounds[1] and not one.fault]
    found = (prediction_of(evidence.forecasts(one)[-1], settings.limits.risk) for one in before)
    predictions, fitted = tuple(filter(None, found)), model.specimens.get(specimen.name)
    shortest, longest = specimen.bounds
    if (
        fitted
        and (shortest if specimen.cracked else 0) <= fitted * (1 + SAME_LIFE)
        and fitted * (1 - SAME_LIFE) <= min(longest, specimen.life)
    ):
        left_out = FITTED
    elif any(one.load.change and one.load.began < longest for one in evidence.inspections):
        left_out = "its load changed"
    else:
        left_out = "" if predictions else "the model gives no estimate before its crack"
    return Replay(specimen, predictions, evidence.model.unit, left_out)


def prediction_of(forecast: Forecast, risk: float) -> Prediction | None:
    """None if the forecast gives no due count."""
    cycles, span, z = forecast.cycles, forecast.finding.span, normal_z(forecast.confidence)
    due = cycles if forecast.is_at_limit else forecast.crack_at(normal_z(1 - 2 * risk))
    if not cycles or due is None or due == math.inf:
        return None
    if span is None and not forecast.is_at_limit:
        return Prediction(cycles, max(due, cycles), forecast.crack_at(z), math.inf, math.inf, (1.0, 1.0))
    high, middle, low = (cycles / max(used, SMALLEST_LIFE) for used in span or (1.0, 1.0, 1.0))
    shorter, longer = (max(math.log(ratio) / z, LEAST_SPREAD) for ratio in (middle / low, high / middle))
    return Prediction(cycles, max(due, cycles), low, middle, high, (shorter, longer))
