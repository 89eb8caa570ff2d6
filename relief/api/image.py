"""One micrograph in, its measurement out."""

from pathlib import Path

from relief.batch.measure.jobs import LoadedRecipe
from relief.batch.measure.reference_images import context_of
from relief.batch.options import choose_recipe
from relief.batch.settings import PathLike
from relief.errors import DataError
from relief.io.images import decode_image
from relief.io.text import read_bytes
from relief.micrograph.measure import measure
from relief.micrograph.records import Measurement
from relief.recipe import Recipe


def measure_image(path: PathLike, *, pipeline: PathLike | Recipe = "default") -> Measurement:
    """Measure one micrograph, without review edits or zero-cycle marks, and write nothing.

    Parameters
    ----------
    path : str or path
        The image file.
    pipeline : str, path or Recipe, optional
        A shipped recipe's name, a recipe file or a loaded recipe.

    Returns
    -------
    Measurement
        D is a share of the inspected area, from 0 to 1. Lengths are in pixels. Doubts are in `flags`.

    Raises
    ------
    InputError
        If the image, or one that the recipe names, cannot be read.
    SettingsError
        If the recipe is missing or invalid.
    DataError
        If the image was read, but cannot be measured.
    """
    picture = decode_image(read_bytes(Path(path)), str(path))
    loaded = LoadedRecipe.of(choose_recipe(pipeline))
    try:
        return measure(picture.grey, picture.white, loaded.recipe, context_of(picture, loaded))[0]
    except DataError as error:
        raise DataError(f"{path}: {error}") from error
