"""Under a new load, the residual life rests on the rate of damage since the change."""

import math
from collections.abc import Iterator

import numpy as np

from relief.life.concern import Concern, noted
from relief.life.evidence import Evidence, Inspection
from relief.life.models.model import normal_z
from relief.notes import Flag

CLEAR_GROWTH = 2.0  # deviations by which the life used must have grown to give a rate
# Life goes with about the fourth power of stress. Until a higher load has been inspected, twice that is used.
STRESS_POWER = 8.0
FIRST_RUN = 0.1  # of the count at the change, at the most
NO_RATE = Flag.LOAD_CHANGED.note(
    "There is no rate of damage under this load yet, so no residual life is given.", "Inspect again soon."
)
REASON = "The rate of damage under the new load has still to be measured."


def change_of_load(evidence: Evidence) -> Iterator[Concern]:
    """Holds every inspection from a change on, and times it."""
    for one in evidence.fresh:
        if one.load.change:
            yield noted(one.at, Flag.LOAD_CHANGED.note(one.load.change))
            if one.count:
                yield from (_by_rate if one.load.began < one.count else _not_inspected_since)(evidence, one)


def _by_rate(evidence: Evidence, one: Inspection) -> Iterator[Concern]:
    series, load = evidence.series, one.load
    known = np.flatnonzero(~np.isnan(series.used[: one.at + 1, 0]))
    start = max(known[series.counts[known] <= load.began], default=min(known, default=one.at))
    # Between that inspection and the change, life was still used at the old pace.
    until_change = max(load.began / series.counts[start], 1.0) if load.is_first else 1.0
    run = one.count - (load.began if start == one.at else max(load.began, series.counts[start]))
    growth = series.used[one.at] - series.used[start] * until_change
    noise = np.hypot(series.deviation[one.at], series.deviation[start] * until_change)
    is_clear = growth > CLEAR_GROWTH * noise
    if (columns := np.flatnonzero(is_clear)).size:
        crack_at = series.crack_at(one.at, columns, growth[columns] / run, noise[columns] / growth[columns])
        yield Concern(one.at, crack_at=crack_at, shortens_life=True)
        yield Concern(one.at, crack_at=evidence.main_forecast(one).crack_at, shortens_life=True)
    else:
        yield noted(one.at, NO_RATE)
    # The fastest rate that the noise could be hiding, and never longer than has been tried.
    hidden = np.maximum(growth, 0) + normal_z(1 - 2 * evidence.limits.risk) * noise
    hidden = hidden[~is_clear & ~np.isnan(growth)]
    if hidden.size or not columns.size:
        most = max(forecast.most_used or 0.0 for forecast in evidence.forecasts(one))
        hidden = np.append(hidden, most if start == one.at else 0.0)
        share = min((1 - most) / hidden.max(), 1.0) if hidden.any() else 1.0
        yield Concern(one.at, due_at=one.count + share * run, due_reason=REASON)


def _not_inspected_since(evidence: Evidence, one: Inspection) -> Iterator[Concern]:
    began, z = one.load.began, normal_z(1 - 2 * evidence.limits.risk)
    most = max(forecast.most_used or 0.0 for forecast in evidence.forecasts(one))
    end = min(one.count / most if most else math.inf, *(f.crack_at(z) for f in evidence.forecasts(one)))
    rise = 2.0 if math.isinf(one.load.rise) else min(max(one.load.rise, 1.0), 100.0)
    due_at = min(end, began + min((end - began) / rise**STRESS_POWER, FIRST_RUN * began))
    yield noted(one.at, NO_RATE, due_at=due_at, due_reason=REASON)
