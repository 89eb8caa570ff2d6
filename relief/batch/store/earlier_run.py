"""Reads back what `analyze` wrote: its readings, and how they were measured."""

import json
import math
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from relief.batch.choices import Choices
from relief.batch.find.discover import DEFAULT_OUTPUT, RUN_RECORD
from relief.batch.store.output import CONVERSIONS, RUN_FORMAT_VERSION
from relief.batch.study.edit_file import EDITS_FILE
from relief.errors import InputError
from relief.inputs.columns import sensor_name
from relief.io.images import IMAGE_SUFFIXES
from relief.io.tables import read_table
from relief.io.text import read_bytes
from relief.life.models.model import FIRST_NETWORK, LifeModel
from relief.life.witness.pairs import Pairs
from relief.micrograph.segment import network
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


def recorded_network(table: Path) -> str:
    """The network that measured this table's pictures. For typed readings, today's is assumed."""

    def read(run: Any) -> str | None:
        return run.get("network", FIRST_NETWORK)

    return _recorded(table, "network", "--pipeline", read) or network.NAME


def recorded_models(table: Path) -> dict[str, LifeModel]:
    """The models of the run that wrote this table, by name. A name alone may not be that of a file."""

    def read(run: Any) -> list[LifeModel]:
        return [LifeModel.model_validate(model) for model in (*run["other_models"], run["model"])]

    return {model.name: model for model in _recorded(table, "model", "--model", read) or ()}


def recorded_settings(table: Path) -> dict[str, Any]:
    """The settings by which the run that wrote this table judged it, by their Python names."""

    def read(run: Any) -> dict[str, Any]:
        limits = Recipe.model_validate(run["recipe"]).verdict.model_dump()
        return {name: float(run[name]) for name in ("confidence", *CONVERSIONS) if name in run} | limits

    return _recorded(table, "settings", "options", read) or {}


def recorded_pairs(table: Path) -> Pairs | None:
    """The lab's own pairs of lives, if the run that wrote this table had any."""

    def read(run: Any) -> Pairs | None:
        pairs = run.get("witness_pairs")
        return TypeAdapter(Pairs).validate_python(pairs) if pairs and pairs["file"] else None

    return _recorded(table, "pairs", "--witness-pairs", read)


def recorded_choices(out: Path) -> Choices | None:
    """What the results in this folder were made with. A record that cannot be read must not stop a rerun."""

    def read(run: Any) -> Choices:
        made_with = {
            "model": LifeModel.model_validate(run["model"]),
            "recipe": Recipe.model_validate(run["recipe"]),
        }
        choices = run.get("choices") or _manifest_among(run["inputs"], out)
        return TypeAdapter(Choices).validate_python(made_with | choices)

    with suppress(InputError, OSError):
        return _recorded(out / READINGS, "choices", "options", read)
    return None


def _manifest_among(inputs: Any, out: Path) -> dict[str, Any]:
    """Format 1 tells its manifest only as the last input, edits aside, that is no image or height map."""
    for last in [one for one in inputs if one["file"] != EDITS_FILE][-1:]:
        name, tables = last["file"], [out / "images.csv", out / "surfaces.csv"]
        if "/" in name or Path(name).suffix.lower() in IMAGE_SUFFIXES or not all(map(Path.is_file, tables)):
            break
        if all(row.text("file") != name for table in tables for row in read_table(table, ("file",)).rows):
            return {"named": {"manifest": name}, "manifest_sha256": last["sha256"]}
    return {}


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
