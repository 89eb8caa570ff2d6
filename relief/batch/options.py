"""One run, built from the settings that were given and checked before any work starts."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from relief.batch.definitions import measuring_by
from relief.batch.find.discover import DEFAULT_OUTPUT
from relief.batch.find.imagej import read_any_readings
from relief.batch.find.past import TypedReadings, typed_readings
from relief.batch.settings import SETTINGS, PathLike
from relief.batch.study.study_file import StudyFile, load_study_file
from relief.errors import InputError, SettingsError
from relief.inputs.records import SEEN
from relief.inputs.sensors.witnesses import read_pairs
from relief.library import DEFAULT_MODEL, DEFAULT_RECIPE, load_model, load_recipe, published_models
from relief.life.evidence import LifeSettings
from relief.life.models.model import LifeModel
from relief.life.witness.pairs import PUBLISHED, Pairs
from relief.recipe import Recipe


@dataclass(frozen=True)
class Options:
    """One run. `given` has the options of this run, and `settings` those laid over the study file's.

    Both go by the Python names, and hold no defaults.
    """

    folder: Path
    out: Path
    out_given: bool
    given: Mapping[str, Any]
    settings: Mapping[str, Any]
    stored: StudyFile
    life_settings: LifeSettings
    may_spawn: bool  # a caller's script may not be safe to import again, as spawning does
    recipe: Recipe
    manifest: Path | None
    readings: Path | None
    jobs: int | None
    force: bool
    past: TypedReadings  # what `readings` holds

    @property
    def past_sensors(self) -> tuple[str, ...]:
        """The sensors in the table of past readings."""
        return tuple(self.past.fields)

    @property
    def model_given(self) -> bool:
        return bool(self.given.get("model"))

    def with_study_file(self, stored: StudyFile) -> "Options":
        """The same options, laid over this study file."""
        return open_study(
            self.folder, self.out if self.out_given else None, self.given, self.may_spawn, stored
        )

    def recipe_for(self, model: LifeModel) -> Recipe:
        """Unless the user chose a recipe, D is measured as it was for the model's own readings."""
        if "pipeline" in self.settings or model.D_definition is None:
            return self.recipe
        return measuring_by(self.recipe, model.D_definition)


def open_study(
    folder: PathLike,
    out: PathLike | None,
    settings: Mapping[str, Any],
    may_spawn: bool = False,
    stored: StudyFile | None = None,
) -> Options:
    """As `build_options`, but what is not given comes from the study file: the folder's, unless `stored`."""
    given = {name: value for name, value in settings.items() if value is not None}
    stored = stored or load_study_file(Path(folder))
    kept = stored.usable_settings(without=given)
    stored.sensor_models()  # a wrong one is refused now
    kept_out = kept.pop("out", None)
    try:
        options = build_options(folder, kept_out if out is None else out, kept | given, may_spawn)
    except InputError as error:
        build_options(folder, out, given)  # raises if the fault is in the options alone
        raise SettingsError(f"{stored.path}: {error}") from error
    return replace(options, out_given=out is not None, given=given, stored=stored)


def build_options(
    folder: PathLike, out: PathLike | None, settings: Mapping[str, Any], may_spawn: bool = False
) -> Options:
    """Check `settings`, and take each to its place. One that is None or absent was not given."""
    given = {name: value for name, value in settings.items() if value is not None}
    places = _by_place(given)
    run, life = places.pop("run"), places.pop("life")
    conditions = {name: value for name, value in places.pop("conditions").items() if value is not None}
    run["recipe"] = recipe = _laid_over(choose_recipe(run["recipe"]), places)
    if not isinstance(life["model"], LifeModel):
        life["model"] = load_model(life["model"] or DEFAULT_MODEL)
    pairs = Pairs(**read_pairs(path)) if (path := life.pop("pairs")) else PUBLISHED
    life_settings = LifeSettings(
        limits=recipe.verdict, conditions=conditions, pairs=pairs, published=published_models(), **life
    )
    target = Path(folder, DEFAULT_OUTPUT) if out is None else Path(out)
    empty = StudyFile(Path(folder))
    run["past"] = _past(run["readings"], recipe, life["model"]) if run["readings"] else TypedReadings()
    return Options(
        Path(folder), target, out is not None, given, given, empty, life_settings, may_spawn, **run
    )


def _past(path: Path, recipe: Recipe, model: LifeModel) -> TypedReadings:
    table = read_any_readings(path, "D" in model.features, recipe.names.pattern)
    # The study chooses the models, and its pictures may have the features that the table lacks.
    knows_more = any(map(table.has, ("D", *SEEN, "broken")))
    return typed_readings(table, path, model, {}, model.features if knows_more else ())


def choose_recipe(pipeline: PathLike | Recipe | None) -> Recipe:
    """The recipe that `pipeline` names or is; without it, the default."""
    pipeline = DEFAULT_RECIPE if pipeline is None else pipeline
    return pipeline if isinstance(pipeline, Recipe) else load_recipe(pipeline)


def _by_place(given: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Every setting's checked value or its default, by the place and key that it goes to."""
    places: dict[str, dict[str, Any]] = defaultdict(dict)
    for name, setting in SETTINGS.items():
        place, key = setting.to.split(".")
        places[place][key] = setting.accept(given[name]) if name in given else setting.default
    return places


def _laid_over(recipe: Recipe, tables: Mapping[str, Mapping[str, Any]]) -> Recipe:
    """Single settings go into the recipe, so that the saved recipe is the one that ran."""
    for table, values in tables.items():
        recipe = recipe.with_settings(table, **values)
    watch_at, limit_at = recipe.verdict.watch_at, recipe.verdict.limit_at
    if tables["verdict"]["watch_at"] is None:
        watch_at = min(watch_at, limit_at)
    if not 0 < watch_at <= limit_at <= 1:
        raise InputError(
            f"The verdict limits are {watch_at:g} (watch) and {limit_at:g} (limit). "
            "Give shares of life between 0 and 1, with watch not above limit."
        )
    return recipe.with_settings("verdict", watch_at=watch_at)
