"""Loads the images that help to measure others: a flat field, an exclusion mask, a zero-cycle image.

Each is loaded once in a process, and again when its bytes change.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from relief.batch.measure.jobs import MOST_BASELINES, LoadedRecipe, Source
from relief.errors import DataError, InputError
from relief.io.images import Picture, decode_image
from relief.io.text import read_bytes
from relief.micrograph.exclude.baseline import Baseline
from relief.micrograph.measure import make_baseline
from relief.micrograph.prepare.eight_bits import flat_field_gain, require_same_size
from relief.micrograph.records import Mask
from relief.micrograph.segment.dark_area import ImageContext

LEAST_SIDE_PX = 32  # about one grain, and the largest box that is counted


def check_references(loaded: LoadedRecipe) -> None:
    """Open the recipe's files now, so that a bad one stops the run once, and not each image."""
    _gain(loaded.flat_field)
    _left_out(loaded.mask)


def context_of(picture: Picture, loaded: LoadedRecipe) -> ImageContext:
    """What the file and the recipe add to a picture's grey levels. Raises DataError if it is too small."""
    height, width = picture.grey.shape
    if min(height, width) < LEAST_SIDE_PX:
        raise DataError(
            f"{width} × {height} pixels is too small to measure; the least is {LEAST_SIDE_PX} a side. "
            "Save the whole field, not a thumbnail."
        )
    context = ImageContext(
        picture.colour, picture.data_bar_rows, _gain(loaded.flat_field), _left_out(loaded.mask)
    )
    return leaving_out(replace(context, transparent=picture.transparent), picture.transparent)


def leaving_out(context: ImageContext, area: Mask | None) -> ImageContext:
    """The context with a further area left out."""
    if area is None or not area.any():
        return context
    if context.left_out is not None:
        require_same_size(context.left_out, area, "exclusion mask")
    return replace(context, left_out=area if context.left_out is None else area | context.left_out)


@lru_cache(MOST_BASELINES)
def load_baseline(source: Source, loaded: LoadedRecipe) -> Baseline:
    """Prepare a zero-cycle image."""
    picture = _picture(source)
    return make_baseline(picture.grey, picture.white, loaded.recipe, context_of(picture, loaded))


@lru_cache(1)
def _gain(source: Source | None) -> NDArray[np.float32] | None:
    if source is None:
        return None
    try:
        return flat_field_gain(_picture(source).grey)
    except DataError as error:
        raise InputError(f"{source.path}: {error}") from error


@lru_cache(1)
def _left_out(source: Source | None) -> Mask | None:
    if source is None:
        return None
    grey = _picture(source).grey
    left_out = grey > grey.max() / 2
    if left_out.all():
        raise InputError(
            f"{source.path}: the mask is all white. Paint white what to leave out, the rest black."
        )
    return left_out


def _picture(source: Source) -> Picture:
    return decode_image(read_bytes(source.path), str(source.path))
