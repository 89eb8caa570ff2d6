"""Checks of the model's estimate against other measurements: D itself, roughness and strain."""

import math
from collections.abc import Iterator

from relief.life.concern import Concern, is_calmer, noted
from relief.life.estimate.by_model import Forecast
from relief.life.estimate.stress import stress_range_mpa
from relief.life.evidence import Evidence
from relief.life.models.related import models_of_D
from relief.life.records import Verdict
from relief.notes import Flag

SLIGHT_REACH, LIMIT_REACH = 0.03, 0.8  # the life used that "too slight" and "at the limit" still allow


def model_of_D(evidence: Evidence) -> Iterator[Concern]:
    """If the model does not use D, the loading's model of D governs where it is the worse."""
    others, limits = models_of_D(evidence.model, evidence.settings.published), evidence.limits
    for one in evidence.fresh if others and "D" not in evidence.model.features else ():
        own, by_D = evidence.forecasts(one)[-1], evidence.forecasts(one, others[0])
        for other in by_D:
            is_apart, verdict = disagree(own, other), other.verdict(limits)
            # A lab's own calibration is used, unless the two cannot both be right.
            is_worse = _used(other) > _used(own) and (is_apart or not own.model.is_calibrated)
            is_shown = other is by_D[-1] and not one.fault
            if not (is_worse or other.is_at_limit):
                continue
            governs = is_apart or is_calmer(own.verdict(limits), verdict)
            yield Concern(
                one.at,
                verdict,
                crack_at=other.crack_at,
                shortens_life=is_shown and not one.load.change,
                life_used=other.life_used if is_shown and (governs or other.is_at_limit) else None,
            )
            if is_worse and governs:
                text = f"{_said(own)} of the life used, but by D, {_said(by_D[-1])}."
                yield noted(one.at, Flag.GOVERNED_BY_D.note(text))


def height_maps(evidence: Evidence) -> Iterator[Concern]:
    """Where a height map and D disagree, or the map is at the limit, the worse governs."""
    for one in evidence.fresh:
        own = evidence.main_forecast(one)
        for other in evidence.opinions(one) if one.reading.cycles != 0 else ():
            is_apart = any(disagree(forecast, other) for forecast in (own, *evidence.forecasts(one)))
            if other.model is not own.model and (is_apart or (other.is_at_limit and not own.is_at_limit)):
                text = f"The estimates of life used disagree: {_said(own)}, but {_said(other)}."
                yield noted(
                    one.at,
                    Flag.MODELS_DISAGREE.note(text),
                    other.verdict(evidence.limits),
                    due_at=0.0 if other.is_at_limit else math.inf,
                    crack_at=other.crack_at,
                    shortens_life=not one.load.change,
                    due_reason=f"The height map sets the due count, by {other.model.name}.",
                )


def implied_stress(evidence: Evidence) -> Iterator[Concern]:
    """Where no stress was given, D and roughness together may point to one that no model was made for."""
    for one in evidence.fresh:
        for other in evidence.opinions(one)[:1]:
            least, most = other.model.ranges.get("stress_mpa", (0, math.inf))
            found = (stress_range_mpa(mean, other.model, other.confidence) for mean in one.means)
            if outside := [stress[1] for stress in found if stress and not least <= stress[1] <= most]:
                text = (
                    f"D and roughness point to about {outside[-1]:.0f} MPa, outside the {least:g} to "
                    f"{most:g} MPa for which the equations were made."
                )
                yield noted(one.at, Flag.STRESS_OUT_OF_RANGE.note(text))


def disagree(one: Forecast, other: Forecast) -> bool:
    """Whether two intervals of life used do not overlap."""
    first, second = _span(one), _span(other)
    return bool(first and second and (first[1] < second[0] or second[1] < first[0]))


def _span(forecast: Forecast) -> tuple[float, float] | None:
    if forecast.life_used:
        # At the limit the interval has collapsed, so allow it the usual scatter below.
        return LIMIT_REACH if forecast.is_at_limit else forecast.life_used.low, forecast.life_used.high
    return (
        (0.0, forecast.most_used or SLIGHT_REACH) if forecast.finding.verdict is Verdict.TOO_SLIGHT else None
    )


def _used(forecast: Forecast) -> float:
    return forecast.life_used.middle if forecast.life_used else 0.0


def _said(forecast: Forecast) -> str:
    share = f"{100 * _used(forecast):.0f} %" if forecast.life_used else "almost none"
    return f"{forecast.model.name} gives {share}"
