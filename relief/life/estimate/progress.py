"""A history as life used against cycles: its pace, and the readings that do not keep to it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np

from relief.inputs.records import Reading
from relief.life.estimate.findings import SLIGHT_BELOW_D
from relief.life.estimate.history import NOISE_FLOOR_D
from relief.life.models import validity
from relief.life.models.model import LifeModel

RELATIVE_NOISE = 0.05  # of a feature, between inspections of one patch
# Sensors differ in the shape of their curves, so their pace drifts: this much as life used grows e-fold.
DRIFT = 0.12
FAST, SLOW = (
    2.9,
    3.5,
)  # deviations that make a reading suspect; relief also slows by itself, as clusters merge
WINDOW = 12  # readings that are compared; older ones say little of today's pace
CLEAR_GROWTH = 2.0  # deviations by which the life used must have grown to give a pace


class Point(NamedTuple):
    """Life used at one inspection, with the deviation that a reading's noise gives it."""

    cycles: float
    used: float
    deviation: float


class Pace(NamedTuple):
    """The cycles that a whole life takes at some rate of damage, and the rate's relative deviation."""

    life: float
    deviation: float

    @property
    def is_clear(self) -> bool:
        return self.deviation < 1 / CLEAR_GROWTH


UNLOADED = Point(0.0, 0.0, 0.0)


def with_usual_noise(readings: Sequence[Reading]) -> list[Reading]:
    """Limit the uncertainty of each D to what was usual before, or one bad field would excuse a jump."""
    limited, shares = [], list[float]()
    for reading in readings:
        D, doubt = reading.features.get("D", 0.0), reading.uncertainties.get("D", 0.0)
        usual = min(doubt, median(shares[-WINDOW:]) * D) if shares else doubt
        limited.append(replace(reading, uncertainties={**reading.uncertainties, "D": usual}))
        shares += [doubt / D] if D >= SLIGHT_BELOW_D else []
    return limited


def point_of(reading: Reading, model: LifeModel) -> Point | None:
    """None if the reading has no count, or the model cannot take it."""
    if not reading.cycles or validity.impossible(reading, model) or validity.missing(reading, model):
        return None
    values, steps = {**reading.features, "cycles": 0.0}, []
    for name in model.features:
        floor = max(NOISE_FLOOR_D, model.reading_noise_D or 0.0) if name == "D" else 0.0
        noise = max(floor, RELATIVE_NOISE * abs(values[name]), reading.uncertainties.get(name, 0.0))
        down, up = (model.curve.life({**values, name: values[name] + step}) for step in (-noise, noise))
        steps.append((up - down) / 2)
    used = model.curve.life(values)
    # A calibration has measured how far specimens stray from its curve, and part of that varies along a life.
    steps += [np.ptp(model.curve.bounds(values, 1.0)) / 4] if model.is_calibrated else []
    is_slight = values.get("D", 1.0) < SLIGHT_BELOW_D
    return Point(reading.cycles, used, max(math.hypot(*steps), used if is_slight else 0.0))


def pace_between(first: Point, last: Point) -> Pace | None:
    """None unless both the count and the life used have grown."""
    growth = last.used - first.used
    if growth <= 0 or last.cycles <= first.cycles:
        return None
    return Pace((last.cycles - first.cycles) / growth, math.hypot(first.deviation, last.deviation) / growth)


def clear_paces(origin: Point, points: Sequence[Point]) -> dict[Point, Pace]:
    """The pace from the origin to each of the latest points that has a clear one."""
    paces = {point: pace_between(origin, point) for point in points[-WINDOW:]}
    return {point: pace for point, pace in paces.items() if pace and pace.is_clear}


def suspects(origin: Point, points: Sequence[Point]) -> list[Point]:
    """The points whose pace is unlike their neighbours', worst first. Of two that disagree, the later."""
    paces, found = clear_paces(origin, points), []
    while len(paces) > 1:
        stage, ln_life, noise = _columns(origin, paces)
        drift = (DRIFT * (stage[:, None] - stage)) ** 2
        weights = 1 / (noise**2 + drift)
        np.fill_diagonal(weights, 0)
        weights /= weights.sum(axis=1, keepdims=True)
        spread = np.sqrt(noise**2 + weights**2 @ noise**2 + (weights * drift).sum(axis=1))
        off = (ln_life - weights @ ln_life) / spread
        # A fast start is as harmless as a slow end.
        is_speeding = off * (stage - weights @ stage) < 0
        excess = np.abs(off) / np.where(is_speeding, FAST, SLOW)
        if excess.max() < 1:
            break
        found.append(list(paces)[-1 if len(paces) == 2 else int(excess.argmax())])
        del paces[found[-1]]
    return found


def least_favourable(origin: Point, points: Sequence[Point], odd: Sequence[Point]) -> Pace | None:
    """The fastest pace that some reading of an inconsistent history supports."""
    paces, last = clear_paces(origin, points), points[-1]
    # The last count may be mistyped, so that the pace before it still holds.
    sound = [pace for point, pace in paces.items() if point not in odd]
    # Or damage has really quickened, since any of the readings that the last has outrun.
    own = paces.get(last)
    quickened = [pace_between(point, last) for point, pace in paces.items() if own and _outruns(own, pace)]
    known = [pace for pace in (own, *sound[-1:], *quickened) if pace]
    # A pace that is lost in noise could be any number, so it counts only if no other does.
    return min(known, key=lambda pace: (pace.deviation > 1, pace.life), default=None)


def misfit(points: Sequence[Point]) -> tuple[float, int]:
    """The chi-squared of a history about one steady life, with some drift allowed, and its points."""
    paces = clear_paces(UNLOADED, points)
    if len(paces) < 2:
        return 0.0, len(paces)
    stage, ln_life, noise = _columns(UNLOADED, paces)
    design = np.vstack([np.column_stack([1 / noise, stage / noise]), [0, 1 / DRIFT]])
    target = np.append(ln_life / noise, 0)
    return float(np.sum((target - design @ np.linalg.lstsq(design, target)[0]) ** 2)), len(paces)


def _outruns(pace: Pace, other: Pace) -> bool:
    return math.log(other.life / pace.life) > CLEAR_GROWTH * math.hypot(pace.deviation, other.deviation)


def _columns(origin: Point, paces: dict[Point, Pace]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The logarithms of each point's life used since the origin and of its pace, and the latter's noise."""
    lives, noise = np.array(list(paces.values())).T
    return np.log([point.used - origin.used for point in paces]), np.log(lives), np.maximum(noise, 1e-3)
