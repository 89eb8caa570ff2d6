"""Residual life when a history does not keep one pace: the load changed, or the readings disagree."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from relief.inputs.records import Reading
from relief.life.estimate import outlook, progress
from relief.life.estimate.interval import life_span
from relief.life.estimate.progress import UNLOADED, Pace, Point
from relief.life.models.model import LifeModel, normal_z
from relief.life.models.validity import has_cycles
from relief.life.records import Estimate, Verdict
from relief.notes import Flag, Note
from relief.recipe import VerdictLimits

# Smaller differences are those between two readings of one load cell. R is compared as it is.
SAME_LOAD = {"stress_mpa": 0.05, "R": 0.05}
SUSPECT_STEP = 2.5  # after a fall of D, a count that grew by this factor is suspect too


def with_paces(
    history: Sequence[Estimate], yardstick: LifeModel | None, limits: VerdictLimits
) -> list[Estimate]:
    """Check each inspection, oldest first, against those before it. `yardstick` turns readings into life."""
    origin: Point | None = UNLOADED  # where the present load began; None if that is not known
    points: list[Point] = []
    load: dict[str, float] = {}
    changed: Note | None = None
    has_eased, checked = True, []
    for estimate, reading in zip(
        history, progress.with_usual_noise([e.reading for e in history]), strict=True
    ):
        if not reading.cycles or not has_cycles(reading):
            checked.append(estimate)
            continue
        if change := _change(load, reading):
            changed = Flag.LOAD_CHANGED.note(f"By {reading.cycles:.0f} {estimate.unit}, {change}.")
            has_eased &= reading.features.get("stress_mpa", 0) < load.get("stress_mpa", 0)
            origin, points, load = points[-1] if points else None, [], {}
        load = {name: reading.features[name] for name in SAME_LOAD if name in reading.features} | load
        point = progress.point_of(reading, yardstick) if yardstick else None
        points += [point] if point else []
        origin = origin or point
        odd = progress.suspects(origin, points) if origin and point else []
        pace = progress.pace_between(origin, point) if origin and point and changed else None
        if origin and odd and not _is_explained(estimate, odd, points):
            estimate = estimate.with_notes([_inconsistent(odd, points, estimate.unit)])
            pace = progress.least_favourable(origin, points, odd)
        if yardstick and pace and (pace.is_clear or not changed):
            estimate = _at_pace(estimate, pace, yardstick, limits, alone=bool(changed and has_eased))
        elif changed:
            estimate = _without_pace(estimate, origin, point, limits)
        checked.append(_under_new_load(estimate, changed) if changed else estimate)
    return checked


def _change(load: dict[str, float], reading: Reading) -> str:
    said = []
    for name, then in load.items():
        now, is_stress = reading.features.get(name, then), name == "stress_mpa"
        if abs(now - then) > SAME_LOAD[name] * (then if is_stress else 1):
            said.append(f"{'the stress' if is_stress else name} went from {then:g} to {now:g}")
            said[-1] += " MPa" if is_stress else ""
    return " and ".join(said)


def _under_new_load(estimate: Estimate, changed: Note) -> Estimate:
    opinions = tuple(map(outlook.without_timing, estimate.second_opinions))
    return replace(estimate, second_opinions=opinions).with_notes([changed])


def _is_explained(estimate: Estimate, odd: Sequence[Point], points: Sequence[Point]) -> bool:
    """Whether another flag has said it already, and taken the worse reading."""
    if Flag.FOLLOWS_OTHER_MODEL in estimate.flags:
        return True
    is_plain_fall = list(odd) == [points[-1]] and points[-1].cycles < SUSPECT_STEP * points[-2].cycles
    return Flag.D_FELL in estimate.flags and is_plain_fall


def _inconsistent(odd: Sequence[Point], points: Sequence[Point], unit: str) -> Note:
    counts = " and ".join(f"{point.cycles:.0f}" for point in sorted(odd))
    others = [point for point in points if point not in odd]
    rest = f"that at {others[0].cycles:.0f}" if len(others) == 1 else "the others"
    which = f"inspections at {counts} {unit} do" if len(odd) > 1 else f"inspection at {counts} {unit} does"
    return Flag.HISTORY_INCONSISTENT.note(f"The {which} not fit {rest}.")


def _at_pace(
    estimate: Estimate, pace: Pace, yardstick: LifeModel, limits: VerdictLimits, alone: bool
) -> Estimate:
    """Time the rest of the life by this pace: `alone`, or wherever that makes it shorter."""
    if estimate.life_used_high is None or estimate.verdict is Verdict.CRACK:
        return estimate
    left, z = _cycles_left(estimate.reading, pace, yardstick), normal_z(estimate.confidence)
    horizon = limits.horizon_cycles
    timed = replace(
        estimate,
        residual_cycles=left(0),
        residual_cycles_low=left(z),
        residual_cycles_high=left(-z) if left(-z) < math.inf else None,
        next_inspection_in=left(normal_z(1 - 2 * limits.risk)),
        crack_probability=None if horizon is None else outlook.chance_within(horizon, left),
    )
    return timed if alone else outlook.no_later_than(estimate, timed)


def _cycles_left(reading: Reading, pace: Pace, yardstick: LifeModel) -> Callable[[float], float]:
    """The residual life as a function of the deviations toward its unfavourable side."""
    values = {**reading.features, "cycles": 0.0}

    def left(z: float) -> float:
        low, used, high = life_span(yardstick.curve, values, reading.uncertainties, abs(z))
        end, rate = high if z > 0 else low, 1 + z * pace.deviation
        if max(used, end) >= 1:
            return 0.0
        if end <= 0 or rate <= 0:
            return math.inf
        # A sensor with more life used than the model says has also been using it faster.
        by_model = (1 - end) / (1 - used) * used / end
        return (
            (1 - used)
            * pace.life
            * math.exp(-math.copysign(math.hypot(math.log(by_model), math.log(rate)), z))
        )

    return left


def _without_pace(
    estimate: Estimate, origin: Point | None, now: Point | None, limits: VerdictLimits
) -> Estimate:
    """No rate is known under the present load, so only say how soon to measure one."""
    if estimate.verdict is Verdict.CRACK:
        return estimate
    soon = None
    if origin and now and estimate.next_inspection_in is not None:
        # The fastest rate that the noise could be hiding, and never longer than has been tried.
        noise = normal_z(1 - 2 * limits.risk) * math.hypot(origin.deviation, now.deviation)
        hidden = max(now.used - origin.used, 0) + noise
        share = (1 - (estimate.life_used_high or 0)) / hidden if hidden else 1
        soon = min(min(share, 1) * (now.cycles - origin.cycles), estimate.next_inspection_in)
    text = "There is no rate of damage under this load yet, so no residual life is given."
    bare = replace(outlook.without_timing(estimate), next_inspection_in=soon)
    return bare.with_notes([Flag.LOAD_CHANGED.note(text, "Inspect again soon.")])
