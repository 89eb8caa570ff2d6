"""Checks of an inspection against the earlier ones: a fall, a standstill, another D, another unit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from relief.life.checks.reading import LONGEST_GAP
from relief.life.concern import Concern, noted
from relief.life.estimate.by_model import Forecast
from relief.life.estimate.interval import LifeSpan
from relief.life.evidence import Evidence, Inspection
from relief.life.models.definitions import WORDS, common_definition
from relief.life.models.model import normal_z
from relief.life.models.validity import FROM_IMAGES
from relief.life.records import Verdict
from relief.notes import Flag

# Growth has stopped if D rose by less than this factor while the count rose by the next one.
NO_GROWTH, LONG_RUN = 1.1, 1.8
# But only where the model expects far more. On a flat curve, or in faint relief, noise does the same.
LEAST_EXPECTED, LEAST_D = 1.5, 0.02


def fall(evidence: Evidence) -> Iterator[Concern]:
    """Relief only grows. After a fall, the life to a crack that the earlier reading gave still stands."""
    series, unit = evidence.series, evidence.model.unit
    for one in evidence.fresh:
        if not (falls := series.falls(one.at)).any():
            continue
        row, column = np.unravel_index(np.argmax(np.where(falls, series.D[: one.at], -1)), falls.shape)
        where = " in the milder fields" if len(one.means) > column + 1 else ""
        text = (
            f"D fell from {series.D[row, column]:.3f} at {series.counts[row]:.0f} {unit} to "
            f"{series.D[one.at, column]:.3f} at {one.count:.0f}{where}, "
            "but relief only grows, so the earlier reading still counts. Check the spot, focus, lighting and "
            f"count of {unit}, and take the images again."
        )
        yield noted(one.at, Flag.D_FELL.note(text))
        earlier = [
            f for at in np.flatnonzero(falls.any(axis=1)) for f in evidence.forecasts(evidence.sound[at])
        ]
        yield from (_carried(evidence, one, then) for then in _soonest(evidence, earlier))


def _soonest(evidence: Evidence, forecasts: list[Forecast]) -> list[Forecast]:
    """Those that foresee the first crack: at the risk, at the end of the interval, and in its middle."""
    sides = (normal_z(1 - 2 * evidence.limits.risk), normal_z(evidence.settings.confidence), 0.0)
    known = [forecast for forecast in forecasts if forecast.life_used]
    return [*dict.fromkeys(min(known, key=lambda f: f.crack_at(z)) for z in sides if known)]


def _carried(evidence: Evidence, now: Inspection, then: Forecast) -> Concern:
    assert then.life_used and then.reading.cycles
    # Keeping that D at today's count would lengthen the life.
    low, middle, high = (share * now.count / then.reading.cycles for share in then.life_used)
    own, verdict = evidence.main_forecast(now), then.verdict(evidence.limits)
    if high >= evidence.limits.limit_at:
        verdict = Verdict.NEAR_LIMIT
    concern = Concern(now.at, verdict, crack_at=then.crack_at, shortens_life=True)
    if own.verdict(evidence.limits) is not Verdict.UNKNOWN:
        # Either reading may be the wrong one, so the interval spans both.
        low = min(low, own.life_used.low) if own.life_used else low
        concern = replace(concern, life_used=LifeSpan(low, middle, high))
    if middle < 1:
        return concern
    flag, text = Flag.AT_LIMIT.note("By the earlier reading, the limit has been reached.")
    return replace(concern, verdict=Verdict.CRACK, flag=flag, message=text, due_at=0.0)


def stopped_growth(evidence: Evidence) -> Iterator[Concern]:
    """A sensor that has come loose stops ageing, while the structure does not."""
    series, model = evidence.series, evidence.yardstick
    for one in evidence.fresh if model and model.curve.inputs == ("D",) else ():
        assert model
        then, is_long_ago = series.D[: one.at], series.counts[: one.at, None] * LONG_RUN <= one.count
        is_still = is_long_ago & (then >= LEAST_D) & (series.D[one.at] < NO_GROWTH * then)
        if one.load.has_eased or not is_still.any():
            continue
        rows, columns = np.nonzero(is_still)
        run = one.count / series.counts[rows]
        expected = [model.curve.life({"D": LEAST_EXPECTED * D, "cycles": 0.0}) for D in then[rows, columns]]
        if not (is_clear := series.used[rows, columns] * run >= expected).any():
            continue
        rows, first = rows[is_clear], (rows[is_clear][0], columns[is_clear][0])
        text = (
            f"D was {then[first]:.3f} at {series.counts[first[0]]:.0f} {model.unit}, "
            f"and is still {series.D[one.at, first[1]]:.3f} at {one.count:.0f}."
        )
        if not series.falls(one.at)[first]:
            yield noted(one.at, Flag.GROWTH_STOPPED.note(text))
        earlier = [f for at in np.unique(rows) for f in evidence.forecasts(evidence.sound[at])]
        reason = "The due count comes from the last inspection at which D was still growing."
        for forecast in _soonest(evidence, earlier):
            yield Concern(one.at, Verdict.WATCH, crack_at=forecast.crack_at, shortens_life=True)
        yield Concern(one.at, due_at=(1 + LONGEST_GAP) * series.counts[rows[0]], due_reason=reason)


def definitions(evidence: Evidence) -> Iterator[Concern]:
    """Readings of one definition of D do not continue a history, or fit a model, of the other."""
    model, so_far = evidence.model, None
    needed = None if FROM_IMAGES.isdisjoint(model.features) else model.D_definition
    for one in evidence.inspections:
        own = one.reading.D_definition
        if (so_far := common_definition((so_far, own))) == "mixed":
            yield noted(one.at, Flag.MIXED_DEFINITIONS.note())
        # Before loading there is no estimate to doubt.
        if needed and own and own != needed and one.reading.cycles != 0:
            text = f"{model.name} was made for {WORDS[needed]}, but this reading holds {WORDS[own]}"
            yield noted(one.at, Flag.OTHER_DEFINITION.note(f"{text}, so the interval does not hold."))


def units(evidence: Evidence) -> Iterator[Concern]:
    """A model holds for what it counted, and the counts of one sensor must be in one unit."""
    model, unit = evidence.stated_model, evidence.model.unit
    for one in evidence.fresh:
        if evidence.settings.factor(unit, model.unit) is None:
            text = f"The counts are {unit}, but {model.name} was made for {model.unit}."
            yield noted(one.at, Flag.OTHER_UNIT.note(text))
        for field in (field for field in one.fields if field.reading.unit not in (None, unit)):
            text = f"{field.name} counts {field.reading.unit}, but the study counts {unit}."
            note = Flag.OTHER_UNIT.note(text, "Give all counts in one unit.")
            yield noted(one.at, note, later=note)
