"""What a possible crack in a micrograph means for the sensor's verdict."""

import re
from collections.abc import Sequence

from relief.life.records import Estimate
from relief.notes import Note

SEEN, EARLIER = "possible_crack", "possible_crack_earlier"
_TEXTS = {
    SEEN: 'There is a possible crack in "{}". Inspect the sensor for it.',
    EARLIER: 'An earlier inspection showed a possible crack in "{}". Cracks do not heal: inspect for it.',
}
_DISMISS = "If it is a scratch or dirt, exclude it in `relief review`."
# The tables of results keep the file's name only in these sentences.
_FILE = re.compile(r'a possible crack in "(.+?)"\. ')


def crack_note(flag: str, file: str) -> Note:
    """The note of one of the two flags, naming the file that shows the crack."""
    return Note(flag, f"{_TEXTS[flag].format(file)} {_DISMISS}")


def files_named(message: str) -> list[str]:
    """The files that the notes of `crack_note` in this text name."""
    return _FILE.findall(message)


def hold_for_cracks(history: Sequence[Estimate]) -> list[Estimate]:
    """Keep the verdict at "watch" or worse from the first possible crack on. `history` is oldest first.

    A later image without the crack does not clear it: it may show another field, or the search may miss.
    """
    held: list[Estimate] = []
    files: list[str] = []
    for estimate in history:
        if {SEEN, EARLIER}.isdisjoint(estimate.flags):
            estimate = estimate.with_notes([crack_note(EARLIER, file) for file in files])
        else:
            files = files_named(" ".join(estimate.messages))
        held.append(estimate.at_least_watch() if files else estimate)
    return held
