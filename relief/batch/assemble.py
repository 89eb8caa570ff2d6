"""Turns the outcomes of single files into a study."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from relief.batch.options import Options
from relief.batch.plan import Entry
from relief.batch.sensors import Field, group, sensor_history, with_notes
from relief.batch.series import check_scales, usual_scale
from relief.batch.worker import Outcome, mask_path, overlay_path
from relief.life.checks import DIMENSIONS
from relief.life.estimate import urgency
from relief.life.model import LifeModel
from relief.life.records import Reading
from relief.micrograph.flags import INFORMATIVE, UNUSABLE
from relief.results import ImageResult, SensorResult, Study


def assemble(
    entries: Sequence[Entry],
    outcomes: Mapping[str, Outcome],
    models: Mapping[str, LifeModel],
    options: Options,
    messages: Sequence[str] = (),
) -> Study:
    """`models` holds the sensors that have a model of their own."""
    images = {entry.file: _image(entry, outcomes[entry.file], options) for entry in entries}
    scale = usual_scale(list(images.values()))
    sensors = []
    for name, own in group(entries, lambda entry: entry.sensor).items():
        model = models.get(name, options.judging.model)
        images |= {i.file: i for i in check_scales([images[entry.file] for entry in own], scale, model)}
        # An unreadable file without a cycle count is just a stray file, not a sensor.
        if any(entry.cycles is not None or outcomes[entry.file].error is None for entry in own):
            sensors.append(_sensor(own, images, model, options))
    return Study(
        name=options.folder.resolve().name,
        recipe=options.recipe,
        models={model.name: model for model in (options.judging.model, *models.values())},
        sensors=tuple(sorted(sensors, key=lambda sensor: urgency(sensor.latest))),
        images=tuple(images.values()),
        messages=tuple(messages),
    )


def _image(entry: Entry, outcome: Outcome, options: Options) -> ImageResult:
    known = (entry.file, entry.sensor, entry.cycles)
    if outcome.error is not None:
        return ImageResult(*known, "error", messages=(outcome.error,), sha256=outcome.sha256)
    notes = dict((*entry.notes, *outcome.notes))
    return ImageResult(
        *known,
        status="warning" if notes.keys() - INFORMATIVE else "ok",
        measurement=outcome.measurement,
        pixel_size_um=entry.pixel_size_um or options.recipe.image.pixel_size_um or outcome.pixel_size_um,
        flags=tuple(notes),
        messages=tuple(notes.values()),
        sha256=outcome.sha256,
        mask=mask_path(entry.file),
        overlay=overlay_path(entry.file),
    )


def _sensor(
    entries: Sequence[Entry], images: Mapping[str, ImageResult], model: LifeModel, options: Options
) -> SensorResult:
    entries = sorted(entries, key=lambda entry: entry.cycles or 0)
    fields = [_field(entry, images[entry.file]) for entry in entries]
    if any("marks_discounted" in images[entry.file].flags for entry in entries):
        fields = [_without_marks(field) if field.reading.cycles == 0 else field for field in fields]
    measured = {field.reading.cycles for field in fields if field.weight}
    # A lost inspection must not hide the last one that was measured, nor pass unmentioned.
    kept = [field for field in fields if field.reading.cycles in measured or not measured]
    *earlier, latest = sensor_history(kept, model, options.judging)
    if not measured:
        latest = replace(latest, flags=(), messages=())
        latest = with_notes(latest, [note for field in fields for note in field.notes])
    last = entries[-1].cycles
    if measured and last is not None and last not in measured:
        text = f"Nothing could be measured at the later inspection, at {last:.0f} {model.unit}. Repeat it."
        latest = with_notes(latest, [("out_of_date", text)])
    return SensorResult(entries[0].sensor, (*earlier, latest), tuple(images[e.file] for e in entries))


def _without_marks(field: Field) -> Field:
    """What a zero-cycle image shows is not relief; counting it would make the next D seem to fall."""
    kept = {name: value for name, value in field.reading.features.items() if name not in DIMENSIONS}
    return replace(field, reading=replace(field.reading, features=kept | {"D": 0.0}, uncertainties={}))


def _field(entry: Entry, image: ImageResult) -> Field:
    found = image.measurement
    if found is None:
        note = ("unreadable_file", f"{entry.file} could not be measured.")
        return Field(Reading(entry.sensor, entry.cycles, {}), 0.0, (note,))
    values = {"D": found.D, "pixel_size_um": image.pixel_size_um}
    if found.boxes:
        values |= {"Dp": found.boxes.Dp, "Ds": found.boxes.Ds, "Dps": found.boxes.Dps}
    features = {**entry.conditions, **{name: value for name, value in values.items() if value is not None}}
    notes = tuple(
        note for note in zip(image.flags, image.messages, strict=True) if note[0] not in INFORMATIVE
    )
    reading = Reading(entry.sensor, entry.cycles, features, {"D": found.D_uncertainty})
    return Field(reading, 1 - found.excluded_fraction if UNUSABLE.isdisjoint(found.flags) else 0.0, notes)
