"""Whether a lab's cracks came sooner than a model allows, and what life they support instead."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist, fmean, stdev

import numpy as np

from relief.life.models.calibrated import student
from relief.life.score.replay import Replay

# Three tests share the chance of a false alarm: 2 % for a shift of all lives, and 1 % for each of two tails.
SHIFT_CHANCE, TAIL_CHANCE = 0.02, 0.01
TAILS = (1.645, 3.09)  # in deviations: the earliest 5 % and 0.1 % of cracks
MOST_DEVIATIONS = 8.0  # beyond these, the chances are lost in rounding
LEAST_FREEDOM = 4  # the model's own scatter counts for this much, where the cracks are too few to give one
_NORMAL = NormalDist()


@dataclass(frozen=True)
class Contradiction:
    """The cracked specimens that refute a model."""

    cracked: tuple[Replay, ...]

    @property
    def sentence(self) -> str:
        """What was found."""
        ratios = [one.specimen.life / p.middle for one in self.cracked for p in one.estimates]
        late, count = sum(one.is_due_after_crack for one in self.cracked), len(self.cracked)
        text = f"{late} of the {count} cracked specimens cracked before the model's due count"
        return (
            f"{text}, and their lives were {np.median(ratios):.0%} of those that it gave."
            if ratios
            else f"{text}."
        )

    def life(self, cycles: float, life_used: float, spread: float, z: float) -> float:
        """A sensor's life, `z` deviations toward the unfavourable side, by the cracks at a like reading.

        `life_used` is the model's, and `spread` the deviation of its logarithm. For the due count, a crack
        that was found at an inspection counts from the one before. Run-outs do not count. Both are cautious.
        """
        ratios = [_ln_ratio(one, life_used, is_unfavourable=z > 0) for one in self.cracked]
        count = len(ratios)
        spread = max(spread, stdev(ratios) if count > 1 else 0.0) * math.sqrt(1 + 1 / count)
        return (
            cycles / life_used * math.exp(fmean(ratios) - student(z, max(count - 1, LEAST_FREEDOM)) * spread)
        )


def contradiction(replays: Sequence[Replay]) -> Contradiction | None:
    """Specimens that have not cracked count too: among many, the first cracks are bound to be early."""
    judging = [one for one in replays if not one.left_out]
    if not (cracked := tuple(one for one in judging if one.specimen.cracked)):
        return None
    bounds = [[_deviations(one, life) for life in reversed(one.specimen.bounds)] for one in judging]
    is_refuted = _shift_chance(bounds) < SHIFT_CHANCE or any(
        _tail_chance(bounds, z) < TAIL_CHANCE for z in TAILS
    )
    return Contradiction(cracked) if is_refuted else None


def _deviations(one: Replay, life: float) -> float:
    return (
        -math.inf if life == math.inf else min(max(one.deviations(life), -MOST_DEVIATIONS), MOST_DEVIATIONS)
    )


def _shift_chance(bounds: Sequence[Sequence[float]]) -> float:
    """The score test for a shift of normal values, each of which is known to lie between two bounds."""
    score = information = 0.0
    for low, high in bounds:
        chance = _NORMAL.cdf(high) - _NORMAL.cdf(low)
        if chance < 1e-9:
            score, information = score + (high if low > 0 or math.isinf(low) else low), information + 1
            continue
        densities = [0.0 if math.isinf(z) else _NORMAL.pdf(z) for z in (low, high)]
        moments = [0.0 if math.isinf(z) else z * _NORMAL.pdf(z) for z in (low, high)]
        mean = (densities[0] - densities[1]) / chance
        score, information = score + mean, information + mean**2 + (moments[1] - moments[0]) / chance
    return _NORMAL.cdf(-score / math.sqrt(max(information, 1e-12)))


def _tail_chance(bounds: Sequence[Sequence[float]], z: float) -> float:
    """Of so many cracks beyond `z`, against those expected while the specimens were that young."""
    from scipy.special import gammainc

    early = sum(low > z for low, _ in bounds)
    expected = sum(
        -math.log(_NORMAL.cdf(z if low > z else max(z, high if math.isinf(low) else low)))
        for low, high in bounds
    )
    return float(gammainc(early, expected)) if early else 1.0


def _ln_ratio(one: Replay, life_used: float, is_unfavourable: bool) -> float:
    """The logarithm of a specimen's life over the one foreseen, when its reading was like this."""
    first, last = max(one.specimen.bounds[0], one.predictions[-1].cycles), one.specimen.life
    life = first if is_unfavourable else (first + last) / 2
    seen = sorted((p.cycles / p.middle, math.log(life / p.middle)) for p in one.estimates)
    if not seen:
        return math.log(life / one.predictions[-1].low)
    stages, ratios = np.array(seen).T
    return float(np.interp(life_used, stages, ratios))
