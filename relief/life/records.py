"""What comes out of a life estimate."""

import datetime
import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from relief.inputs.records import WITNESS_K, Reading
from relief.notes import Flag

# With these, the residual life is not what the model's curve gives for the latest mean.
OVERRULING = frozenset(
    {Flag.CRACK_SEEN, Flag.LOAD_CHANGED, Flag.HISTORY_INCONSISTENT, Flag.GROWTH_STOPPED}
    | {Flag.WORST_FIELD, Flag.GOVERNED_BY_D, Flag.MODEL_CONTRADICTED}
)


class Verdict(StrEnum):
    """What to do about a sensor, most urgent first."""

    CRACKED = "cracked"
    CRACK = "inspect for a crack"
    NEAR_LIMIT = "near the limit"
    UNKNOWN = "no estimate"
    WATCH = "watch"
    OK = "ok"
    TOO_SLIGHT = "too little relief"


@dataclass(frozen=True)
class Estimate:
    """A sensor's life at one inspection. A number that the data cannot support is None.

    Life used is a fraction of the life to a crack. Residual cycles are in `unit`.
    `flags` are short fixed words for scripts, and `messages` are sentences for people.
    """

    reading: Reading
    model: str
    unit: str
    confidence: float
    interval: Literal["indicative", "calibrated"]
    verdict: Verdict
    life_used: float | None = None
    life_used_low: float | None = None
    life_used_high: float | None = None
    residual_cycles: float | None = None
    residual_cycles_low: float | None = None
    residual_cycles_high: float | None = None
    flags: tuple[str, ...] = ()
    messages: tuple[str, ...] = ()
    next_inspection_in: float | None = None  # further cycles until the chance of a crack reaches the risk
    crack_probability: float | None = None  # within the horizon, if one was given
    second_opinions: tuple["Estimate", ...] = ()  # from roughness and from strain
    stress_estimate_mpa: float | None = None  # from D and roughness, where no stress was given
    stress_estimate_low_mpa: float | None = None
    stress_estimate_high_mpa: float | None = None
    growth_stage: int | None = None  # 2 once the history shows the bend
    bend_cycles: float | None = None
    # For a witness only, whose other numbers are all its own.
    structure_life: float | None = None
    structure_life_low: float | None = None
    structure_life_high: float | None = None
    structure_residual_cycles: float | None = None
    structure_residual_cycles_low: float | None = None
    structure_residual_cycles_high: float | None = None
    due_reason: str = ""  # why the due count is not the model's own
    verdict_automatic: Verdict | None = None  # without the corrections made in review, if those calmed it
    unread_cycles: float | None = None  # the count of a later inspection that gave no reading
    crack_files: tuple[tuple[str, str], ...] = ()  # the flag and the file of each unanswered possible crack

    @property
    def count(self) -> float:
        """The count of the inspection, or 0 if it is unknown."""
        cycles = self.reading.cycles or 0.0
        return cycles if 0 <= cycles < math.inf else 0.0

    @property
    def life_of(self) -> Literal["sensor", "witness"]:
        """Whose life `life_used` and `residual_cycles` are."""
        return "witness" if WITNESS_K in self.reading.features else "sensor"

    @property
    def next_inspection_at(self) -> float | None:
        """The count at which the next inspection is due."""
        cycles, further = self.reading.cycles, self.next_inspection_in
        return None if cycles is None or further is None else cycles + further


@dataclass(frozen=True)
class StructureResult:
    """A panel or joint as a whole. Its counts go on from `cycles`, the latest count of any of its sensors."""

    name: str
    sensors: tuple[str, ...]  # worst first
    verdict: Verdict
    worst_sensor: str
    cycles: float | None
    unit: str
    sites: int  # with and without a sensor
    without_estimate: tuple[str, ...] = ()
    next_inspection_in: float | None = None  # until the chance of a crack at any site reaches the risk
    crack_probability: float | None = None  # of at least one crack within the horizon
    due_date: datetime.date | None = None
    is_overdue: bool = False
    neighbours: tuple[tuple[str, str], ...] = ()  # side by side, and both near the limit or worse
    messages: tuple[str, ...] = ()

    @property
    def next_inspection_at(self) -> float | None:
        """The count at which the next inspection is due."""
        further = self.next_inspection_in
        return None if self.cycles is None or further is None else self.cycles + further
