"""Checks of what the model makes of an inspection's reading, and of its single fields."""

import math
from collections.abc import Iterator
from dataclasses import replace

from relief.life.concern import RANK, Concern, allowed_by, noted, worst
from relief.life.estimate.by_model import Forecast, verdict_at
from relief.life.evidence import Evidence, Inspection
from relief.life.records import Verdict
from relief.notes import Flag

# A published curve may not be this lab's, and is least sure early in life.
LONGEST_GAP = 1.0  # times the present count
GAP_REASON = "Under a published model, the due count is at most twice the present count."
# With these, a row of earlier results rests on a history that is not there, and cannot be timed again.
OF_THE_HISTORY = (
    *(Flag.D_FELL, Flag.LIMIT_EARLIER, Flag.NEAR_LIMIT_EARLIER, Flag.WORST_FIELD_EARLIER),
    *(Flag.LOAD_CHANGED, Flag.HISTORY_INCONSISTENT, Flag.FOLLOWS_OTHER_MODEL, Flag.GROWTH_STOPPED),
    Flag.MODEL_CONTRADICTED,
)


def own_estimate(evidence: Evidence) -> Iterator[Concern]:
    """What the model says of the mean."""
    for one in evidence.fresh:
        own = evidence.main_forecast(one)
        flags = {note.flag for field in one.fields for note in field.notes}
        is_steady = not one.load.change and flags.isdisjoint(OF_THE_HISTORY)
        due_at = 0.0 if own.is_at_limit else math.inf
        yield Concern(one.at, due_at=due_at, crack_at=own.crack_at, shortens_life=is_steady)
        if one.is_measured and not one.fault:
            # `wrong_values` names the row of an impossible value, and after a fall there is an estimate.
            has_fallen = own.life_used is None and evidence.series.falls(one.at).any()
            needless = (Flag.IMPOSSIBLE_VALUE, Flag.TOO_SLIGHT if has_fallen else None)
            yield from (noted(one.at, note) for note in own.finding.notes if note.flag not in needless)
        if one.reading.cycles is None and own.most_used is not None:
            text = f"The count of {own.model.unit} is unknown, so life is given only as a fraction."
            yield noted(one.at, Flag.CYCLES_UNKNOWN.note(text))


def milder_fields(evidence: Evidence) -> Iterator[Concern]:
    """The verdict is no calmer than it would be without the worse fields, or under a load within range."""
    for one in evidence.fresh:
        own = evidence.main_forecast(one)
        for forecast in evidence.forecasts(one):
            if forecast is own or (forecast.finding.verdict is Verdict.UNKNOWN and not forecast.life_used):
                continue
            held = (allowed_by(note.flag) for note in forecast.finding.notes)
            verdict, share = worst(forecast.verdict(evidence.limits), *held), 100 * (forecast.most_used or 0)
            if own.life_used or own.finding.verdict is Verdict.TOO_SLIGHT:
                why = "The fields differ, which widens the interval"
            else:
                why = f"The load is outside the range of {forecast.model.name}"
            yield Concern(
                one.at,
                verdict,
                Flag.AT_LIMIT.value if forecast.is_at_limit else "",
                f"{why}, and as much as {share:.0f} % of the life could be gone.",
                due_at=0.0 if forecast.is_at_limit else math.inf,
                crack_at=forecast.crack_at,
                due_reason="" if own.life_used else f"{why}, so the due count is only approximate.",
                if_decisive=True,
            )


def worst_fields(evidence: Evidence) -> Iterator[Concern]:
    """A crack starts at the worst field. A bad one counts until that field is seen again."""
    standing: dict[str, tuple[float, Concern]] = {}
    for one in evidence.sound:
        reading, unit = one.means[-1], evidence.model.unit
        most, mean = reading.D_worst or 0.0, reading.features.get("D", 1.0)
        for field in reading.fields:
            standing.pop(field.place, None)
        for key in (lambda c: RANK[c.verdict], lambda c: c.due_at) if standing else ():
            D, concern = min(standing.values(), key=lambda pair: key(pair[1]))
            # Where fields have no names, one that is as bad is likely to be the same.
            concern = concern if most < D else replace(concern, flag="", message="")
            yield replace(concern, inspection=one.at)
        fields = [(f.name, f.place, f.D) for f in reading.fields[1:]]
        fields += [(reading.worst_field, "", most)] if not fields and most > mean else []
        for name, place, D in reversed(fields):
            forecast = _of_one_field(evidence, one, D)
            used = forecast.life_used.middle if forecast.life_used else 0.0
            verdict = Verdict.CRACK if forecast.is_at_limit else verdict_at(used, evidence.limits)
            state = "at or past the limit" if forecast.is_at_limit else f"{100 * used:.0f} % of the life"
            said = f"{name or 'unnamed'}, has D = {D:.3f}, which is {state}."
            due_at, reason = forecast.crack_at(0), f"The field {name} sets the due count."
            concern = Concern(one.at, due_at=due_at, due_reason=reason, if_decisive=True)
            if verdict is not Verdict.OK:
                flag, text = Flag.WORST_FIELD.note(f"The worst field, {said}")
                concern = replace(concern, verdict=verdict, flag=flag, message=text)
                flag, text = Flag.WORST_FIELD_EARLIER.note(f"At {one.count:.0f} {unit}, one field, {said}")
                standing[place or f"\0{one.at} {D}"] = D, replace(concern, flag=flag, message=text)
            if most == D:
                yield concern
                if forecast.is_at_limit:
                    yield Concern(one.at, due_at=0.0, crack_at=forecast.crack_at, shortens_life=True)
            if verdict is Verdict.OK:
                break


def _of_one_field(evidence: Evidence, inspection: Inspection, D: float) -> Forecast:
    model = evidence.model if "D" in evidence.model.features else evidence.yardstick or evidence.model
    reading = evidence.forecasts(inspection, model)[-1].reading
    alone = replace(reading, features={**reading.features, "D": D}, uncertainties={})
    return evidence.forecast(inspection, alone, model)


def longest_gap(evidence: Evidence) -> Iterator[Concern]:
    """Under a published model, the next inspection is never far off."""
    for one in () if evidence.model.is_calibrated else evidence.fresh:
        if any(forecast.most_used for forecast in (evidence.main_forecast(one), *evidence.forecasts(one))):
            yield Concern(one.at, due_at=(1 + LONGEST_GAP) * one.count, due_reason=GAP_REASON)
