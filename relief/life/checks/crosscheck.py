"""Checks an estimate against what it leaves out: the worst field, D itself, and the other models."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from relief.life.checks.opinions import disagree
from relief.life.estimate import outlook, progress
from relief.life.estimate.by_model import estimate_history
from relief.life.models.calibrated import CalibratedCurve
from relief.life.models.curves import FeatureCurve
from relief.life.models.model import LifeModel
from relief.life.records import Estimate, Verdict
from relief.life.verdict import is_calmer, no_calmer_than
from relief.life.witness.structure import at_any_stress
from relief.notes import Flag
from relief.recipe import VerdictLimits

FEWEST_READINGS = 4  # to tell one curve's shape from another's
BETTER_FIT = 8.0  # in chi-squared, which makes the other model some 50 times as likely
GOOD_FIT = 2.0  # chi-squared for each reading
_LIFE = ("life_used", "life_used_low", "life_used_high")


def curves_of_D(model: LifeModel, published: Sequence[LifeModel]) -> list[LifeModel]:
    """The other published models of this loading that need D alone, the default first."""
    others = (other for other in published if other.loading == model.loading and other.name != model.name)
    return [at_any_stress(other) for other in others if other.curve.inputs == ("D",)]


def yardstick_for(model: LifeModel, published: Sequence[LifeModel]) -> LifeModel | None:
    """A model whose life used grows in step with the count, whatever the load: this one if it can be."""
    curve = model.curve
    if isinstance(curve, CalibratedCurve) and {"stress_mpa", "R"}.isdisjoint(curve.inputs):
        return model.model_copy(update={"curve": curve.model_copy(update={"cycles": None})})
    others = curves_of_D(model, published)
    if isinstance(curve, FeatureCurve) and (curve.feature == "D" or not others):
        return model
    return others[0] if others else None


def checked_by_D(
    history: Sequence[Estimate], model: LifeModel, published: Sequence[LifeModel], limits: VerdictLimits
) -> list[Estimate]:
    """If the model does not use D, let the loading's model of D govern where that is the worse."""
    others = curves_of_D(model, published)
    if "D" in model.features or not others:
        return list(history)
    checked = []
    for own, other in zip(history, _by(others[0], history, limits), strict=True):
        is_worse = (other.life_used or 0) > (own.life_used or 0)
        # A lab's own calibration yields to a published curve only if the two cannot both be right.
        if is_worse and (disagree(own, other) or not model.is_calibrated):
            own = _governed(own, other)
        elif own.verdict is other.verdict is Verdict.CRACK:
            # D has ended the life, so the model's own feature must not leave room for a long one.
            own = _worse_of(own, other)
        checked.append(own)
    return checked


def _governed(own: Estimate, other: Estimate) -> Estimate:
    if not (is_calmer(own.verdict, other.verdict) or disagree(own, other)):
        return own if own.life_used is None else outlook.no_later_than(own, other)
    said = "no life used" if own.life_used is None else f"{100 * own.life_used:.0f} % of the life used"
    text = f"{own.model} gives {said}, but by D, {other.model} gives {100 * (other.life_used or 0):.0f} %."
    return no_calmer_than(other.verdict, _worse_of(own, other)).with_notes([Flag.GOVERNED_BY_D.note(text)])


def _worse_of(own: Estimate, other: Estimate) -> Estimate:
    used: dict[str, Any] = {name: max(getattr(other, name), getattr(own, name) or 0) for name in _LIFE}
    return replace(outlook.no_later_than(own, other), **used)


def checked_by_shape(
    history: Sequence[Estimate], model: LifeModel, published: Sequence[LifeModel], limits: VerdictLimits
) -> list[Estimate]:
    """Say so where a history follows another model of the loading, and let the worse of the two govern."""
    checked = list(history)
    loads = {estimate.reading.features.get("stress_mpa") for estimate in history if estimate.reading.cycles}
    if model.curve.inputs != ("D",) or model.is_calibrated or len(history) < FEWEST_READINGS:
        return checked
    for other in curves_of_D(model, published) if len(loads - {None}) < 2 else ():
        points = [[progress.point_of(e.reading, one) for e in history] for one in (model, other)]
        for last in range(FEWEST_READINGS - 1, len(history)):
            (own, _), (theirs, count) = (progress.misfit([p for p in row[: last + 1] if p]) for row in points)
            if count >= FEWEST_READINGS and theirs < min(own - BETTER_FIT, GOOD_FIT * count):
                theirs_now = _by(other, history[last : last + 1], limits)[0]
                checked[last] = _following(checked[last], theirs_now)
    return checked


def _following(own: Estimate, other: Estimate) -> Estimate:
    if own.life_used is None or other.life_used is None:
        return own
    text = (
        f"This history does not follow {own.model}, but does follow {other.model}, "
        f"which gives {100 * other.life_used:.0f} % of the life used."
    )
    worse = no_calmer_than(other.verdict, outlook.no_later_than(own, other))
    return worse.with_notes([Flag.FOLLOWS_OTHER_MODEL.note(text)])


def checked_by_worst_field(estimate: Estimate, model: LifeModel, limits: VerdictLimits) -> Estimate:
    """A crack starts at the worst field, so the mean must not hide one that is beyond its interval."""
    reading, worst = estimate.reading, estimate.reading.D_worst
    if worst is None or worst <= reading.features.get("D", worst) or estimate.verdict is Verdict.CRACK:
        return estimate
    alone = replace(reading, features={**reading.features, "D": worst}, uncertainties={})
    (field,) = estimate_history([alone], model, estimate.confidence, limits)
    used = field.life_used or 0.0
    if used < 1 and used <= (estimate.life_used_high or 0.0):
        return estimate
    steps = ((1, Verdict.CRACK), (limits.limit_at, Verdict.NEAR_LIMIT), (limits.watch_at, Verdict.WATCH))
    verdict = next((verdict for share, verdict in steps if used >= share), Verdict.TOO_SLIGHT)
    if estimate.next_inspection_in is not None and field.residual_cycles is not None:
        estimate = replace(
            estimate, next_inspection_in=min(estimate.next_inspection_in, field.residual_cycles)
        )
    if not is_calmer(estimate.verdict, verdict) and verdict is not Verdict.CRACK:
        return estimate
    state = "at or past the limit" if used >= 1 else f"{100 * used:.0f} % of the life"
    text = f"The worst field, {reading.worst_field or 'unnamed'}, has D = {worst:.3f}, which is {state}."
    if used >= 1:
        estimate = outlook.no_later_than(estimate, field)
    return no_calmer_than(verdict, estimate).with_notes([Flag.WORST_FIELD.note(text)])


def _by(model: LifeModel, history: Sequence[Estimate], limits: VerdictLimits) -> tuple[Estimate, ...]:
    return estimate_history([estimate.reading for estimate in history], model, history[0].confidence, limits)
