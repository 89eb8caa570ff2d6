"""From a sensor's fields to its judged history: gather the evidence, estimate, check, and judge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from relief.grouping import group
from relief.inputs.records import Field, Reading
from relief.life.checks import CHECKS, Check
from relief.life.concern import Concern, CrackAt, is_calmer, noted
from relief.life.estimate.stage import add_stages
from relief.life.estimate.stress import stress_range_mpa
from relief.life.evidence import Evidence, Inspection, LifeSettings
from relief.life.judge import judge, judge_history
from relief.life.models.model import LifeModel
from relief.life.records import Estimate
from relief.life.witness.structure import structure_lives
from relief.notes import Flag
from relief.recipe import VerdictLimits

_STRESS = ("stress_estimate_low_mpa", "stress_estimate_mpa", "stress_estimate_high_mpa")
_USUAL_LIMITS = VerdictLimits()


class _Pass(NamedTuple):
    evidence: Evidence
    estimates: list[Estimate]
    concerns: list[Concern]
    history: list[Estimate]


@dataclass
class Memo:
    """The last judging of a sensor. With it, a change costs only the inspections from that one on."""

    edited: _Pass | None = None
    unedited: _Pass | None = None
    history: tuple[Estimate, ...] = ()


def judge_sensor(
    fields: Sequence[Field],
    model: LifeModel,
    settings: LifeSettings,
    checks: Sequence[Check] = CHECKS,
    memo: Memo | None = None,
) -> tuple[Estimate, ...]:
    """Estimate each inspection of one sensor from all that was known by then, oldest first."""
    memo = memo or Memo()
    before, memo.edited = memo.edited, _judged(fields, model, settings, checks, memo.edited)
    history = list(memo.edited.history)
    if edited := [field for field in fields if field.automatic]:
        automatic = [field.automatic or field for field in fields]
        memo.unedited = _judged(automatic, model, settings, checks, memo.unedited or before or memo.edited)
        if is_calmer(history[-1].verdict, memo.unedited.history[-1].verdict):
            history[-1] = _calmed(history[-1], memo.unedited.history[-1], edited)
    settled = memo.history[: memo.edited.evidence.settled]
    memo.history = tuple(add_stages(history, model.reading_noise_D, settled))
    return memo.history


def outlook(
    fields: Sequence[Field], model: LifeModel, settings: LifeSettings, checks: Sequence[Check]
) -> CrackAt | None:
    """The soonest crack that any concern foresees, at the last inspection that foresees one."""
    evidence = Evidence(fields, model, settings)
    concerns = [concern for check in checks for concern in check(evidence)]
    for _, own in sorted(group(concerns, lambda concern: concern.inspection).items(), reverse=True):
        if lives := [c.crack_at for c in own if c.crack_at and c.crack_at(1.0) < math.inf]:
            return lambda z: min(crack_at(z) for crack_at in lives)
    return None


def estimate_history(
    readings: Sequence[Reading],
    model: LifeModel,
    confidence: float = 0.9,
    limits: VerdictLimits = _USUAL_LIMITS,
) -> tuple[Estimate, ...]:
    """The same for bare readings, by this model alone."""
    fields = [Field(reading) for reading in readings]
    return judge_sensor(fields, model, LifeSettings(model, confidence, limits, {})) if fields else ()


def _judged(
    fields: Sequence[Field],
    model: LifeModel,
    settings: LifeSettings,
    checks: Sequence[Check],
    last: _Pass | None,
) -> _Pass:
    # A witness is judged twice over, so nothing of it is kept.
    evidence = Evidence(
        fields, model, settings, last.evidence if last and not last.evidence.witness else None
    )
    start, limits, present = evidence.settled, settings.limits, settings.present_cycles
    _, estimates, concerns, history = last or _Pass(evidence, [], [], [])
    estimates = [*estimates[:start], *(_estimate(evidence, one) for one in evidence.inspections[start:])]
    concerns = [concern for concern in concerns if concern.inspection < start]
    concerns += [concern for check in checks for concern in check(evidence) if concern.inspection >= start]
    history = judge_history(estimates, concerns, limits, present, history[:start])
    if evidence.witness:
        # The structure's life follows from the witness's judged life, and has concerns of its own.
        lives, more = structure_lives(history, evidence)
        with_lives = [replace(estimate, **own) for estimate, own in zip(estimates, lives, strict=True)]
        history = judge_history(with_lives, [*concerns, *more], limits, present)
    return _Pass(evidence, estimates, concerns, history)


def _estimate(evidence: Evidence, one: Inspection) -> Estimate:
    own, reading, limits = evidence.main_forecast(one), one.reading, evidence.limits
    more: dict[str, Any] = {"unread_cycles": one.unread_cycles}
    if one.at >= len(evidence.sound):
        return evidence.forecasts(one)[-1].estimate(replace(reading, crack=True), limits, **more)
    others = [other for other in evidence.opinions(one) if other.model is not own.model]
    if others:
        stress = stress_range_mpa(one.means[-1], others[0].model, own.confidence)
        more |= dict(zip(_STRESS, stress, strict=False))
    if "stress_mpa" in reading.features and reading.cycles != 0:
        opinions = []
        for other in others:
            timing = Concern(one.at, crack_at=None if one.load.change else other.crack_at, shortens_life=True)
            notes = (noted(one.at, note) for note in other.finding.notes)
            opinions.append(judge(other.estimate(reading, limits), [timing, *notes], limits))
        more["second_opinions"] = tuple(opinions)
    return own.estimate(reading, limits, **more)


def _calmed(estimate: Estimate, unedited: Estimate, edited: Sequence[Field]) -> Estimate:
    """A person's correction is trusted, but the results must show what it did."""
    values = ", ".join(
        f"{field.name} has D = {field.automatic.reading.features['D']:.3f}"
        for field in sorted(edited, key=lambda field: (-(field.reading.cycles or 0), field.name))[:3]
        if field.automatic and "D" in field.automatic.reading.features
    )
    text = f'Without the corrections made in review, the verdict is "{unedited.verdict}"'
    flag, message = Flag.CALMED_BY_EDIT.note(f"{text}, and {values}." if values else f"{text}.")
    flags, messages = (flag, *estimate.flags), (message, *estimate.messages)
    return replace(estimate, flags=flags, messages=messages, verdict_automatic=unedited.verdict)
