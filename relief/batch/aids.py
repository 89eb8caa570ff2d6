"""Loads the images that help to measure others: a flat field, an exclusion mask, a zero-cycle image.

Each is loaded once in a process, and again when its bytes change.
"""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relief.errors import DataError, InputError
from relief.io.images import Picture, decode_image
from relief.io.text import read_bytes
from relief.micrograph.baseline import Baseline
from relief.micrograph.measure import make_baseline
from relief.micrograph.prepare import flat_field_gain
from relief.micrograph.records import Mask
from relief.micrograph.segment import Aids
from relief.recipe import Recipe

CACHED_BASELINES = 4  # files come sensor by sensor, so a few fields are enough


@dataclass(frozen=True)
class Source:
    """A file, and which content of it is meant."""

    path: Path
    sha256: str

    @classmethod
    def of(cls, path: Path) -> "Source":
        return cls(path, hashlib.sha256(read_bytes(path)).hexdigest())

    def picture(self) -> Picture:
        return decode_image(read_bytes(self.path), str(self.path))


@dataclass(frozen=True)
class Setup:
    """A recipe with the files that it names."""

    recipe: Recipe
    flat_field: Source | None = None
    mask: Source | None = None

    @classmethod
    def of(cls, recipe: Recipe) -> "Setup":
        """Open the recipe's files now, so that a bad one stops the run once, not each image."""
        named = (recipe.lighting.flat_field, recipe.exclude.mask)
        flat_field, mask = (Source.of(Path(name)) if name else None for name in named)
        _gain(flat_field)
        _left_out(mask)
        return cls(recipe, flat_field, mask)

    @property
    def sources(self) -> list[Source]:
        return [source for source in (self.flat_field, self.mask) if source]

    def aids(self, picture: Picture) -> Aids:
        return Aids(picture.colour, picture.data_bar_rows, _gain(self.flat_field), _left_out(self.mask))


@lru_cache(CACHED_BASELINES)
def load_baseline(source: Source, setup: Setup) -> Baseline:
    """Prepare a zero-cycle image."""
    picture = source.picture()
    return make_baseline(picture.grey, picture.white, setup.recipe, setup.aids(picture))


@lru_cache(1)
def _gain(source: Source | None) -> NDArray[np.float32] | None:
    if source is None:
        return None
    try:
        return flat_field_gain(source.picture().grey)
    except DataError as error:
        raise InputError(f"{source.path}: {error}") from error


@lru_cache(1)
def _left_out(source: Source | None) -> Mask | None:
    if source is None:
        return None
    grey = source.picture().grey
    left_out = grey > grey.max() / 2
    if left_out.all():
        raise InputError(
            f"{source.path}: the mask is all white. Paint white what to leave out, the rest black."
        )
    return left_out
