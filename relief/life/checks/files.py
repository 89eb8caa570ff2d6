"""Checks of what the files and rows themselves bring: flags, failures, wrong values and cracks."""

import math
from collections.abc import Iterator

from relief.inputs.records import Field
from relief.life.concern import Concern, noted
from relief.life.estimate.by_model import verdict_at
from relief.life.estimate.interval import LifeSpan
from relief.life.evidence import Evidence, Inspection
from relief.life.models import validity
from relief.life.records import Verdict
from relief.notes import Flag, Note

# A later picture does not put these right: the file, the row or the count has to be corrected.
LASTING = (
    Flag.SAME_PICTURE,
    Flag.RELIEF_AT_ZERO,
    Flag.IMPOSSIBLE_VALUE,
    Flag.AMBIGUOUS_NAME,
    Flag.GROUPING_IN_DOUBT,
)
# Such a picture can hide any amount of relief.
TAKE_AGAIN = (Flag.UNIFORM, Flag.OUT_OF_FOCUS, Flag.OVEREXPOSED, Flag.LOW_CONTRAST)
CRACKS = {
    Flag.POSSIBLE_CRACK: 'There is a possible crack in "{}". Inspect the sensor for it.',
    Flag.POSSIBLE_CRACK_EARLIER: 'An earlier inspection showed a possible crack in "{}". Cracks do not heal.',
}
STANDS_FOR: dict[str, Verdict] = {
    Flag.LIMIT_EARLIER: Verdict.CRACK,
    Flag.NEAR_LIMIT_EARLIER: Verdict.NEAR_LIMIT,
}
MOST_MARKS_D = 0.025  # dust and polishing marks cover less of an unloaded sensor


def flagged_files(evidence: Evidence) -> Iterator[Concern]:
    """The flags of the files. A row of earlier results also keeps the verdict that its history gave."""
    for one in evidence.inspections:
        for field in one.fields:
            yield from (_flagged(one, field, note) for note in field.notes)
            if field.recorded:
                verdict, due_at = field.recorded
                yield Concern(one.at, Verdict(verdict), due_at=due_at)


def _flagged(inspection: Inspection, field: Field, note: Note) -> Concern:
    at, name = inspection.at, field.name
    if note.flag in CRACKS:
        # A later image without the crack does not clear it: it may show another field.
        now, later = (
            flag.note(CRACKS[flag].format(name), Flag.POSSIBLE_CRACK_EARLIER.advice)
            for flag in (Flag(note.flag), Flag.POSSIBLE_CRACK_EARLIER)
        )
        return noted(at, now, file=name, later=later)
    if note.flag in TAKE_AGAIN:
        return noted(at, note, due_at=0.0, due_reason=f"The picture {name} has to be taken again.")
    verdict = STANDS_FOR.get(note.flag, Verdict.TOO_SLIGHT)
    due_at = 0.0 if verdict is Verdict.CRACK else math.inf
    return noted(at, note, verdict, due_at=due_at, later=note if note.flag in LASTING else None)


def unread_inspections(evidence: Evidence) -> Iterator[Concern]:
    """Inspections that gave no reading. After the last one that did, the life has still been running."""
    for one in evidence.inspections:
        for field in one.unread:
            is_replaced = field.reading.cycles is not None and field.reading.cycles < one.count
            for concern in (_flagged(one, field, note) for note in field.notes):
                if not is_replaced:
                    yield concern
                elif concern.later:
                    yield noted(one.at, concern.later, file=concern.file, later=concern.later)
        if one.unread_cycles:
            most = max(f.most_used or 0.0 for f in (evidence.main_forecast(one), *evidence.forecasts(one)))
            by_now = most * one.unread_cycles / one.count if one.count else 0.0
            unit = evidence.model.unit
            text = f"There is no usable image of the later inspection, at {one.unread_cycles:.0f} {unit}."
            if by_now:
                text += f" By then, as much as {100 * min(by_now, 1):.0f} % of the life could be gone."
            yield noted(one.at, Flag.OUT_OF_DATE.note(text), verdict_at(by_now, evidence.limits))


def wrong_values(evidence: Evidence) -> Iterator[Concern]:
    """A value that cannot be true may stand for any other, so it holds the later inspections too."""
    for one in evidence.fresh:
        faults = [(f.name, n) for f in one.fields for n in validity.impossible(f.reading, evidence.model)]
        # The value may be one that was given for all the readings.
        for name, (_, text) in faults or [("", n) for n in validity.impossible(one.reading, evidence.model)]:
            note = Flag.IMPOSSIBLE_VALUE.note(f"{name}:" if name else "", text)
            yield noted(one.at, note, later=note)
        unloaded = one.means[-1]
        if unloaded.cycles == 0 and (D := unloaded.features.get("D", 0.0)) >= MOST_MARKS_D:
            text = f"{unloaded.worst_field or 'A reading'} has D = {D:.3f} before any loading."
            yield Concern(one.at, later=Flag.RELIEF_AT_ZERO.note(text, "Check its count."))


def seen_cracks(evidence: Evidence) -> Iterator[Concern]:
    """A crack that a person saw ends the life."""
    since, spent = evidence.cracked_at, LifeSpan(1.0, 1.0, 1.0)
    when = "" if since is None else f" at {since:.0f} {evidence.model.unit}"
    note = Flag.CRACK_SEEN.note(f"A crack was seen{when}.")
    if since is not None and len(evidence.sound) == len(evidence.inspections):
        text = f"This sensor cracked later,{when}. The verdict is that of its last reading."
        yield Concern(evidence.sound[-1].at, message=text)
    for one in evidence.inspections[len(evidence.sound) :]:
        yield noted(
            one.at, note, Verdict.CRACKED, crack_at=lambda z: 0.0, shortens_life=True, life_used=spent
        )
