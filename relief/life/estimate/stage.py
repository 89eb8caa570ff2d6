"""The stage of growth. On log-log axes D against cycles flattens once clusters begin to merge."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relief.life.estimate.findings import SLIGHT_BELOW_D
from relief.life.estimate.series import NOISE_FLOOR_D
from relief.life.models.calibrated import Array
from relief.life.records import Estimate

PARAMETERS = 4  # two slopes, a height and the place of the bend
FEWEST_READINGS = 6  # leaves two degrees of freedom to judge the scatter by
MOST_READINGS = 40  # more would cost time and hardly move the bend
RELATIVE_NOISE = 0.02  # fields of one patch differ by a share of D, so late readings must not rule the fit
SIGNIFICANCE = 0.005  # strict, because a sensor is tested again at every inspection
LEAST_GAIN = 10.6  # the chi-squared of two degrees of freedom at that significance
MOST_SLOPE_RATIO = 0.8  # a slighter change of slope is not a new stage


def add_stages(
    history: Sequence[Estimate], usual_noise: float | None = None, settled: Sequence[Estimate] = ()
) -> list[Estimate]:
    """Mark each inspection, oldest first, by which the readings so far show the bend, from `settled` on."""
    staged = [*settled, *history[len(settled) :]]
    usable = [i for i, estimate in enumerate(history) if _is_usable(estimate)]
    floor = max(NOISE_FLOOR_D, usual_noise or 0.0)
    readings = [history[i].reading for i in usable]
    points = np.array(
        [(r.cycles, r.features["D"], max(floor, r.uncertainties.get("D", 0))) for r in readings]
    )
    for count, i in enumerate(usable, start=1):
        if i >= len(settled) and (bend := find_bend(*points[:count].T)) is not None:
            staged[i] = replace(history[i], growth_stage=2, bend_cycles=bend)
    return staged


def _is_usable(estimate: Estimate) -> bool:
    reading = estimate.reading
    is_sound = 0 <= reading.uncertainties.get("D", 0.0) < np.inf
    return bool(is_sound and estimate.count and SLIGHT_BELOW_D <= reading.features.get("D", 0.0) <= 1)


def find_bend(cycles: Array, saturations: Array, noise: Array) -> float | None:
    """The count at which two joined lines of ln D on ln N meet, or None if one line will do.

    `cycles` rise. `noise` is the standard uncertainty of each D.
    """
    if len(cycles) < FEWEST_READINGS:
        return None
    kept = np.linspace(0, len(cycles) - 1, min(len(cycles), MOST_READINGS)).round().astype(int)
    x, y = np.log(cycles[kept]), np.log(saturations[kept])
    weight = 1 / np.hypot(noise[kept] / saturations[kept], RELATIVE_NOISE)
    # Three readings stand behind each line, so that one stray reading cannot make a bend.
    knots = np.interp(np.arange(2, len(x) - 2.9, 0.25), np.arange(len(x)), x)
    line = np.column_stack([weight, weight * (x - x.mean())])
    columns = np.column_stack([y, np.maximum(x[:, None] - knots, 0)]) * weight[:, None]
    fits = np.linalg.lstsq(line, columns, rcond=None)[0]
    left = columns - line @ fits
    misfit, hinges = left[:, 0], left[:, 1:]
    overlap = misfit @ hinges
    turns = overlap / np.maximum((hinges**2).sum(axis=0), np.finfo(float).eps)
    best = int(np.argmax(turns * overlap))
    gain, single = turns[best] * overlap[best], misfit @ misfit
    # The bend must stand out from the stated noise, and (an F test) from the scatter that is left.
    if gain < LEAST_GAIN or max(1 - gain / single, 0) ** ((len(x) - PARAMETERS) / 2) > SIGNIFICANCE:
        return None
    early = fits[1, 0] - turns[best] * fits[1, best + 1]
    return float(np.exp(knots[best])) if 0 < early + turns[best] < MOST_SLOPE_RATIO * early else None
