"""How well a model foresaw a lab's cracks.

α-λ accuracy and the prognostic horizon follow Saxena, Celaya, Saha, Saha and Goebel, "Metrics for offline
evaluation of prognostic performance" (2010), with the band and the share β that NASA's ProgPy uses.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median

from relief.life.calibration.data import STAGES
from relief.life.score.contradiction import contradiction
from relief.life.score.replay import Prediction, Replay

ALPHA, BETA, LAMBDA = (
    0.2,
    0.5,
    0.5,
)  # half of a prediction within 20 % of the true residual life, at half life


@dataclass(frozen=True)
class Accuracy:
    """Over the inspections of one stage of life, with one vote for each specimen."""

    stage: str
    specimens: int
    coverage: float | None  # the share of intervals that held the life
    bias: float | None  # foreseen less true life used; below zero is the unsafe side
    life_ratio: float | None  # the median of foreseen over true life


@dataclass(frozen=True)
class Score:
    """One model against the specimens that can judge it. The counts are of specimens."""

    model: str
    specimens: int
    cracked: int
    due_after_crack: int
    is_contradicted: bool
    error: float | None  # the usual factor between foreseen and true life, less 1
    overall: Accuracy
    stages: tuple[Accuracy, ...]
    alpha_lambda: float | None  # the share of cracked specimens that meet it
    prognostic_horizon: float | None  # the median, as a share of the life
    replays: tuple[Replay, ...]  # with those that were left out


def score(model: str, replays: Sequence[Replay]) -> Score:
    """A life that is only known between bounds counts by the nearest value that it may have."""
    judging = [one for one in replays if not one.left_out]
    cracked = [one for one in judging if one.specimen.cracked]
    errors = [fmean(abs(math.log(_ratio(one, p))) for p in one.estimates) for one in cracked if one.estimates]
    met = [is_met for one in cracked if (is_met := meets_alpha_lambda(one)) is not None]
    return Score(
        model,
        len(judging),
        len(cracked),
        sum(one.is_due_after_crack for one in cracked),
        contradiction(replays) is not None,
        math.expm1(fmean(errors)) if errors else None,
        _accuracy("all", judging, 0.0, 1.0),
        tuple(_accuracy(stage, cracked, *span) for stage, span in STAGES.items()),
        fmean(met) if met else None,
        median(prognostic_horizon(one) / true_life(one) for one in cracked) if cracked else None,
        tuple(replays),
    )


def true_life(one: Replay) -> float:
    """Of a cracked specimen; for a crack between two inspections, half way."""
    return fmean(one.specimen.bounds)


def meets_alpha_lambda(one: Replay) -> bool | None:
    """At the first inspection from λ of the life on; None if there was none."""
    later = (p for p in one.predictions if LAMBDA * true_life(one) <= p.cycles < true_life(one))
    return None if (first := next(later, None)) is None else _is_accurate(one, first)


def prognostic_horizon(one: Replay) -> float:
    """How long before the crack a prediction was first accurate; 0 if none was."""
    return next((true_life(one) - p.cycles for p in one.predictions if _is_accurate(one, p)), 0.0)


def _is_accurate(one: Replay, foreseen: Prediction) -> bool:
    life = true_life(one)
    reach = ALPHA * (life - foreseen.cycles)
    return foreseen.middle < math.inf and foreseen.chance_between(life - reach, life + reach) >= BETA


def _ratio(one: Replay, foreseen: Prediction) -> float:
    shortest, longest = one.specimen.bounds
    return foreseen.middle / min(max(foreseen.middle, shortest, foreseen.cycles), longest)


def _accuracy(stage: str, replays: Sequence[Replay], start: float, end: float) -> Accuracy:
    covered, biases, ratios = [], [], []
    for one in replays:
        shortest, longest = one.specimen.bounds
        if not one.specimen.cracked:
            # A run-out can only refute an interval, and only one that ended before the test did.
            if any(p.high < shortest for p in one.estimates):
                covered.append(fmean(p.high >= shortest for p in one.estimates))
        elif own := [p for p in one.estimates if start < min(p.cycles / true_life(one), 1) <= end]:
            covered.append(fmean(p.low <= longest and p.high >= shortest for p in own))
            biases.append(fmean(min(p.cycles / p.middle, 1) - min(p.cycles / true_life(one), 1) for p in own))
            ratios.append(median(p.middle / true_life(one) for p in own))
    found = (
        summary(values) if values else None
        for summary, values in ((fmean, covered), (fmean, biases), (median, ratios))
    )
    return Accuracy(stage, len(covered), *found)
