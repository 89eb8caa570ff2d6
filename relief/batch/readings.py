"""Estimates life from a table of readings."""

from datetime import date
from pathlib import Path

from relief.batch.collect.sensors import models_used, sensor_result
from relief.batch.find.imagej import read_any_readings
from relief.batch.find.past import typed_readings
from relief.batch.store.earlier_run import recorded_models
from relief.errors import InputError
from relief.inputs.columns import sensor_rows
from relief.inputs.sensors.manifest import model_beside
from relief.inputs.sensors.readings_table import read_readings
from relief.io.tables import Table
from relief.library import load_model
from relief.life.evidence import LifeSettings
from relief.life.judge import urgency
from relief.life.models.model import LifeModel
from relief.life.models.related import height_map_models
from relief.life.study import Sensor, judge_study
from relief.recipe import Recipe
from relief.results import Study


def study_from_readings(
    path: Path, recipe: Recipe, life_settings: LifeSettings, model_given: bool, data: bytes | None = None
) -> Study:
    """Rows with the same sensor and cycles are fields of one inspection.

    Unless `model_given`, a `model` column chooses each sensor's model. `data` stands in for the file.
    """
    needs_d, pattern = "D" in life_settings.model.features, recipe.names.pattern
    table = (
        read_any_readings(path, needs_d, pattern) if data is None else read_readings(path, needs_d, data=data)
    )
    models = {} if model_given else _named_models(table, path)
    typed = typed_readings(table, path, life_settings.model, models, life_settings.conditions)
    known = {
        name: Sensor(own, models.get(name, life_settings.model), life_settings)
        for name, own in typed.fields.items()
    }
    judged, structures, of_cracks = judge_study(known, {"": life_settings.usage}, date.today())
    sensors = [sensor_result(name, known[name], one) for name, one in judged.items()]
    return Study(
        name=path.name,
        recipe=recipe,
        models=models_used(sensors, (life_settings.model, *models.values())),
        sensors=tuple(sorted(sensors, key=lambda sensor: urgency(sensor.latest))),
        images=(),
        structures=structures,
        messages=(*of_cracks, *typed.messages),
    )


def _named_models(table: Table, path: Path) -> dict[str, LifeModel]:
    """The model of each sensor that names one. In a table of results, names mean what they meant then."""
    names = dict.fromkeys(filter(None, (row.optional_text("model") for row in table.rows)))
    recorded = recorded_models(path) if names else {}
    known = {name: recorded.get(name) or load_model(model_beside(path, name) or name) for name in names}
    models = {}
    for sensor, rows in sensor_rows(table).items():
        own = {name: known[name] for row in rows if (name := row.optional_text("model"))}
        # A roughness model stands in at an inspection without a micrograph, and will do so again.
        usual = {} if any(row.optional_text("D") for row in rows) else dict(list(recorded.items())[-1:])
        stand_ins = [
            other
            for model in (own | usual).values()
            for other in height_map_models(model, list(own.values()))
        ]
        own = own if any(model not in stand_ins for model in own.values()) else usual
        main = [name for name, model in own.items() if model not in stand_ins]
        if len(main) > 1:
            raise InputError(f"{path}: sensor {sensor} has two models, {main[0]} and {main[1]}. Keep one.")
        if main:
            models[sensor] = own[main[0]]
    return models
