"""What a possible crack in a micrograph means for the sensor's verdict."""

import re
from collections.abc import Sequence

from relief.inputs.records import Field, Reading
from relief.life.records import Estimate
from relief.notes import Flag, Note

SEEN, EARLIER = Flag.POSSIBLE_CRACK, Flag.POSSIBLE_CRACK_EARLIER
_TEXTS = {
    SEEN: 'There is a possible crack in "{}". Inspect the sensor for it.',
    EARLIER: 'An earlier inspection showed a possible crack in "{}". Cracks do not heal: inspect for it.',
}
# The tables of results keep the file's name only in these sentences.
_FILE = re.compile(r'a possible crack in "(.+?)"\. ')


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
