"""What a micrograph's outcome becomes: a row of results, and a field of its inspection."""

from collections.abc import Sequence
from dataclasses import replace

from relief.batch.collect.sensors import unreadable
from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile, mask_path, overlay_path
from relief.edits import ImageEdit
from relief.inputs.records import Field
from relief.life.checks import cracks
from relief.life.models.validity import DIMENSIONS
from relief.notes import IMAGE, INFORMS, WITHHOLDS, Flag, Note, effect_of, worst_effect
from relief.results import ImageResult

_UNEDITED = ImageEdit()


def automatic_pixel_size_um(entry: Entry, outcome: MeasuredFile, recipe_um: float | None) -> float | None:
    """From the manifest, else the recipe, else the file."""
    return entry.pixel_size_um or recipe_um or outcome.pixel_size_um


def image_result(entry: Entry, outcome: MeasuredFile, pixel_size_um: float | None) -> ImageResult:
    """`pixel_size_um` is the recipe's."""
    known, found = (entry.file, entry.sensor, entry.cycles), outcome.measurement
    if found is None:
        return ImageResult(*known, "error", messages=(str(outcome.error),), sha256=outcome.sha256)
    notes, edit = dict((*entry.notes, *outcome.notes)), entry.edit or _UNEDITED
    edited = edit.kinds if entry.edit else ()
    is_doubtful = worst_effect(notes) > INFORMS or edit.rejected
    automatic_D = (outcome.automatic_D if edit.of_the_mask() else found.D) if edited else None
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
    )


def image_fields(entries: Sequence[Entry], images: Sequence[ImageResult]) -> list[Field]:
    fields = list(map(_field, entries, images))
    if any(Flag.MARKS_DISCOUNTED in image.flags for image in images):
        return [_without_marks(field) if field.reading.cycles == 0 else field for field in fields]
    return fields


def _without_marks(field: Field) -> Field:
    """What a zero-cycle image shows is not relief; counting it would make the next D seem to fall."""
    kept = {name: value for name, value in field.reading.features.items() if name not in DIMENSIONS}
    return replace(field, reading=replace(field.reading, features=kept | {"D": 0.0}, uncertainties={}))


def _field(entry: Entry, image: ImageResult) -> Field:
    found = image.measurement
    if found is None:
        return unreadable(entry)
    values = {"D": found.D, "pixel_size_um": image.pixel_size_um}
    if found.boxes:
        values |= {"Dp": found.boxes.Dp, "Ds": found.boxes.Ds, "Dps": found.boxes.Dps}
    notes = tuple(
        cracks.crack_note(Flag.POSSIBLE_CRACK, entry.file)
        if flag == Flag.POSSIBLE_CRACK
        else Note(flag, text)
        for flag, text in zip(image.flags, image.messages, strict=True)
        if (Flag(flag).subject, effect_of(flag)) != (IMAGE, INFORMS)
    )
    if Flag.REJECTED in image.flags:
        return Field(entry.reading({}), 0.0, tuple(note for note in notes if note.flag == Flag.REJECTED))
    reading = entry.reading(values, uncertainties={"D": found.D_uncertainty}, D_definition=found.D_definition)
    return Field(
        reading, 1 - found.excluded_fraction if worst_effect(found.flags) < WITHHOLDS else 0.0, notes
    )
