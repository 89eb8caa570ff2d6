"""What comes out of a life estimate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal

from relief.inputs.records import WITNESS_K, Reading
from relief.notes import Note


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

    @property
    def life_of(self) -> Literal["sensor", "witness"]:
        """Whose life `life_used` and `residual_cycles` are."""
        return "witness" if WITNESS_K in self.reading.features else "sensor"

    @property
    def next_inspection_at(self) -> float | None:
        """The count at which the next inspection is due."""
        cycles, further = self.reading.cycles, self.next_inspection_in
        return None if cycles is None or further is None else cycles + further

    def with_notes(self, notes: Sequence[Note]) -> "Estimate":
        """A copy with more notes, each once."""
        if not notes:
            return self
        return replace(
            self,
            flags=tuple(dict.fromkeys([*self.flags, *(flag for flag, _ in notes)])),
            messages=tuple(dict.fromkeys([*self.messages, *(text for _, text in notes)])),
        )
