"""Turns the outcomes of single files into a study."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from relief.batch.options import Judging, Options
from relief.batch.plan import Entry
from relief.batch.sensors import Field, group, models_used, sensor_history
from relief.batch.series import check_scales, usual_scale
from relief.batch.surfaces import surface_field, surface_results
from relief.batch.worker import Outcome, mask_path, overlay_path
from relief.life.checks import DIMENSIONS
from relief.life.estimate import urgency
from relief.life.model import LifeModel
from relief.life.records import Estimate, Reading, Verdict
from relief.micrograph.flags import INFORMATIVE, UNUSABLE
from relief.recipe import Recipe
from relief.results import ImageResult, SensorResult, Study


def assemble(
    entries: Sequence[Entry],
    outcomes: Mapping[str, Outcome],
    models: Mapping[str, LifeModel],
    options: Options,
    messages: Sequence[str] = (),
) -> Study:
    """`models` holds the sensors that have a model of their own."""
    images = {
        e.file: _image(e, outcomes[e.file], options) for e in entries if not outcomes[e.file].is_surface
    }
    scale = usual_scale(list(images.values()))
    sensors, surfaces = [], []
    for name, own in group(sorted(entries, key=lambda e: e.cycles or 0), lambda e: e.sensor).items():
        model = models.get(name, options.judging.model)
        photos, maps = [e for e in own if e.file in images], [e for e in own if e.file not in images]
        own_images = check_scales([images[entry.file] for entry in photos], scale, model)
        own_surfaces = surface_results(maps, outcomes, own_images, options.recipe.surface.cladding_um)
        images |= {image.file: image for image in own_images}
        surfaces += own_surfaces
        # An unreadable file without a cycle count is just a stray file, not a sensor.
        if any(entry.cycles is not None or outcomes[entry.file].error is None for entry in own):
            fields = [*_image_fields(photos, own_images), *map(surface_field, maps, own_surfaces)]
            fields = [replace(f, notes=(*f.notes, *_other_recipe(model, options.recipe))) for f in fields]
            history = _history(fields, model, options.judging)
            sensors.append(SensorResult(name, history, tuple(own_images), tuple(own_surfaces)))
    return Study(
        name=options.folder.resolve().name,
        recipe=options.recipe,
        models=models_used(sensors, (options.judging.model, *models.values())),
        sensors=tuple(sorted(sensors, key=lambda sensor: urgency(sensor.latest))),
        images=tuple(images.values()),
        messages=tuple(messages),
        surfaces=tuple(sorted(surfaces, key=lambda surface: surface.file)),
    )


def _other_recipe(model: LifeModel, recipe: Recipe) -> list[tuple[str, str]]:
    """A warning if a calibrated model's readings were measured in another way."""
    if model.recipe is None:
        return []
    now = recipe.measuring()
    keys = [
        f"{section}.{key}"
        for section, then in model.recipe.items()
        for key in sorted({*then, *now.get(section, ())})
        if then.get(key) != now.get(section, {}).get(key)
    ]
    text = (
        f"{model.name} was calibrated with another recipe, which differs in {', '.join(keys)}. Use that one."
    )
    return [("other_recipe", text)] * bool(keys)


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


def _history(fields: Sequence[Field], model: LifeModel, judging: Judging) -> tuple[Estimate, ...]:
    measured = {field.reading.cycles for field in fields if field.weight}
    # A lost inspection must not hide the last one that was measured, nor pass unmentioned.
    kept = [field for field in fields if field.reading.cycles in measured or not measured]
    *earlier, latest = sensor_history(kept, model, judging)
    last = max((f.reading.cycles for f in fields if f.reading.cycles is not None), default=None)
    if not measured:
        latest = replace(latest, flags=(), messages=()).with_notes([n for f in fields for n in f.notes])
    elif last is not None and last not in measured:
        text = f"Nothing could be measured at the later inspection, at {last:.0f} {model.unit}. Repeat it."
        reasons = [note for field in fields if field.reading.cycles == last for note in field.notes]
        verdict = Verdict.WATCH if latest.verdict in (Verdict.OK, Verdict.TOO_SLIGHT) else latest.verdict
        latest = replace(latest, verdict=verdict).with_notes([("out_of_date", text), *reasons])
    return *earlier, latest


def _image_fields(entries: Sequence[Entry], images: Sequence[ImageResult]) -> list[Field]:
    fields = list(map(_field, entries, images))
    if any("marks_discounted" in image.flags for image in images):
        return [_without_marks(field) if field.reading.cycles == 0 else field for field in fields]
    return fields


def _without_marks(field: Field) -> Field:
    """What a zero-cycle image shows is not relief; counting it would make the next D seem to fall."""
    kept = {name: value for name, value in field.reading.features.items() if name not in DIMENSIONS}
    return replace(field, reading=replace(field.reading, features=kept | {"D": 0.0}, uncertainties={}))


def _field(entry: Entry, image: ImageResult) -> Field:
    found = image.measurement
    if found is None:
        return Field.unreadable(entry)
    values = {"D": found.D, "pixel_size_um": image.pixel_size_um}
    if found.boxes:
        values |= {"Dp": found.boxes.Dp, "Ds": found.boxes.Ds, "Dps": found.boxes.Dps}
    features = {**entry.conditions, **{name: value for name, value in values.items() if value is not None}}
    notes = tuple(
        note for note in zip(image.flags, image.messages, strict=True) if note[0] not in INFORMATIVE
    )
    reading = Reading(entry.sensor, entry.cycles, features, {"D": found.D_uncertainty})
    return Field(reading, 1 - found.excluded_fraction if UNUSABLE.isdisjoint(found.flags) else 0.0, notes)
