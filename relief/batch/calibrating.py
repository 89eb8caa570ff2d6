"""Conducts a calibration: from a lab's tables to a model file and its report."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Literal

import tomli_w
from pydantic import ValidationError

from relief._version import __version__
from relief.batch.discover import DEFAULT_OUTPUT, RUN_RECORD
from relief.batch.options import PathLike, choose_recipe
from relief.batch.specimens import feature_names, read_specimens
from relief.errors import DataError, InputError, OutputError
from relief.io.atomic import write_text
from relief.io.text import read_bytes
from relief.library import published_models
from relief.life.calibration.data import Specimen
from relief.life.calibration.result import Calibration, calibrate_specimens
from relief.life.checks import CALIBRATED_PIXEL_RATIO
from relief.life.model import LifeModel
from relief.recipe import Recipe
from relief.report.calibration import render_calibration


def calibrate(
    readings: PathLike,
    out: PathLike,
    *,
    features: str | Sequence[str] = ("D",),
    lives: PathLike | None = None,
    pipeline: PathLike | Recipe | None = None,
    pixel_size_um: float | None = None,
    unit: Literal["cycles", "flights"] = "cycles",
    loading: str = "",
) -> LifeModel:
    """Do what `relief calibrate` does, and return the model. Any warnings are in its `notes`."""
    return run_calibration(readings, out, features, lives, pipeline, pixel_size_um, unit, loading).model


def run_calibration(
    readings: PathLike,
    out: PathLike,
    features: str | Sequence[str],
    lives: PathLike | None,
    pipeline: PathLike | Recipe | None,
    pixel_size_um: float | None,
    unit: str,
    loading: str,
) -> Calibration:
    """Write the model to `out`, and its report beside it."""
    table, model_file, names = _find_table(Path(readings)), Path(out), feature_names(features)
    _check_target(model_file, pipeline)
    if pixel_size_um is not None and not 0 < pixel_size_um < math.inf:
        raise InputError(f"A pixel size of {pixel_size_um:g} µm is impossible. Give a number above 0.")
    specimens, warnings = read_specimens(table, None if lives is None else Path(lives), names)
    recipe = _recorded_recipe(table) if pipeline is None else choose_recipe(pipeline)
    sizes = _pixel_sizes(specimens)
    if sizes and max(sizes) > CALIBRATED_PIXEL_RATIO * min(sizes):
        warnings.append(f"The readings mix pixel sizes from {min(sizes):g} to {max(sizes):g} µm. Use one.")
    try:
        found = calibrate_specimens(
            specimens,
            names,
            name=model_file.stem,
            source=f"Fitted to {table.name} by relief {__version__}",
            crack="the crack that the lab's cycles_to_crack refers to",
            unit=unit,
            loading=loading,
            pixel_size_um=pixel_size_um or (median(sizes) if sizes else None),
            recipe=recipe and recipe.measuring(),
        )
    except DataError as error:
        raise DataError(f"{table}: {error}") from error
    model = found.model.model_copy(update={"notes": " ".join([*warnings, *found.warnings])})
    found = replace(found, model=model, warnings=(*warnings, *found.warnings))
    write_text(report_path(model_file), render_calibration(found))
    write_text(model_file, tomli_w.dumps(model.model_dump(exclude_none=True)))
    return found


def report_path(model_file: Path) -> Path:
    """Where a model's report goes."""
    return model_file.with_suffix(".html")


def _find_table(path: Path) -> Path:
    if not path.is_dir():
        return path
    for table in (path / "inspections.csv", path / DEFAULT_OUTPUT / "inspections.csv"):
        if table.is_file():
            return table
    raise InputError(f"{path}: holds no inspections.csv. Run `relief analyze` on it first.")


def _check_target(model_file: Path, pipeline: PathLike | Recipe | None) -> None:
    if model_file.suffix.lower() != ".toml":
        raise OutputError(f"{model_file}: a model's name must end in .toml.")
    if model_file.stem in {model.name for model in published_models()}:
        raise OutputError(f"{model_file}: results would confuse it with the published model. Rename it.")
    if pipeline and not isinstance(pipeline, Recipe) and Path(pipeline).resolve() == model_file.resolve():
        raise OutputError(f"{model_file}: the model would overwrite the recipe. Choose another name.")


def _pixel_sizes(specimens: Sequence[Specimen]) -> list[float]:
    sizes = (r.features.get("pixel_size_um", 0.0) for specimen in specimens for r in specimen.readings)
    return [size for size in sizes if size > 0]


def _recorded_recipe(table: Path) -> Recipe | None:
    """The recipe of the run that wrote this table, if a run did."""
    record = table.with_name(RUN_RECORD)
    if table.name != "inspections.csv" or not record.is_file():
        return None
    try:
        return Recipe.model_validate(json.loads(read_bytes(record))["recipe"])
    except (ValidationError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{record}: its recipe cannot be read. Name the recipe with --pipeline.") from error
