"""Estimates life from a table of readings."""

from dataclasses import replace
from pathlib import Path

from relief.batch.collect.sensors import models_used
from relief.batch.store.earlier_rows import fields_of_row
from relief.batch.store.earlier_run import recorded_models
from relief.errors import InputError
from relief.inputs.account import doubts
from relief.inputs.columns import SURFACE_FEATURES, check_columns, sensor_rows
from relief.inputs.sensors.manifest import model_beside
from relief.inputs.sensors.readings import row_reader
from relief.inputs.sensors.readings_table import read_readings, refuse_hidden_counts
from relief.inputs.sensors.witnesses import amplification
from relief.io.tables import Table
from relief.library import load_model
from relief.life.evidence import LifeSettings
from relief.life.judge import urgency
from relief.life.models.model import LifeModel
from relief.life.models.related import height_map_models
from relief.life.sensor import judge_sensor
from relief.recipe import Recipe
from relief.results import SensorResult, Study

_NO_CYCLES = (
    "The table has no column 'cycles', so only life fractions are given, "
    "and the rows of a sensor are averaged as one inspection."
)


def study_from_readings(path: Path, recipe: Recipe, life_settings: LifeSettings, model_given: bool) -> Study:
    """Rows with the same sensor and cycles are fields of one inspection.

    Unless `model_given`, a `model` column chooses each sensor's model.
    """
    table = read_readings(path, needs_d="D" in life_settings.model.features)
    rows_by_sensor = sensor_rows(table)
    models = {} if model_given else _named_models(table, path)
    check_columns(
        table, [name for model in (life_settings.model, *models.values()) for name in model.features]
    )
    read, sensors = row_reader(table), []
    for name, rows in rows_by_sensor.items():
        witness = amplification(name, rows)
        model = models.get(name, life_settings.model)
        absent = [f for f in model.features if not table.has(f) and f not in life_settings.conditions]
        if absent:
            raise InputError(
                f"{path}: has no column {', '.join(absent)}, which the model {model.name} needs. "
                f"Its columns are {', '.join(table.columns)}."
            )
        fields = []
        for row in rows:
            reading = read(row, (*model.features, *model.ranges))
            reading = replace(reading, features={**reading.features, **witness})
            is_empty = not any(map(row.optional_text, ("D", *SURFACE_FEATURES, *model.features)))
            fields += fields_of_row(row, reading, path, is_empty, is_alone=len(rows) == 1)
        sensors.append(SensorResult(name, judge_sensor(fields, model, life_settings)))
    refuse_hidden_counts(table)
    return Study(
        name=path.name,
        recipe=recipe,
        models=models_used(sensors, (life_settings.model, *models.values())),
        sensors=tuple(sorted(sensors, key=lambda sensor: urgency(sensor.latest))),
        images=(),
        messages=(*doubts(table), *(() if table.has("cycles") else (_NO_CYCLES,))),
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
