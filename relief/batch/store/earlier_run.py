"""Reads back what `analyze` wrote: its readings, and how they were measured."""

import json
import math
from collections.abc import Callable, Collection
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

from pydantic import ValidationError

from relief.batch.find.discover import DEFAULT_OUTPUT, RUN_RECORD
from relief.batch.store.output import RUN_FORMAT_VERSION
from relief.errors import InputError
from relief.inputs.columns import sensor_name
from relief.io.tables import read_table
from relief.io.text import read_bytes
from relief.life.model import LifeModel
from relief.recipe import Recipe

READINGS = "inspections.csv"
Part = TypeVar("Part")


def find_readings(path: Path) -> Path:
    """A table itself, or the readings in a study or its results folder."""
    if not path.is_dir():
        return path
    for table in (path / READINGS, path / DEFAULT_OUTPUT / READINGS):
        if table.is_file():
            return table
    raise InputError(f"{path}: holds no {READINGS}. Run `relief analyze` on it first.")


def recorded_recipe(table: Path) -> Recipe | None:
    """The recipe of the run that wrote this table, if a run did."""
    return _recorded(table, "recipe", "--pipeline", lambda run: Recipe.model_validate(run["recipe"]))


def recorded_models(table: Path) -> dict[str, LifeModel]:
    """The models of the run that wrote this table, by name. A name alone may not be that of a file."""

    def read(run: Any) -> list[LifeModel]:
        return [LifeModel.model_validate(model) for model in (*run["other_models"], run["model"])]

    return {model.name: model for model in _recorded(table, "model", "--model", read) or ()}


def frame_side_px(table: Path, sensors: Collection[str]) -> float | None:
    """The side of a square with the area of these sensors' usual frame, if a run measured any."""
    if (images := _beside(table, "images.csv")) is None or _beside(table, RUN_RECORD) is None:
        return None
    sides = [
        math.sqrt(width * height)
        for row in read_table(images, required=("sensor",)).rows
        if (width := row.number("width_px")) and (height := row.number("height_px"))
        if sensor_name(row) in sensors
    ]
    return median(sides) if sides else None


def _recorded(table: Path, part: str, option: str, read: Callable[[Any], Part]) -> Part | None:
    if (record := _beside(table, RUN_RECORD)) is None:
        return None
    try:
        run = json.loads(read_bytes(record))
        if run.get("format_version", 1) > RUN_FORMAT_VERSION:
            raise InputError(f"{record}: was written by a newer version of relief. Update it.")
        return read(run)
    except (ValidationError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{record}: its {part} cannot be read. Name the {part} with {option}.") from error


def _beside(table: Path, name: str) -> Path | None:
    path = table.with_name(name)
    return path if table.name in (READINGS, "sensors.csv") and path.is_file() else None
