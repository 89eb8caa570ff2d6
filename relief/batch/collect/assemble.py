"""Turns the outcomes of single files into a study."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from relief.batch.collect.images import automatic_pixel_size_um, image_fields, image_result
from relief.batch.collect.scales import Scale, check_scales, scale_of, usual_scale
from relief.batch.collect.sensors import models_used
from relief.batch.collect.surfaces import surface_field, surface_results
from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile
from relief.batch.options import Options
from relief.grouping import group
from relief.life.definitions import WORDS
from relief.life.model import LifeModel
from relief.life.sensor import LifeSettings, judge_sensor
from relief.life.verdict import urgency
from relief.notes import Flag, Note
from relief.recipe import Recipe
from relief.results import ImageResult, SensorResult, Study, SurfaceResult


@dataclass(frozen=True)
class _Part:
    """One sensor's results, and what they were made from."""

    entries: list[Entry]
    outcomes: list[MeasuredFile]
    scale: Scale | None
    images: list[ImageResult]
    surfaces: list[SurfaceResult]
    sensor: SensorResult | None


class Assembler:
    """`models` holds the sensors that have their own. Unchanged sensors are not worked out again."""

    def __init__(
        self, options: Options, life_settings: LifeSettings, models: Mapping[str, LifeModel]
    ) -> None:
        self.options, self.life_settings, self.models = options, life_settings, models
        self._parts: dict[str, _Part] = {}

    def recipes(self, sensors: Iterable[str]) -> dict[str, Recipe]:
        """The recipe that measures each of these sensors."""
        usual = self.options.recipe_for(self.life_settings.model)
        own = {sensor: self.options.recipe_for(model) for sensor, model in self.models.items()}
        return {sensor: own.get(sensor, usual) for sensor in sensors}

    def study(
        self, entries: Sequence[Entry], outcomes: Mapping[str, MeasuredFile], messages: Sequence[str] = ()
    ) -> Study:
        """Estimate every sensor."""
        given = self.options.recipe.image.pixel_size_um
        scale = usual_scale(
            scale_of(automatic_pixel_size_um(e, outcome, given), outcome.measurement)
            for e in entries
            if (outcome := outcomes[e.file]).measurement
        )
        parts = {}
        for name, own in group(sorted(entries, key=lambda e: e.cycles or 0), lambda e: e.sensor).items():
            known, part = [outcomes[entry.file] for entry in own], self._parts.get(name)
            if part is None or (part.entries, part.outcomes, part.scale) != (own, known, scale):
                part = _Part(own, known, scale, *self._sensor(own, outcomes, scale))
            parts[name] = part
        self._parts = parts
        sensors = [part.sensor for part in parts.values() if part.sensor]
        by_file = attrgetter("file")
        recipes = set(self.recipes(parts).values())
        return Study(
            name=self.options.folder.resolve().name,
            recipe=recipes.pop() if len(recipes) == 1 else self.options.recipe,
            models=models_used(sensors, (self.life_settings.model, *self.models.values())),
            sensors=tuple(sorted(sensors, key=lambda sensor: urgency(sensor.latest))),
            images=tuple(sorted((image for part in parts.values() for image in part.images), key=by_file)),
            messages=(*messages, *self._followed_models(name for name in parts if parts[name].images)),
            surfaces=tuple(sorted((one for part in parts.values() for one in part.surfaces), key=by_file)),
        )

    def _followed_models(self, sensors: Iterable[str]) -> list[str]:
        """A sentence for each model that had its sensors measured otherwise than the default recipe does."""
        models = {
            model.name: model for model in (self.models.get(s, self.life_settings.model) for s in sensors)
        }
        return [
            f"{name} was calibrated on {WORDS[model.D_definition]}, so its sensors are measured that way."
            for name, model in models.items()
            if model.D_definition and self.options.recipe_for(model) is not self.options.recipe
        ]

    def _sensor(
        self, entries: Sequence[Entry], outcomes: Mapping[str, MeasuredFile], scale: Scale | None
    ) -> tuple[list[ImageResult], list[SurfaceResult], SensorResult | None]:
        name = entries[0].sensor
        model = self.models.get(name, self.life_settings.model)
        recipe = self.options.recipe_for(model)
        photos = [entry for entry in entries if not outcomes[entry.file].is_surface]
        maps = [entry for entry in entries if outcomes[entry.file].is_surface]
        images = [image_result(entry, outcomes[entry.file], recipe.image.pixel_size_um) for entry in photos]
        images = check_scales(images, scale, model)
        surfaces = surface_results(maps, outcomes, images, recipe.surface.cladding_um)
        # An unreadable file without a cycle count is just a stray file, not a sensor.
        if all(entry.cycles is None and outcomes[entry.file].error for entry in entries):
            return images, surfaces, None
        fields = [*image_fields(photos, images), *map(surface_field, maps, surfaces)]
        if warnings := _other_recipe(model, recipe):
            fields = [replace(field, notes=(*field.notes, *warnings)) for field in fields]
        return (
            images,
            surfaces,
            SensorResult(
                name, judge_sensor(fields, model, self.life_settings), tuple(images), tuple(surfaces)
            ),
        )


def _other_recipe(model: LifeModel, recipe: Recipe) -> list[Note]:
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
    text = f"{model.name} was calibrated with another recipe, which differs in {', '.join(keys)}."
    return [Flag.OTHER_RECIPE.note(text)] if keys else []
