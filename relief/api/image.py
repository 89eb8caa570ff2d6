"""One micrograph in, its measurement out."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from relief.batch.measure.jobs import LoadedRecipe
from relief.batch.measure.reference_images import context_of, leaving_out
from relief.batch.options import choose_recipe
from relief.batch.settings import PathLike
from relief.errors import DataError
from relief.io.images import Picture, decode_image
from relief.io.images.array import array_picture
from relief.io.text import read_bytes
from relief.micrograph.measure import measure
from relief.micrograph.records import Mask, Measurement
from relief.micrograph.segment.dark_area import Segmentation
from relief.recipe import Recipe

ARRAY = "The array"


@dataclass(frozen=True, kw_only=True)
class MeasuredArray(Measurement):
    """A measurement with its masks."""

    mask: Mask = field(compare=False, repr=False)
    inspected: Mask = field(compare=False, repr=False)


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
    return _measure(decode_image(read_bytes(Path(path)), str(path)), str(path), pipeline)[0]


def measure_array(
    image: ArrayLike, *, pipeline: PathLike | Recipe = "default", white: float | None = None
) -> MeasuredArray:
    """Measure a micrograph in memory, and return its mask too. The array is not changed.

    Parameters
    ----------
    image : array
        Rows × columns of grey, or with a last axis of RGB or RGBA; of any type of real number.
        Booleans are a mask already, in which False is relief. Transparent or masked pixels are left out.
    pipeline : str, path or Recipe, optional
        A shipped recipe's name, a recipe file or a loaded recipe.
    white : float, optional
        The value of full scale, such as 4095. By default the values suggest it, as in a file.

    Returns
    -------
    MeasuredArray
        A `Measurement` with two boolean arrays of the image's size: `mask` is True on relief, and
        `inspected` where the image was not left out. D is `mask.sum() / inspected.sum()`.

    Raises
    ------
    InputError
        If the array is no image, or `white` does not fit it.
    SettingsError
        If the recipe is missing or invalid.
    DataError
        If the image cannot be measured.
    """
    picture, hidden = array_picture(image, ARRAY, white)
    found, masks = _measure(picture, ARRAY, pipeline, hidden)
    inspected = np.ones_like(masks.relief) if masks.inspected is None else masks.inspected
    return MeasuredArray(**vars(found), mask=masks.relief, inspected=inspected)


def _measure(
    picture: Picture, name: str, pipeline: PathLike | Recipe, hidden: Mask | None = None
) -> tuple[Measurement, Segmentation]:
    loaded = LoadedRecipe.of(choose_recipe(pipeline))
    try:
        context = context_of(picture, loaded)
        found, masks = measure(picture.grey, picture.white, loaded.recipe, leaving_out(context, hidden))
    except DataError as error:
        raise DataError(f"{name}: {error}") from error
    flags = dict.fromkeys((*(str(note.flag) for note in picture.notes), *found.flags))
    return replace(found, flags=tuple(flags)), masks
