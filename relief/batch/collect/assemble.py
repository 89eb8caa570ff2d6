"""Turns the outcomes of single files into a study."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from operator import attrgetter
from typing import Any

from relief.batch.collect import past
from relief.batch.collect.copies import copy_notes
from relief.batch.collect.images import automatic_pixel_size_um, image_fields, image_result, with_note
from relief.batch.collect.kept import Kept
from relief.batch.collect.photographs import Photographs
from relief.batch.collect.scales import Scale, check_scales, scale_of, usual_scale
from relief.batch.collect.sensors import models_used, sensor_result
from relief.batch.collect.series import series_notes
from relief.batch.collect.spares import spares_message, with_spares_marked
from relief.batch.collect.surfaces import surface_field, surface_results
from relief.batch.find.grouping import with_grouping_flagged
from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile
from relief.batch.options import Options
from relief.grouping import group
from relief.inputs.records import Field, Reading, Usage
from relief.inputs.sensors.count_units import unit_in_name
from relief.inputs.sensors.study_file import SensorFacts
from relief.library import load_model
from relief.life.estimate.loads import StatedChange
from relief.life.evidence import LifeSettings
from relief.life.judge import urgency
from relief.life.models.definitions import WORDS
from relief.life.models.model import LifeModel
from relief.life.models.related import height_map_models
from relief.life.models.validity import FROM_IMAGES
from relief.life.study import Judged, Sensor, judge_study
from relief.micrograph.segment import network
from relief.notes import Flag, Note
from relief.recipe import Recipe
from relief.results import ImageResult, SensorResult, Study, SurfaceResult

_NO_FACTS = SensorFacts()


@dataclass
class _Part:
    """One sensor's results, and what they were made from."""

    entries: list[Entry]
    outcomes: list[MeasuredFile]
    typed: list[Field]
    scale: Scale | None
    images: list[ImageResult]
    surfaces: list[SurfaceResult]
    sensor: Sensor | None
    pairs: list[tuple[float, float]]  # of a typed and a measured D
    result: SensorResult | None = None


class Assembler:
    """`models` holds the sensors that have their own. Unchanged sensors are not worked out again."""

    def __init__(
        self, options: Options, life_settings: LifeSettings, models: Mapping[str, LifeModel]
    ) -> None:
        self.options, self.life_settings, self.models = options, life_settings, models
        stated = options.stored.sensor_models() if options.past_sensors else {}
        self._past_models = {
            name: load_model(stated[name]) for name in options.past_sensors if name in stated
        }
        self._parts: dict[str, _Part] = {}
        # Copies share these, so that saving an edit finds what its preview has worked out.
        self._photographs, self._kept = Photographs(), Kept()
        self._judged: dict[str, Sensor] = {}

    def recipes(self, sensors: Iterable[str]) -> dict[str, Recipe]:
        """The recipe that measures each of these sensors."""
        usual = self.options.recipe_for(self.life_settings.model)
        own = {sensor: self.options.recipe_for(model) for sensor, model in self.models.items()}
        return {sensor: own.get(sensor, usual) for sensor in sensors}

    def recipe(self, sensors: Iterable[str]) -> Recipe:
        """The recipe of a study of these sensors: the one that they share, or else the run's."""
        recipes = set(self.recipes(sensors).values())
        return recipes.pop() if len(recipes) == 1 else self.options.recipe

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
        with_facts = {*self.options.stored.sensors, *self.options.past_sensors}
        entries = with_grouping_flagged(with_spares_marked(entries, outcomes, with_facts, self._photographs))
        copies = copy_notes(entries, outcomes, self._photographs)
        entries = [replace(e, notes=(*e.notes, copies[e.file])) if e.file in copies else e for e in entries]
        by_sensor = group(sorted(entries, key=lambda e: e.cycles or 0), lambda e: e.sensor)
        typed = past.placed(self.options.past.fields, entries)
        for name, note in past.lookalikes(list(typed), list(by_sensor)).items():
            typed[name] = [*typed.get(name, ()), Field(Reading(name, None, {}), 0.0, (note,))]
        parts = {}
        for name in {**by_sensor, **typed}:
            own, rows, part = by_sensor.get(name, []), typed.get(name, []), self._parts.get(name)
            made_from = own, [outcomes[entry.file] for entry in own], rows, scale
            if part is None or (part.entries, part.outcomes, part.typed, part.scale) != made_from:
                part = _Part(*made_from, *self._sensor(name, own, outcomes, rows, scale))
            parts[name] = part
        pairs = [pair for part in parts.values() for pair in part.pairs]
        table = self.options.readings.name if self.options.readings else ""
        messages = [
            *messages,
            *spares_message(entries),
            *self.options.past.messages,
            *past.relation(table, pairs),
        ]
        self._parts = parts
        known = {name: part.sensor for name, part in parts.items() if part.sensor}
        usages = {
            name: Usage(facts.present_cycles, facts.present_date, facts.cycles_per_day)
            for name, facts in self.options.stored.structures.items()
        }
        judged, structures, of_cracks = judge_study(
            known, {**usages, "": self.life_settings.usage}, date.today()
        )
        sensors, messages = (
            [self._result(name, known[name], one) for name, one in judged.items()],
            [*of_cracks, *messages],
        )
        by_file, own_models = attrgetter("file"), {**self._past_models, **self.models}.values()
        return Study(
            name=self.options.folder.resolve().name,
            recipe=self.recipe(parts),
            models=models_used(sensors, (self.life_settings.model, *own_models)),
            sensors=tuple(sorted(sensors, key=lambda sensor: urgency(sensor.latest))),
            images=tuple(sorted((image for part in parts.values() for image in part.images), key=by_file)),
            messages=(*messages, *self._followed_models(name for name in parts if parts[name].images)),
            structures=structures,
            surfaces=tuple(sorted((one for part in parts.values() for one in part.surfaces), key=by_file)),
        )

    def _result(self, name: str, sensor: Sensor, judged: Judged) -> SensorResult:
        """The same object for as long as nothing changes, which spares formatting it again."""
        part, facts = self._parts[name], self.options.stored.sensors.get(name, _NO_FACTS)
        old = part.result
        if not old or old.history is not judged.history or (old.due_date, old.is_overdue) != judged[1:]:
            files = {"images": tuple(part.images), "surfaces": tuple(part.surfaces)}
            old = part.result = sensor_result(name, sensor, judged, **files, part=facts.part, note=facts.note)
        return old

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

    def _on_structure(self, fields: list[Field], facts: SensorFacts) -> list[Field]:
        """What the study file says of a sensor's place wins over a table."""
        name = facts.structure or next(filter(None, (field.reading.structure for field in fields)), "")
        structure = self.options.stored.structures.get(name)
        place = {
            "structure": name,
            "position": facts.position and tuple(facts.position),
            "sites": structure and structure.sites,
        }
        known: dict[str, Any] = {key: value for key, value in place.items() if value}
        return (
            [replace(field, reading=replace(field.reading, **known)) for field in fields] if known else fields
        )

    def _sensor(
        self,
        name: str,
        entries: Sequence[Entry],
        outcomes: Mapping[str, MeasuredFile],
        typed: Sequence[Field],
        scale: Scale | None,
    ) -> tuple[list[ImageResult], list[SurfaceResult], Sensor | None, list[tuple[float, float]]]:
        model = self.models.get(name) or self._past_models.get(name, self.life_settings.model)
        recipe = self.options.recipe_for(model)
        photos = [entry for entry in entries if not outcomes[entry.file].is_surface]
        maps = [entry for entry in entries if outcomes[entry.file].is_surface]
        images = [
            self._kept.result(e.file, image_result, e, outcomes[e.file], recipe.image.pixel_size_um)
            for e in photos
        ]
        images = check_scales(images, scale, model)
        scaled = {image.file for image in images if Flag.UNLIKE_SERIES in image.flags}
        odd = series_notes([e for e in photos if e.file not in scaled and not e.copy_of], outcomes)
        images = [with_note(image, odd.get(image.file)) for image in images]
        judges = [model, *height_map_models(model, self.life_settings.published)] if maps else []
        surfaces = surface_results(maps, outcomes, images, recipe.surface.cladding_um, judges)
        facts = self.options.stored.sensors.get(name, _NO_FACTS)
        # An unreadable file without a cycle count is just a stray file, not a sensor.
        is_stray = all(e.cycles is None and outcomes[e.file].error for e in entries)
        if is_stray and facts.crack_at is None and not typed:
            return images, surfaces, None, []
        fields = image_fields(photos, images, outcomes, recipe.image.pixel_size_um, self._kept)
        fields += map(surface_field, maps, surfaces)
        # Of a copy, only a crack that the manifest states is kept.
        fields = [
            replace(field, weight=0.0) if entry.copy_of else field
            for entry, field in zip((*photos, *maps), fields, strict=True)
            if not entry.copy_of or any(entry.seen.values())
        ]
        fields, pairs = past.joined(list(map(_with_unit, fields)), typed)
        if facts.crack_at is not None:
            fields.append(Field(Reading(name, facts.crack_at, facts.conditions, crack=True), 0.0))
        if warnings := [*_other_recipe(model, recipe), *(_older_network(model, recipe) if photos else ())]:
            fields = [replace(field, notes=(*field.notes, *warnings)) for field in fields]
        fields = self._on_structure(fields, facts)
        # An inspection without a usable image has the sensor's own loading too.
        conditions = {**self.life_settings.conditions, **facts.conditions}
        changes = [StatedChange(change.after, change.conditions) for change in facts.load_changes]
        settings = replace(self.life_settings, conditions=conditions, load_changes=changes)
        sensor = self._judged[name] = Sensor(fields, model, settings, earlier=self._judged.get(name))
        return images, surfaces, sensor, pairs


def _with_unit(field: Field) -> Field:
    """The field with the unit that its path states, unless the manifest has stated one."""
    unit = None if field.reading.unit else unit_in_name(field.name)
    return replace(field, reading=replace(field.reading, unit=unit)) if unit else field


def _older_network(model: LifeModel, recipe: Recipe) -> list[Note]:
    """A note if the model's pictures were measured by another network than these are."""
    is_other = (
        recipe.threshold.method == "footprint"
        and not recipe.taught
        and model.network not in (None, network.NAME)
    )
    text = f"{model.name} was calibrated with an earlier version of relief."
    return [Flag.OLDER_NETWORK.note(text)] if is_other and not FROM_IMAGES.isdisjoint(model.features) else []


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
