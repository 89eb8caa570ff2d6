"""The Python calls behind the commands. Import them from `relief`."""

from pathlib import Path

from relief.batch.find.discover import DEFAULT_OUTPUT
from relief.batch.measure.jobs import LoadedRecipe
from relief.batch.options import Options, PathLike, choose_life_settings, choose_recipe
from relief.batch.readings import study_from_readings
from relief.batch.session import run_study
from relief.batch.store.locking import claim
from relief.batch.store.output import file_hashes, protect_input, write_study
from relief.errors import DataError, InputError
from relief.io.images import decode_image
from relief.io.text import read_bytes
from relief.life.model import LifeModel
from relief.micrograph.records import Measurement
from relief.recipe import Recipe
from relief.results import Study


def analyze(
    folder: PathLike,
    out: PathLike | None = None,
    *,
    pipeline: PathLike | Recipe | None = None,
    model: PathLike | LifeModel | None = None,
    manifest: PathLike | None = None,
    pixel_size_um: float | None = None,
    stress_mpa: float | None = None,
    stress_ratio: float | None = None,
    witness_pairs: PathLike | None = None,
    confidence: float = 0.9,
    jobs: int | None = None,
    force: bool = False,
) -> Study:
    """Do what `relief analyze` does, and return the study. A file that fails has the status "error".

    Without `pipeline`, the default recipe measures D by the definition of each sensor's model.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}. Give 1 or more.")
    recipe = choose_recipe(pipeline, pixel_size_um=pixel_size_um)
    life_settings = choose_life_settings(
        model, confidence, recipe.verdict, stress_mpa, stress_ratio, witness_pairs
    )
    target = Path(folder, DEFAULT_OUTPUT) if out is None else Path(out)
    listing = None if manifest is None else Path(manifest)
    given = {"model_given": model is not None, "recipe_given": pipeline is not None}
    return run_study(Options(Path(folder), target, recipe, life_settings, listing, jobs, force, **given))[0]


def estimate_life(
    readings: PathLike,
    out: PathLike | None = None,
    *,
    pipeline: PathLike | Recipe = "default",
    model: PathLike | LifeModel | None = None,
    stress_mpa: float | None = None,
    stress_ratio: float | None = None,
    witness_pairs: PathLike | None = None,
    confidence: float = 0.9,
) -> Study:
    """Do what `relief life` does with a table of readings. Files are written only if `out` is given."""
    table, recipe = Path(readings), choose_recipe(pipeline)
    life_settings = choose_life_settings(
        model, confidence, recipe.verdict, stress_mpa, stress_ratio, witness_pairs
    )
    study = study_from_readings(table, recipe, life_settings, model_given=model is not None)
    if out is not None:
        protect_input(table, Path(out))
        with claim(Path(out)):
            write_study(study, life_settings, file_hashes(table), Path(out))
    return study


def measure_image(path: PathLike, *, pipeline: PathLike | Recipe = "default") -> Measurement:
    """Measure one micrograph, and write nothing."""
    # Imported here, since `relief life` has no use for the image libraries.
    from relief.batch.measure.reference_images import context_of
    from relief.micrograph.measure import measure

    picture = decode_image(read_bytes(Path(path)), str(path))
    loaded = LoadedRecipe.of(choose_recipe(pipeline))
    try:
        return measure(picture.grey, picture.white, loaded.recipe, context_of(picture, loaded))[0]
    except DataError as error:
        raise DataError(f"{path}: {error}") from error
