"""What a micrograph's outcome becomes: a row of results, and a field of its inspection."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace

from relief.batch.collect.kept import Kept
from relief.batch.collect.sensors import failure, unreadable
from relief.batch.collect.series import places_of
from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile, mask_path, overlay_path
from relief.edits import ImageEdit
from relief.inputs.records import Field
from relief.notes import IMAGE, INFORMS, WITHHOLDS, Flag, Note, effect_of, worst_effect
from relief.results import ImageResult

_UNEDITED = ImageEdit()
NOTABLE_MARKS = 0.01  # the D from which a zero-cycle reading would be taken for relief


def automatic_pixel_size_um(entry: Entry, outcome: MeasuredFile, recipe_um: float | None) -> float | None:
    """From the manifest, else the recipe, else the file."""
    return entry.pixel_size_um or recipe_um or outcome.pixel_size_um


def image_result(entry: Entry, outcome: MeasuredFile, pixel_size_um: float | None) -> ImageResult:
    """`pixel_size_um` is the recipe's."""
    known, found = (entry.file, entry.sensor, entry.cycles), outcome.measurement
    if found is None:
        return ImageResult(*known, "error", **failure(entry, outcome))
    notes, edit = dict((*entry.notes, *outcome.notes)), entry.edit or _UNEDITED
    if entry.cycles == 0 and not edit.rejected and outcome.shows_relief and found.D >= NOTABLE_MARKS:
        text = f"{entry.file} is filed under 0 cycles, but shows relief (D = {found.D:.3f})."
        notes.update([Flag.RELIEF_AT_ZERO.note(text, "Correct its count, or reject it.")])
    automatic = outcome.automatic if edit.of_the_mask() else found
    edited = edit.kinds if entry.edit else ()
    is_doubtful = worst_effect(notes) > INFORMS or edit.rejected
    automatic_D = automatic.D if edited and automatic else None
    automatic_um = automatic_pixel_size_um(entry, outcome, pixel_size_um)
    if edit.rejected:
        notes.update([Flag.REJECTED.note(f"{entry.file} was rejected in review: {edit.rejected}")])
    elif edited:
        text = f"{entry.file} was edited in review ({', '.join(edited)})."
        if edit.of_the_mask() and automatic_D is not None:
            text += f" Its automatic D is {automatic_D:.3f}."
        if edit.pixel_size_um and automatic_um:
            text += f" Its pixel size was {automatic_um:.4g} µm."
        notes.update([Flag.EDITED.note(text)])
    return ImageResult(
        *known,
        status="warning" if is_doubtful else "ok",
        measurement=found,
        pixel_size_um=edit.pixel_size_um or automatic_um,
        flags=tuple(notes),
        messages=tuple(notes.values()),
        sha256=outcome.sha256,
        mask=None if Flag.NO_PICTURES in notes else mask_path(entry.file),
        overlay=None if Flag.NO_PICTURES in notes else overlay_path(entry.file),
        edited=edited,
        D_automatic=automatic_D,
        offered_mask=entry.offered_mask,
    )


def with_note(image: ImageResult, note: Note | None) -> ImageResult:
    """The image with one more warning, unless it has that flag already."""
    if note is None or note.flag in image.flags:
        return image
    flags, messages = (*image.flags, note.flag), (*image.messages, note.message)
    return replace(image, status="warning", flags=flags, messages=messages)


def image_fields(
    entries: Sequence[Entry],
    images: Sequence[ImageResult],
    outcomes: Mapping[str, MeasuredFile],
    pixel_size_um: float | None,
    kept: Kept | None = None,
) -> list[Field]:
    """What the images of one sensor add to its inspections. `pixel_size_um` is the recipe's."""
    places, fields, kept = places_of(entries), [], kept or Kept()
    is_discounted = any(Flag.MARKS_DISCOUNTED in image.flags for image in images)
    typed = {entry.cycles: entry.date for entry in entries if entry.date}
    typed.pop(None, None)  # files without a count need not be of one inspection
    for listed, image in zip(entries, images, strict=True):
        outcome = outcomes.get(listed.file)
        taken_at = outcome.taken_at if outcome else None
        date = listed.date or typed.get(listed.cycles) or (taken_at.date() if taken_at else None)
        # A picture of another field must not pass for a new look at the one that it is named after.
        place = listed.file if Flag.OTHER_FIELD in image.flags else places[listed.file]
        given = listed, image, outcome, date, place, is_discounted, pixel_size_um
        fields.append(kept.result(listed.file, _placed_field, *given))
    return fields


def _placed_field(
    listed: Entry,
    image: ImageResult,
    outcome: MeasuredFile | None,
    date: datetime.date | None,
    place: str,
    is_discounted: bool,
    pixel_size_um: float | None,
) -> Field:
    entry = replace(listed, date=date)
    field = replace(_field(entry, image, is_discounted), place=place)
    if entry.edit and outcome and (unedited := _unedited(entry, image, outcome, pixel_size_um)):
        field = replace(field, automatic=replace(_field(entry, unedited, is_discounted), place=place))
    return field


def _unedited(
    entry: Entry, image: ImageResult, outcome: MeasuredFile, pixel_size_um: float | None
) -> ImageResult | None:
    """The image as it would be without its edit. An answered crack stays answered."""
    edit = entry.edit or _UNEDITED
    found = outcome.automatic if edit.of_the_mask() else outcome.measurement
    if not (found and outcome.measurement and edit.kinds):
        return None
    flags = [flag for flag in found.flags if not (edit.no_crack and flag == Flag.POSSIBLE_CRACK)]
    of_file = [note for note in outcome.notes if note.flag not in outcome.measurement.flags]
    outcome = replace(outcome, measurement=found, notes=(*of_file, *(Flag(flag).note() for flag in flags)))
    unedited = image_result(replace(entry, edit=None), outcome, pixel_size_um)
    for note in map(Note, image.flags, image.messages):
        if note.flag in (Flag.UNLIKE_SERIES, Flag.UNLIKE_MODEL, Flag.OTHER_FIELD):
            unedited = with_note(unedited, note)
    return unedited


def _field(entry: Entry, image: ImageResult, is_discounted: bool) -> Field:
    found = image.measurement
    if found is None:
        return unreadable(entry)
    values = {"D": found.D, "pixel_size_um": image.pixel_size_um}
    if found.boxes:
        values |= {"Dp": found.boxes.Dp, "Ds": found.boxes.Ds, "Dps": found.boxes.Dps}
    notes = tuple(
        Note(flag, text)
        for flag, text in zip(image.flags, image.messages, strict=True)
        if (Flag(flag).subject, effect_of(flag)) != (IMAGE, INFORMS)
    )
    if Flag.REJECTED in image.flags:
        kept = tuple(note for note in notes if note.flag in (Flag.REJECTED, Flag.POSSIBLE_CRACK))
        return Field(entry.reading({}), 0.0, kept)
    is_marked = entry.cycles == 0 and (is_discounted or found.D >= NOTABLE_MARKS)
    if is_marked and Flag.RELIEF_AT_ZERO not in image.flags:
        notes += (Flag.MARKS_DISCOUNTED.note(),)
    reading = entry.reading(values, uncertainties={"D": found.D_uncertainty}, D_definition=found.D_definition)
    return Field(
        reading, 1 - found.excluded_fraction if worst_effect(found.flags) < WITHHOLDS else 0.0, notes
    )
