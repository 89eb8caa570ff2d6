"""Reads a table of readings as the evidence of its sensors."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from relief.batch.find.rows import fields_of_row
from relief.errors import InputError
from relief.inputs.account import doubts
from relief.inputs.columns import SURFACE_FEATURES, check_columns, sensor_rows
from relief.inputs.records import Field
from relief.inputs.sensors.readings import row_reader
from relief.inputs.sensors.readings_table import refuse_hidden_counts
from relief.inputs.sensors.whereabouts import Key, key_of, read_whereabouts
from relief.inputs.sensors.witnesses import amplification
from relief.io.tables import Table
from relief.life.models.model import LifeModel

_NO_CYCLES = (
    "The table has no column 'cycles', so only life fractions are given, "
    "and the rows of a sensor are averaged as one inspection."
)


@dataclass(frozen=True)
class TypedReadings:
    """The fields of each sensor, the `models` of those that have their own, and messages for the user."""

    fields: Mapping[str, list[Field]] = field(default_factory=dict)
    models: Mapping[str, LifeModel] = field(default_factory=dict)
    messages: tuple[str, ...] = ()


def typed_readings(
    table: Table, path: Path, usual: LifeModel, models: Mapping[str, LifeModel], given: Collection[str]
) -> TypedReadings:
    """Rows with the same sensor and cycles are fields of one inspection. `given` need no column."""
    rows_by_sensor = sensor_rows(table)
    check_columns(table, [name for model in (usual, *models.values()) for name in model.features])
    read, fields = row_reader(table), dict[Key, list[Field]]()
    for name, rows in rows_by_sensor.items():
        witness, model = amplification(name, rows), models.get(name, usual)
        if absent := [f for f in model.features if not table.has(f) and f not in given]:
            raise InputError(
                f"{path}: has no column {', '.join(absent)}, which the model {model.name} needs. "
                f"Its columns are {', '.join(table.columns)}."
            )
        for row in rows:
            reading = read(row, (*model.features, *model.ranges))
            reading = replace(reading, features={**reading.features, **witness})
            is_empty = not any(map(row.optional_text, ("D", *SURFACE_FEATURES, *model.features)))
            fields[key_of(row)] = fields_of_row(row, reading, path, is_empty, len(rows) == 1)
    refuse_hidden_counts(table)  # first, since rows that differ only in their dates are no fields
    known, table = read_whereabouts(table)
    placed = {
        name: [
            replace(one, reading=replace(one.reading, **known[key]))
            for key in map(key_of, rows)
            for one in fields[key]
        ]
        for name, rows in rows_by_sensor.items()
    }
    return TypedReadings(placed, models, (*doubts(table), *(() if table.has("cycles") else (_NO_CYCLES,))))
