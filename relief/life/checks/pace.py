"""Checks that a sensor keeps its pace: each inspection against each earlier one."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from relief.life.checks.reading import LONGEST_GAP
from relief.life.concern import Concern, noted
from relief.life.estimate.series import Series
from relief.life.evidence import Evidence, Inspection
from relief.life.models.related import models_of_D
from relief.life.records import Verdict
from relief.notes import Flag

# Sensors differ in the shape of their curves, so their pace drifts: this much as the count grows e-fold.
DRIFT = 0.12
# Deviations by which two inspections must differ in the life that they imply.
QUICKER = 2.4  # for an earlier due count, which costs one inspection if it was noise
FAST, SLOW = 2.75, 3.5  # for a flag; relief also slows by itself, as clusters merge
SUSPECT_STEP = 2.5  # after a fall of D, a count that grew by this factor is suspect too
MOST_NOISE = 0.5  # of the life used; a reading with more implies no life at all
FEWEST_READINGS, LATEST_READINGS = 4, 12  # to tell one curve's shape from another's
BETTER_FIT = 8.0  # in chi-squared, which makes the other model some 50 times as likely
GOOD_FIT = 2.0  # chi-squared for each reading


def pace(evidence: Evidence) -> Iterator[Concern]:
    """Growth that is much faster or slower than before. The faster pace times the rest of the life."""
    series, others = evidence.series, _other_series(evidence)
    ln_lives, noise = _implied_lives(series)
    ln_counts = np.log(np.maximum(series.counts, 1e-300))[:, None]
    is_dark = np.array([one.reading.D_definition == "dark_area" for one in evidence.sound], bool)
    for one in evidence.fresh:
        at = one.at
        quickening = _quickening(ln_lives, noise, ln_counts, at)
        if one.reading.D_definition == "footprint":
            quickening[is_dark[:at]] = np.nan  # the footprint is larger than the dark area without any growth
        is_fast, is_slow = quickening > FAST, (quickening < -SLOW) & (not one.load.has_eased)
        if (is_quicker := quickening > QUICKER).any():
            yield _at_recent_pace(series, one, is_quicker, shortens_life=bool(is_fast.any()))
        if is_slow.any():
            yield _at_earlier_pace(evidence, one, is_slow)
            # A plain fall of D has a flag of its own.
            is_slow &= ~(series.falls(at) & (one.count < SUSPECT_STEP * series.counts[:at, None]))
        followed = [other for other in others if _follows(series, other, at)]
        for other in followed:
            yield from _by_other_model(evidence, one, other)
        if (is_fast | is_slow).any():
            text = _odd_one(evidence, at, ln_lives, is_fast | is_slow)
            is_explained = followed or one.load.change
            yield (
                Concern(at, Verdict.WATCH)
                if is_explained
                else noted(at, Flag.HISTORY_INCONSISTENT.note(text))
            )


def _quickening(ln_lives: NDArray, noise: NDArray, ln_counts: NDArray, at: int) -> NDArray:
    """By how many deviations each earlier mean implied a longer life than it does now."""
    drift = DRIFT * (ln_counts[at] - ln_counts[:at])
    return (ln_lives[:at] - ln_lives[at]) / np.sqrt(noise[:at] ** 2 + noise[at] ** 2 + drift**2)


def _implied_lives(series: Series, rows: slice = slice(None)) -> tuple[NDArray, NDArray]:
    """The logarithm of the whole life that each mean implies, and its deviation."""
    used, deviation = series.used[rows], series.deviation[rows]
    used = np.where(deviation < MOST_NOISE * used, used, np.nan)
    return np.log(np.maximum(series.counts[rows], 1e-300))[:, None] - np.log(used), np.maximum(
        deviation / used, 1e-3
    )


def _at_recent_pace(series: Series, now: Inspection, pairs: NDArray, shortens_life: bool) -> Concern:
    rows, columns = np.nonzero(pairs)
    growth = series.used[now.at, columns] - series.used[rows, columns]
    spreads = np.hypot(series.deviation[now.at, columns], series.deviation[rows, columns]) / growth
    crack_at = series.crack_at(now.at, columns, growth / (now.count - series.counts[rows]), spreads)
    reason = "The due count rests on the latest growth of D, which was faster than before."
    return Concern(now.at, crack_at=crack_at, shortens_life=shortens_life, due_reason=reason)


def _at_earlier_pace(evidence: Evidence, now: Inspection, pairs: NDArray) -> Concern:
    """The count may be mistyped, so that the earlier pace still holds."""
    series, (rows, columns) = evidence.series, np.nonzero(pairs)
    used = series.used[rows, columns]
    rates, spreads = used / series.counts[rows], series.deviation[rows, columns] / used
    true_count = float(np.min(series.used[now.at, columns] / rates / (1 + spreads)))
    due_at = math.inf if evidence.model.is_calibrated else now.count + LONGEST_GAP * true_count
    crack_at = series.crack_at(now.at, columns, rates, spreads)
    return Concern(now.at, Verdict.WATCH, due_at=due_at, crack_at=crack_at, shortens_life=True)


def _odd_one(evidence: Evidence, at: int, ln_lives: NDArray, pairs: NDArray) -> str:
    """Names the inspection whose life is least like the usual one; the latest, if that does not tell."""
    column = np.flatnonzero(pairs.any(axis=0))[-1]
    lives, rows = ln_lives[: at + 1, column], np.flatnonzero(pairs[:, column])
    off = np.abs(lives - np.nanmedian(lives))
    odd = max((at, *rows), key=lambda row: round(off[row], 9))
    other = evidence.series.counts[rows[-1] if odd == at else at]
    unit = evidence.model.unit
    return f"The inspection at {evidence.series.counts[odd]:.0f} {unit} does not fit the one at {other:.0f}."


def _other_series(evidence: Evidence) -> list[Series]:
    model = evidence.model
    if model.curve.inputs != ("D",) or model.is_calibrated or len(evidence.sound) < FEWEST_READINGS:
        return []
    others = models_of_D(model, evidence.settings.published)
    return [evidence.series_by(other) for other in others]


def _follows(own: Series, other: Series, at: int) -> bool:
    """Whether the latest readings fit the other model clearly better."""
    if at + 1 < FEWEST_READINGS or not ((misfit := _misfit(own, at)[0]) > BETTER_FIT).any():
        return False
    theirs, readings = _misfit(other, at)
    is_better = theirs < np.minimum(misfit - BETTER_FIT, GOOD_FIT * readings)
    return bool((is_better & (readings >= FEWEST_READINGS) & ~np.isnan(own.used[at])).any())


def _misfit(series: Series, at: int) -> tuple[NDArray, NDArray]:
    """The chi-squared about one steady life with some drift, and the number of readings behind it.

    Each row leaves out one earlier reading, so that an odd one cannot hide the fit. The last leaves out none.
    """
    rows = slice(max(at + 1 - LATEST_READINGS, 0), at + 1)
    ln_lives, noise = _implied_lives(series, rows)
    is_kept = ~np.diag(np.arange(len(noise)) < len(noise) - 1)
    is_known = is_kept[:, :, None] & ~np.isnan(ln_lives)[:, None]
    weights, y = np.where(is_known, noise[:, None] ** -2, 0), np.where(is_known, ln_lives[:, None], 0)
    x, total = np.log(np.where(is_known, series.used[rows, None], 1)), np.maximum(weights.sum(axis=0), 1e-300)
    x, y = (values - (weights * values).sum(axis=0) / total for values in (x, y))
    xx, xy, yy = ((weights * product).sum(axis=0) for product in (x * x, x * y, y * y))
    return yy - xy**2 / (xx + DRIFT**-2), is_known.sum(axis=0)


def _by_other_model(evidence: Evidence, now: Inspection, other: Series) -> Iterator[Concern]:
    assert other.model
    forecasts = [f for f in evidence.forecasts(now, other.model) if f.life_used]
    if not forecasts or not (used := forecasts[-1].life_used):
        return
    text = (
        f"This history does not follow {evidence.model.name}, but does follow {other.model.name}, "
        f"which gives {100 * used.middle:.0f} % of the life used."
    )
    for forecast in forecasts:
        note, verdict = Flag.FOLLOWS_OTHER_MODEL.note(text), forecast.verdict(evidence.limits)
        is_shown = forecast is forecasts[-1] and not now.load.change
        yield noted(now.at, note, verdict, crack_at=forecast.crack_at, shortens_life=is_shown)
