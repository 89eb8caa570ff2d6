"""Finds the footprint as a lab has taught it, and tells whether a picture is like the taught ones."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import histogram
from relief.micrograph.records import Mask
from relief.micrograph.segment.dark_area import Segmentation
from relief.micrograph.segment.footprint import Footprint, Look
from relief.micrograph.segment.taught_features import CELL_PX, TRAITS, Reduced, reduce_picture, responses
from relief.notes import Flag
from relief.recipe import Taught

PATCH_CELLS = 9  # a line within relief of this width is a slip line, and no scratch
TRAIT_SAMPLES = 4000
BAND_CELLS = 4096  # classified at a time, so that the work stays in the processor's cache
SOME = 0.04  # of the picture; less relief or metal than this is mostly outline and dirt
LEAST_TRAIT = 0.03  # keeps the logarithm of a flat or black area finite
STRANGE_SHARE = 0.12  # of the picture; dirt covers less
UNLIKE_UNCERTAINTY = 0.1  # a third of a life: the held-out error says nothing of such a picture
DARKEST_METAL = 0.1  # a quantile; unknown relief that passes for metal shows there, and not in the median
# These tell how the default came by its own mask, which is not used.
OF_THE_DEFAULT = {Flag.NO_CLEAR_METAL, Flag.UNCERTAIN, Flag.STAIN, Flag.SENSOR_PATTERN}
# Doubts about what is relief, which the lab's masks have answered for pictures like theirs.
ANSWERED = {
    Flag.RELIEF_UNSEEN,
    Flag.BRIGHT_RELIEF,
    Flag.MAYBE_DARK_FIELD,
    Flag.THRESHOLD_IN_NOISE,
    Flag.LOW_CONTRAST,
    Flag.PARALLEL_LINES,
}


@dataclass(frozen=True)
class Sample:
    """An even sample of a picture's cells: their traits, their class, and their row and column."""

    traits: NDArray
    is_relief: Mask
    places: NDArray


def as_taught(
    image: NDArray, white: float, gain: NDArray | None, seen: Footprint, flags: list[Flag], taught: Taught
) -> tuple[Footprint, list[Flag]]:
    """Replace the default's relief and its doubts. Its cracks, and what it has left out, stay."""
    masks = seen.masks
    picture = reduce_picture(image, white, gain, specimen_of(masks), taught.reduction, taught.metal_quantile)
    chances, sample = classify(picture, taught)
    relief = cv2.resize(chances, image.shape[::-1]) > 127
    inspected, counts = masks.inspected, masks.counts
    if inspected is not None and masks.scratches is not None:
        patches = cv2.morphologyEx(chances, cv2.MORPH_OPEN, np.ones((PATCH_CELLS, PATCH_CELLS), np.uint8))
        inspected = inspected | (masks.scratches & (cv2.resize(patches, image.shape[::-1]) > 127))
        counts = histogram(masks.even, inspected)
    if inspected is not None:
        relief &= inspected
    flags = [flag for flag in flags if flag not in OF_THE_DEFAULT]
    if is_like(sample, taught):
        # A picture whose relief has the taught detail is neither blurred nor empty.
        answered = ANSWERED | (
            {Flag.OUT_OF_FOCUS, Flag.UNIFORM} if sample.is_relief.mean() >= SOME else set()
        )
        flags, uncertainty = [flag for flag in flags if flag not in answered], taught.uncertainty
    else:
        flags, uncertainty = [*flags, Flag.UNLIKE_TAUGHT], max(taught.uncertainty, UNLIKE_UNCERTAINTY)
    masks = replace(masks, relief=relief, inspected=inspected, counts=counts, uncertainty=uncertainty)
    return replace(seen, masks=masks, look=Look.ROUGH), flags


def specimen_of(masks: Segmentation) -> Mask | None:
    """The inspected area with its scratches, which may yet be relief."""
    if masks.inspected is None or masks.scratches is None:
        return masks.inspected
    return masks.inspected | masks.scratches


def classify(picture: Reduced, taught: Taught) -> tuple[NDArray[np.uint8], Sample]:
    """Each cell's chance of relief, of 255, and a sample of the cells."""
    hidden, output = np.array(taught.hidden, np.float32), np.array(taught.output, np.float32)
    chances, sampled = np.empty(picture.cells, np.uint8), trait_cells(picture)
    weights, floors, offset = hidden[:, 1:].copy(), -hidden[:, :1], output[0] + output[1:] @ hidden[:, 0]
    parts = []
    for place, planes in responses(picture):
        tile, band = chances[place], max(BAND_CELLS // planes.shape[2], 1)
        for top in range(0, len(tile), band):
            units = weights @ planes[:, top : top + band].reshape(len(planes), -1)
            # The bias is added after the weighted sum, which spares a pass over all the units.
            odds = output[1:] @ np.maximum(units, floors, out=units) + offset
            tile[top : top + band] = np.rint(127.5 + 127.5 * np.tanh(odds / 2)).reshape(-1, tile.shape[1])
        own = sampled[place]
        parts.append((traits_at(planes, own), chances[place][own] > 127, places_of(own, place)))
    smooth = np.asarray(cv2.GaussianBlur(chances, (5, 5), 1.0), np.uint8)
    return smooth, Sample(*map(np.concatenate, zip(*parts, strict=True)))


def trait_cells(picture: Reduced) -> Mask:
    """An even sample of the cells of the specimen."""
    step = max(math.isqrt(math.prod(picture.cells) // TRAIT_SAMPLES), 1)
    sampled = np.zeros(picture.cells, bool)
    sampled[::step, ::step] = True
    usable = sampled if picture.usable is None else sampled & picture.usable[::CELL_PX, ::CELL_PX]
    return usable if usable.any() else sampled


def traits_at(planes: NDArray, cells: Mask) -> NDArray:
    """Cells × traits, as logarithms, so that a distance is a ratio."""
    return np.log(np.column_stack([planes[trait][cells] for trait in TRAITS]) + LEAST_TRAIT)


def places_of(cells: Mask, tile: tuple[slice, slice]) -> NDArray:
    """The row and column in the whole picture of a tile's cells."""
    return np.argwhere(cells) + np.array([tile[0].start, tile[1].start])


def usual_traits(sample: Sample) -> list[NDArray | None]:
    """The usual traits of the metal and of the relief; None for one of which there is too little."""
    traits, is_relief = sample.traits, sample.is_relief
    # Metal beside relief shares its traits, which would then change with D.
    beside = np.zeros(sample.places.max(axis=0) + 1, np.uint8)
    beside[tuple(sample.places[is_relief].T)] = 1
    is_metal = cv2.dilate(beside, np.ones((PATCH_CELLS, PATCH_CELLS), np.uint8))[tuple(sample.places.T)] == 0
    metal, relief = (
        np.median(traits[own], axis=0) if own.mean() >= SOME else None for own in (is_metal, is_relief)
    )
    if metal is not None:
        metal[0] = np.quantile(traits[is_metal, 0], DARKEST_METAL)
    return [metal, relief]


def distances(traits: NDArray, kinds: NDArray) -> NDArray:
    """From each cell to the nearest kind of surface."""
    return np.sqrt(np.square(traits[:, None] - kinds).sum(axis=2).min(axis=1))


def is_like(sample: Sample, taught: Taught) -> bool:
    """Whether the metal and the relief look as they did, and little else is in the picture."""
    for usual, (low, high) in zip(usual_traits(sample), (taught.metal, taught.relief), strict=True):
        if usual is not None and ((usual < low) | (usual > high)).any():
            return False
    return bool(np.mean(distances(sample.traits, np.array(taught.kinds)) > taught.reach) <= STRANGE_SHARE)
