"""What one model makes of one reading."""

import math
from typing import Any

from relief.inputs.records import Reading
from relief.life.estimate.findings import Finding, examine
from relief.life.estimate.interval import LifeSpan
from relief.life.models.model import LifeModel, normal_z
from relief.life.models.validity import has_cycles
from relief.life.records import Estimate, Verdict
from relief.recipe import VerdictLimits


def verdict_at(life_used: float, limits: VerdictLimits) -> Verdict:
    """The verdict that this much life used calls for, short of the limit itself."""
    if life_used >= limits.limit_at:
        return Verdict.NEAR_LIMIT
    return Verdict.WATCH if life_used >= limits.watch_at else Verdict.OK


class Forecast:
    """A reading under a model. Unless `is_timed`, the load has fallen, and the count says nothing of life."""

    def __init__(self, reading: Reading, model: LifeModel, confidence: float, is_timed: bool = True) -> None:
        self.reading, self.model, self.confidence = reading, model, confidence
        self.cycles = reading.cycles if is_timed and has_cycles(reading) else None
        self._findings: dict[float, Finding] = {}
        self.finding = self._at(normal_z(confidence))
        self.is_at_limit = self.finding.verdict is Verdict.CRACK

    def _at(self, z: float) -> Finding:
        key = round(z, 12)
        if key not in self._findings:
            self._findings[key] = examine(self.reading, self.model, z)
        return self._findings[key]

    @property
    def life_used(self) -> LifeSpan | None:
        """The interval, kept within one life."""
        span = self.finding.span
        if self.is_at_limit:
            return LifeSpan(min(max(span.low, 0.0), 1.0) if span else 1.0, 1.0, 1.0)
        return span and LifeSpan(max(span.low, 0.0), span.middle, min(span.high, 1.0))

    @property
    def most_used(self) -> float | None:
        """The unfavourable end of the interval, which too slight a relief also has."""
        span, bound = self.life_used, self.finding.bound
        return span.high if span else bound and min(bound, 1.0)

    def verdict(self, limits: VerdictLimits) -> Verdict:
        """The verdict of this estimate alone."""
        by_limits = verdict_at(self.most_used or 0.0, limits)
        is_special = self.is_at_limit or (self.finding.span is None and by_limits is Verdict.OK)
        return self.finding.verdict if is_special else by_limits

    def crack_at(self, z: float) -> float:
        """The count of the crack, at `z` deviations toward the unfavourable side. Infinite if unknown."""
        found = self._at(abs(z)) if z else self.finding
        if found.span:
            used = found.span.high if z > 0 else found.span.low if z < 0 else found.span.middle
        else:
            used = 1.0 if self.is_at_limit else found.bound or 0.0 if z > 0 else 0.0
        if not self.cycles or used <= 0:
            return math.inf
        return self.cycles / (max(used, 1.0) if self.is_at_limit and z >= 0 else used)

    def estimate(self, reading: Reading, limits: VerdictLimits, **more: Any) -> Estimate:
        """The life used, to be judged. `reading` is the one to show."""
        low, middle, _ = self.life_used or (None, None, None)
        model, high = self.model, self.most_used
        kind: Any = "calibrated" if model.is_calibrated else "indicative"
        known = (model.name, model.unit, self.confidence, kind, self.verdict(limits), middle, low, high)
        return Estimate(reading, *known, **more)
