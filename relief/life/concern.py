"""What a check says about a sensor. `judge.py` turns concerns into the verdict and the due count."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from relief.life.estimate.interval import LifeSpan
from relief.life.records import Verdict
from relief.notes import HOLDS, Flag, Note, effect_of

# The count at which the crack comes, at so many deviations toward the unfavourable side. Infinite if unknown.
CrackAt = Callable[[float], float]


@dataclass(frozen=True)
class Concern:
    """One reason for caution. It can make a verdict worse and a due count earlier, and never the reverse."""

    inspection: int  # its place in the history
    verdict: Verdict = Verdict.TOO_SLIGHT  # the calmest that it allows
    flag: str = ""
    message: str = ""
    file: str = ""
    due_at: float = math.inf  # the latest count at which it wants an inspection
    crack_at: CrackAt | None = None  # wants one too, where the chance of this crack reaches the risk
    due_reason: str = ""  # stands beside the due count, if this concern sets it
    shortens_life: bool = False  # `crack_at` also limits the residual life that is shown
    life_used: LifeSpan | None = None  # the least that may be shown
    if_decisive: bool = False  # its flag and message are shown only if the verdict is calmer without them
    later: Note | None = None  # if it outlasts its inspection, what the later ones say of it


def noted(inspection: int, note: Note, verdict: Verdict = Verdict.TOO_SLIGHT, **more: Any) -> Concern:
    """The concern of a flag, which allows no calmer verdict than the catalogue does."""
    return Concern(inspection, worst(verdict, allowed_by(note.flag)), *note, **more)


def allowed_by(flag: str) -> Verdict:
    """The calmest verdict that a flag allows."""
    # An image that gave no D might have shown the worst field, unless a person has looked and rejected it.
    return Verdict.WATCH if effect_of(flag) >= HOLDS and flag != Flag.REJECTED else Verdict.TOO_SLIGHT


RANK = {verdict: rank for rank, verdict in enumerate(Verdict)}


def worst(*verdicts: Verdict) -> Verdict:
    """The most urgent of some verdicts."""
    return min(verdicts, key=RANK.__getitem__)


def is_calmer(verdict: Verdict, other: Verdict) -> bool:
    """Whether a verdict is less urgent than the other."""
    return RANK[verdict] > RANK[other]
