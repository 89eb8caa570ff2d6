"""What a crack means for a sensor's verdict: one that a person saw, or a possible one in a micrograph."""

import re
from collections.abc import Sequence
from dataclasses import replace

from relief.inputs.records import Field, Reading
from relief.life.estimate.fields import earliest
from relief.life.records import Estimate, Verdict
from relief.notes import Flag, Note

SEEN, EARLIER = Flag.POSSIBLE_CRACK, Flag.POSSIBLE_CRACK_EARLIER
_TEXTS = {
    SEEN: 'There is a possible crack in "{}". Inspect the sensor for it.',
    EARLIER: 'An earlier inspection showed a possible crack in "{}". Cracks do not heal: inspect for it.',
}
# The tables of results keep the file's name only in these sentences.
_FILE = re.compile(r'a possible crack in "(.+?)"\. ')


def cracked_by(readings: Sequence[Reading]) -> float | None:
    """The first count at which the sensor is known to have had a crack."""
    seen = (reading.cycles for reading in readings if reading.crack)
    return earliest([*seen, *(c for r in readings for c in (r.cycles_to_crack, r.cycles_to_break))])


def with_seen_cracks(
    history: Sequence[Estimate], since: float | None, horizon: float | None
) -> list[Estimate]:
    """End the life at every inspection from the first with a crack on. `history` is oldest first."""
    judged, is_cracked = [], False
    for estimate in history:
        reading = estimate.reading
        is_cracked |= bool(reading.crack or (since is not None and (reading.cycles or 0) >= since))
        judged.append(_cracked(estimate, since, horizon) if is_cracked else estimate)
    return judged


def _cracked(e: Estimate, since: float | None, horizon: float | None) -> Estimate:
    when = "" if since is None else f" at {since:.0f} {e.unit}"
    spent = Estimate(
        replace(e.reading, crack=True), e.model, e.unit, e.confidence, e.interval, Verdict.CRACKED
    )
    return replace(
        spent,
        life_used=1.0,
        life_used_low=1.0,
        life_used_high=1.0,
        residual_cycles=0.0,
        residual_cycles_low=0.0,
        residual_cycles_high=0.0,
        next_inspection_in=0.0,
        crack_probability=None if horizon is None else 1.0,
    ).with_notes([Flag.CRACK_SEEN.note(f"A crack was seen{when}.")])


def crack_note(flag: Flag, file: str) -> Note:
    """The note of one of the two flags, naming the file that shows the crack."""
    return flag.note(_TEXTS[flag].format(file), EARLIER.advice)


def files_named(message: str) -> list[str]:
    """The files that the notes of `crack_note` in this text name."""
    return _FILE.findall(message)


def carry_cracks(history: Sequence[Estimate]) -> list[Estimate]:
    """Flag every inspection after a possible crack. `history` is oldest first.

    A later image without the crack does not clear it: it may show another field, or the search may miss.
    """
    carried, files = [], list[str]()
    for estimate in history:
        own = files_named(" ".join(estimate.messages))
        files = [] if estimate.verdict is Verdict.CRACKED else files
        carried.append(
            estimate if own else estimate.with_notes([crack_note(EARLIER, file) for file in files])
        )
        files = own or files
    return carried


def lost_cracks(fields: Sequence[Field], measured: set[float | None]) -> list[Field]:
    """A possible crack at an inspection without a usable D counts at the next one with a D, or the last."""
    counts = sorted(measured, key=lambda cycles: cycles or 0)
    moved = []
    for field in fields:
        notes, seen_at = tuple(note for note in field.notes if note.flag == SEEN), field.reading.cycles
        if notes and counts and seen_at not in measured:
            cycles = next((count for count in counts if (count or 0) > (seen_at or 0)), counts[-1])
            moved.append(Field(Reading(field.reading.sensor, cycles, {}), 0.0, notes))
    return moved
