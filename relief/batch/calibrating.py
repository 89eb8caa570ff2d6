"""Conducts a calibration: from a lab's tables to a model file and its report."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from statistics import median
from typing import get_args

import tomlkit

from relief._version import __version__
from relief.batch.definitions import definition_of, measuring_by
from relief.batch.options import PathLike, choose_recipe
from relief.batch.store.earlier_run import find_readings, frame_side_px, recorded_network, recorded_recipe
from relief.errors import DataError, InputError, OutputError
from relief.grouping import group
from relief.inputs.columns import SURFACE_FEATURES
from relief.inputs.records import MAP_STEP, CountUnit
from relief.inputs.sensors.specimens import TypedSpecimen, feature_names, read_specimens
from relief.inputs.sensors.study_file import Loading
from relief.io.atomic import naming, write_text, write_together
from relief.library import published_models
from relief.life.calibration import forms
from relief.life.calibration.data import Specimen
from relief.life.calibration.result import Calibration, calibrate_specimens
from relief.life.estimate.fields import combine
from relief.life.models.definitions import WORDS, common_definition
from relief.life.models.model import LifeModel
from relief.life.models.validity import CALIBRATED_PIXEL_RATIO, FROM_IMAGES
from relief.life.witness.stress import as_seen
from relief.messages import Message, joined
from relief.micrograph.records import Definition
from relief.micrograph.segment.network import NAME as NETWORK
from relief.notes import Flag
from relief.recipe import Recipe
from relief.report.calibration import render_calibration
from relief.surface.growth import SAME_STEP

LOADINGS = get_args(Loading)
FORMS: tuple[str, ...] = tuple(form.name for form in forms.FORMS)
_ASSUMED = joined(
    "The readings do not say how D was measured, so the model takes it for the footprint.",
    Message("If it came from a threshold, calibrate with --pipeline dark-area.", ""),
)


def calibrate(
    readings: PathLike,
    out: PathLike,
    *,
    features: str | Sequence[str] = ("D",),
    lives: PathLike | None = None,
    pipeline: PathLike | Recipe | None = None,
    pixel_size_um: float | None = None,
    unit: CountUnit | None = None,
    loading: str = "",
    exclude: str | Sequence[str] = (),
    form: str | None = None,
) -> LifeModel:
    """Fit a life model to a lab's fatigue tests, and write it with its report, as `relief calibrate` does.

    Parameters
    ----------
    readings : str or Path
        A table with the columns `sensor`, `cycles` and the features; or a folder that `analyze` has
        measured, or its results folder.
    out : str or Path
        The model file to write, ending in `.toml`. Its stem names the model, and the report goes beside
        it as `.html`. A model that is already there is kept beside it, as `NAME.old-1.toml` and so on.
    features : str or sequence of str, default ("D",)
        The columns that the model reads, as a list or as text with commas.
    lives : str or Path, optional
        A table of `sensor` and `cycles_to_crack`, in `unit`; an empty life is a run-out, as is one
        that a column `failed` or `runout` marks so. By default the lives are in `readings`: as
        `cycles_to_crack`, or as a column `crack` that says yes or no at each inspection.
    pipeline : str, Path or Recipe, optional
        The recipe that measured the readings. By default, that of the run which wrote them, if one did.
    pixel_size_um : float, optional
        The pixel size of the micrographs, in µm. By default, the median of the readings'.
    unit : {"cycles", "flights", "hours"}, optional
        What the counts and the lives are in.
    loading : {"", "tension", "random", "bending"}, default ""
        The kind of loading, to be recorded in the model.
    exclude : str or sequence of str, optional
        The specimens to leave out, as a list or as text with commas. The model records them.
    form : {"linear", "logarithmic", "power", "monotone", "monotone-log"}, optional
        The form of the curve. By default, the simplest that predicts held-out specimens well.

    Returns
    -------
    LifeModel
        The model as written. Any warnings are in its `notes`.

    Raises
    ------
    InputError
        If a table cannot be read or contradicts itself, or an argument is impossible.
    DataError
        If the tests cannot support a model, as when too few specimens cracked.
    OutputError
        If `out` is no `.toml` file, has a published model's name, is the recipe, or cannot be written.
    """
    return run_calibration(
        readings, out, features, lives, pipeline, pixel_size_um, unit, loading, exclude, form
    ).model


def run_calibration(
    readings: PathLike,
    out: PathLike,
    features: str | Sequence[str],
    lives: PathLike | None,
    pipeline: PathLike | Recipe | None,
    pixel_size_um: float | None,
    unit: str | None,
    loading: str,
    exclude: str | Sequence[str] = (),
    form: str | None = None,
) -> Calibration:
    """Write the model to `out`, and its report beside it."""
    table, model_file, names = find_readings(Path(readings)), Path(out), feature_names(features)
    _check_target(model_file, pipeline)
    if pixel_size_um is not None and not 0 < pixel_size_um < math.inf:
        raise InputError(f"A pixel size of {pixel_size_um:g} µm is impossible. Give a number above 0.")
    if unit not in (None, *get_args(CountUnit)):
        raise InputError(f'The unit is "{unit}". Give "cycles", "flights" or "hours".')
    if loading not in ("", *LOADINGS):
        raise InputError(f'The loading is "{loading}". Give one of {", ".join(LOADINGS)}, or none.')
    typed, warnings = read_specimens(table, None if lives is None else Path(lives), names)
    recipe = recorded_recipe(table) if pipeline is None else choose_recipe(pipeline)
    side_px = frame_side_px(table, {specimen.name for specimen in typed})
    stated = {reading.unit for specimen in typed for reading in specimen.readings if reading.unit}
    if len(units := stated | ({unit} if unit else set())) > 1:
        raise InputError(f"{table}: its counts would be in {' and in '.join(sorted(units))}. Use one unit.")
    unit = next(iter(units), "cycles")
    tests = LabTests(
        table, typed, warnings, recipe, pixel_size_um, side_px, unit, loading, recorded_network(table)
    )
    found = fit_model(tests, names, model_file.stem, [exclude] if isinstance(exclude, str) else exclude, form)
    files, kept = model_files(found, model_file), _keep_old(model_file)
    for path, text in files.items():
        write_text(path, text)
    return replace(found, kept=str(kept) if kept else None)


def _keep_old(model_file: Path) -> Path | None:
    """Copy an existing model and its report to the first free name. Earlier results may rest on it."""
    with naming(model_file):
        if not model_file.is_file():
            return None
        names = (model_file.with_stem(f"{model_file.stem}.old-{number}") for number in count(1))
        kept = next(name for name in names if not name.exists() and not report_path(name).exists())
        pairs = {kept: model_file, report_path(kept): report_path(model_file)}
        write_together({new: old.read_bytes() for new, old in pairs.items() if old.is_file()})
    return kept


@dataclass(frozen=True)
class LabTests:
    """A lab's specimens, and how they were loaded and measured. `source` is a table or a study."""

    source: Path
    specimens: Sequence[TypedSpecimen]
    warnings: Sequence[str]
    recipe: Recipe | None
    pixel_size_um: float | None
    side_px: float | None
    unit: str
    loading: str
    network: str = NETWORK  # that measured the readings, or is taken to


def fit_model(
    tests: LabTests, features: Sequence[str], name: str, exclude: Sequence[str] = (), form: str | None = None
) -> Calibration:
    """Raises DataError if the tests cannot support a model, InputError for an unknown form or name."""
    if form not in (None, *FORMS):
        raise InputError(f'The form is "{form}". Give one of {", ".join(FORMS)}, or none.')
    excluded, warnings = _excluded(tests, exclude), list(tests.warnings)
    specimens = [_combined(specimen) for specimen in tests.specimens if specimen.name not in excluded]
    definition, doubt = _definition(specimens, tests.recipe)
    if doubt and not FROM_IMAGES.isdisjoint(features):
        warnings.append(doubt)
    sizes = _pixel_sizes(specimens)
    if sizes and max(sizes) > CALIBRATED_PIXEL_RATIO * min(sizes):
        warnings.append(f"The readings mix pixel sizes from {min(sizes):g} to {max(sizes):g} µm. Use one.")
    size_um = tests.pixel_size_um or (median(sizes) if sizes else None)
    try:
        found = calibrate_specimens(
            specimens,
            features,
            form,
            name=name,
            excluded=excluded or None,
            source=f"Fitted to {tests.source.name} by relief {__version__}",
            crack=_crack_meant(specimens),
            unit=tests.unit,
            loading=tests.loading,
            pixel_size_um=size_um,
            field_size_um=float(f"{tests.side_px * size_um:.4g}") if tests.side_px and size_um else None,
            D_definition=definition,
            network=tests.network if definition == "footprint" else None,
            recipe=tests.recipe and measuring_by(tests.recipe, definition).measuring(),
        )
    except DataError as error:
        raise DataError(f"{tests.source}: {error}") from error
    ranges = found.model.ranges | _map_steps(specimens, features)
    model = found.model.model_copy(update={"notes": " ".join([*warnings, *found.warnings]), "ranges": ranges})
    return replace(found, model=model, warnings=(*warnings, *found.warnings))


def model_files(found: Calibration, model_file: Path) -> dict[Path, str]:
    """The text of the report, and of the model."""
    model = tomlkit.dumps(found.model.model_dump(exclude_none=True))
    return {report_path(model_file): render_calibration(found), model_file: model}


def report_path(model_file: Path) -> Path:
    """Where a model's report goes."""
    return model_file.with_suffix(".html")


def _check_target(model_file: Path, pipeline: PathLike | Recipe | None) -> None:
    if model_file.suffix.lower() != ".toml":
        raise OutputError(f"{model_file}: a model's name must end in .toml.")
    if model_file.stem in {model.name for model in published_models()}:
        raise OutputError(f"{model_file}: results would confuse it with the published model. Rename it.")
    if pipeline and not isinstance(pipeline, Recipe) and Path(pipeline).resolve() == model_file.resolve():
        raise OutputError(f"{model_file}: the model would overwrite the recipe. Choose another name.")


def _excluded(tests: LabTests, exclude: Sequence[str]) -> list[str]:
    """Commas separate names, except in a specimen's own name."""
    known = [specimen.name for specimen in tests.specimens]
    names = {part.strip() for text in exclude for part in ([text] if text in known else text.split(","))}
    if unknown := sorted(names - {"", *known}):
        raise InputError(
            f"{tests.source}: there is no specimen {', '.join(unknown)} to exclude. "
            f"Its specimens are {', '.join(known[:30])}{' and more' if known[30:] else ''}."
        )
    return [name for name in known if name in names]


def _combined(typed: TypedSpecimen) -> Specimen:
    """The rows of one cycle count are fields of one inspection."""
    inspections = group(map(as_seen, typed.readings), lambda reading: reading.cycles)
    readings = tuple(combine(typed.name, cycles, fields) for cycles, fields in inspections.items())
    return Specimen(typed.name, readings, typed.life, typed.cracked, typed.sound_at)


def _crack_meant(specimens: Sequence[Specimen]) -> str:
    if any(specimen.sound_at is not None for specimen in specimens):
        return "the crack that the lab's inspections can find"
    return "the crack that the lab's cycles_to_crack refers to"


def _definition(specimens: Sequence[Specimen], recipe: Recipe | None) -> tuple[Definition, str | None]:
    """What the readings say that they hold, or else what their recipe gives; and any warning."""
    held = Counter(reading.D_definition for specimen in specimens for reading in specimen.readings)
    common = common_definition(held)
    if common is None:
        return (definition_of(recipe), None) if recipe else ("footprint", _ASSUMED)
    if common != "mixed":
        return common, None
    most: Definition = "dark_area" if held["dark_area"] > held["footprint"] else "footprint"
    flag = Flag.MIXED_DEFINITIONS
    return most, joined(f"{flag}:", flag.advice, f"The model is recorded as one of {WORDS[most]}.")


def _pixel_sizes(specimens: Sequence[Specimen]) -> list[float]:
    sizes = (r.features.get("pixel_size_um", 0.0) for specimen in specimens for r in specimen.readings)
    return [size for size in sizes if size > 0]


def _map_steps(specimens: Sequence[Specimen], features: Sequence[str]) -> dict[str, tuple[float, float]]:
    """The range of point spacings, for a model that reads height maps."""
    steps = [r.features[MAP_STEP] for one in specimens for r in one.readings if MAP_STEP in r.features]
    if not steps or set(SURFACE_FEATURES).isdisjoint(features):
        return {}
    return {MAP_STEP: (round(min(steps) * (1 - SAME_STEP), 4), round(max(steps) * (1 + SAME_STEP), 4))}
