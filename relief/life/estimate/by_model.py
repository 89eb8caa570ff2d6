"""From a sensor's readings to its life used, residual life and verdict."""

import math
from collections.abc import Sequence
from dataclasses import replace

from relief.inputs.records import Reading
from relief.life.estimate import history, outlook
from relief.life.estimate.findings import Finding, examine
from relief.life.models.model import LifeModel, normal_z
from relief.life.models.validity import has_cycles
from relief.life.records import Estimate, Verdict
from relief.life.verdict import by_limits
from relief.notes import Flag
from relief.recipe import VerdictLimits

DEFAULT_LIMITS = VerdictLimits()


def estimate_history(
    readings: Sequence[Reading],
    model: LifeModel,
    confidence: float = 0.9,
    limits: VerdictLimits = DEFAULT_LIMITS,
) -> tuple[Estimate, ...]:
    """Estimate each inspection of one sensor from what was known by then, oldest first.

    `confidence` is that of the two-sided interval. An unusable reading gives an estimate without
    numbers, whose flags and messages say why.
    """
    readings = history.oldest_first(readings)
    found = _findings(readings, model, normal_z(confidence))
    same_z = math.isclose(confidence, 1 - 2 * limits.risk)
    at_risk = found if same_z else _findings(readings, model, normal_z(1 - 2 * limits.risk))
    horizon = limits.horizon_cycles
    traced = [] if horizon is None else [_findings(readings, model, z) for z in outlook.DEVIATIONS]
    estimates = []
    for reading, finding, risky, *spread in zip(readings, found, at_risk, *traced, strict=True):
        estimate = _estimate(reading, finding, model, confidence, limits)
        if reading.cycles and has_cycles(reading):
            chance = None if horizon is None else outlook.crack_probability(reading.cycles, horizon, spread)
            further = outlook.cycles_to_next_inspection(reading.cycles, risky)
            estimate = replace(estimate, next_inspection_in=further, crack_probability=chance)
        estimates.append(estimate)
    return tuple(estimates)


def _findings(readings: Sequence[Reading], model: LifeModel, z: float) -> list[Finding]:
    findings = []
    peak: tuple[Reading, Finding] | None = None
    for reading in readings:
        finding = examine(reading, model, z)
        if has_cycles(reading) and history.saturation(reading) is not None:
            if peak is None or reading.features["D"] >= peak[0].features["D"]:
                peak = reading, finding
            elif history.fell(peak[0], reading, model.reading_noise_D) or _left_the_limit(peak[1], finding):
                finding = history.after_fall(*peak, reading, finding, model.unit)
        findings.append(finding)
    return findings


def _left_the_limit(then: Finding, now: Finding) -> bool:
    # Even a fall within the noise must not call off an inspection for a crack.
    return then.verdict is Verdict.CRACK and now.verdict is not Verdict.CRACK


def _estimate(
    reading: Reading, finding: Finding, model: LifeModel, confidence: float, limits: VerdictLimits
) -> Estimate:
    low, middle, high = _fractions(finding)
    notes = [*finding.notes]
    if reading.cycles is None and high is not None:
        text = f"The count of {model.unit} is unknown, so life is given only as a fraction."
        notes.append(Flag.CYCLES_UNKNOWN.note(text))
    estimate = Estimate(
        reading=reading,
        model=model.name,
        unit=model.unit,
        confidence=confidence,
        interval="calibrated" if model.is_calibrated else "indicative",
        verdict=finding.verdict,
        life_used=middle,
        life_used_low=low,
        life_used_high=high,
        residual_cycles=_residual(reading, middle),
        residual_cycles_low=_residual(reading, high),
        residual_cycles_high=_residual(reading, low),
        flags=tuple(dict.fromkeys(note.flag for note in notes)),
        messages=tuple(note.message for note in notes),
    )
    return by_limits(estimate, limits)


def _fractions(finding: Finding) -> tuple[float | None, float | None, float | None]:
    if finding.verdict is Verdict.CRACK:
        return 1.0 if finding.span is None else min(max(finding.span.low, 0.0), 1.0), 1.0, 1.0
    if finding.span is None:
        return None, None, None if finding.bound is None else min(finding.bound, 1.0)
    return max(finding.span.low, 0.0), finding.span.middle, min(finding.span.high, 1.0)


def _residual(reading: Reading, life_used: float | None) -> float | None:
    if not reading.cycles or not has_cycles(reading) or not life_used:
        return None
    residual = reading.cycles * (1 / life_used - 1)
    return residual if math.isfinite(residual) else None
