"""A sensor's inspections in order, and what to believe when D falls. Relief only grows."""

import math
from collections.abc import Sequence

from relief.inputs.records import Reading
from relief.life.estimate.findings import Finding
from relief.life.estimate.interval import LifeSpan
from relief.life.models.validity import has_cycles, is_possible
from relief.life.records import Verdict
from relief.notes import Flag

# A reading's standard uncertainty is taken as at least this: half the accuracy to which D is measured.
NOISE_FLOOR_D = 0.005
# Noise alone gives a fall of two standard deviations at about 1 inspection in 40.
FALL_DEVIATIONS = 2.0
# A larger fall is reported however uncertain the readings are: it is an eighth of the usual limit.
ALWAYS_A_FALL_D = 0.05


def saturation(reading: Reading) -> float | None:
    """The reading's D, if it has one that can be true."""
    value = reading.features.get("D")
    return value if value is not None and is_possible("D", value) else None


def oldest_first(readings: Sequence[Reading]) -> list[Reading]:
    """Sort by cycles. A reading without a count goes last if it shows the most relief, else first."""
    dated = sorted(filter(has_cycles, readings), key=lambda reading: reading.cycles or 0.0)
    undated = sorted((r for r in readings if not has_cycles(r)), key=lambda r: saturation(r) or 0.0)
    most = max((saturation(reading) or 0.0 for reading in dated), default=0.0)
    split = sum((saturation(reading) or 0.0) <= most for reading in undated)
    return undated[:split] + dated + undated[split:]


def fell(peak: Reading, reading: Reading, usual_noise: float | None = None) -> bool:
    """Whether D is below its earlier peak by more than measurement noise."""
    noise = math.hypot(
        *(max(NOISE_FLOOR_D, usual_noise or 0.0, r.uncertainties.get("D", 0.0)) for r in (peak, reading))
    )
    return peak.features["D"] - reading.features["D"] > min(FALL_DEVIATIONS * noise, ALWAYS_A_FALL_D)


def after_fall(peak: Reading, then: Finding, reading: Reading, now: Finding, unit: str) -> Finding:
    """The worse of what the reading says and what the peak said, carried forward to today's count."""
    text = (
        f"D fell from {peak.features['D']:.3f} at {peak.cycles:.0f} {unit} to {reading.features['D']:.3f} "
        f"at {reading.cycles:.0f}, but relief only grows, so the earlier reading still counts. Check the "
        f"spot, focus, lighting and count of {unit}, and take the images again."
    )
    notes = (Flag.D_FELL.note(text), *(note for note in now.notes if note.flag != Flag.TOO_SLIGHT))
    if now.verdict is Verdict.CRACK:
        return Finding(notes, now.span, Verdict.CRACK)
    # Keeping the peak's D at today's count would lengthen the life. Its cycles to a crack are kept instead.
    growth = reading.cycles / peak.cycles if reading.cycles and peak.cycles else 1.0
    if then.verdict is Verdict.CRACK or (then.span and then.span.middle * growth >= 1):
        spent = Flag.AT_LIMIT.note("By the earlier reading, the limit has been reached.")
        return Finding((*notes, spent), now.span, Verdict.CRACK)
    if then.span is None or (now.span is None and now.verdict is Verdict.UNKNOWN):
        return Finding(notes)
    carried = [life * growth for life in then.span]
    low, middle, high = now.span or carried
    # Either reading may be the wrong one, so the interval spans both.
    return Finding(notes, LifeSpan(min(low, carried[0]), max(middle, carried[1]), max(high, carried[2])))
