"""Finds stains and lumps of dirt, either of which would mislead the measurement of the relief around it."""

import math
from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import GLARING, METAL, Histogram, cumulative, histogram
from relief.micrograph.records import Grey, Mask
from relief.micrograph.scaling import enlarge, reduce, reduction, square
from relief.micrograph.threshold import find_levels

WORK_PX = 400  # side of the reduced frame; lengths below are in its pixels
SMALLEST_SIDE_PX = 32

STAIN_CORE = square(15)  # a stain is wider than this, and most relief narrower
STAIN_LEVELS = (0.55 * METAL, 0.93 * METAL)  # a film lets most of the light through
FAINTEST_STAIN = 0.88 * METAL  # a paler patch is left over from lighting, and is not taken for relief
MOST_GLARE = 0.01  # of the frame
MIN_STAIN = 0.003  # of the frame
STAIN_MOTTLE = 5.0  # grey levels, beside the noise
SMOOTH_SHARE = 0.5  # of a stain; relief may lie under the rest
MIN_RIM = 1.35  # Gaussian sigma of a stain's edge
SOFTER = 1.8  # than the other marks' edges; otherwise the whole picture is just out of focus
MOST_STAINS = 4  # more soft patches are relief that is out of focus
SOME_MARKS = 0.002  # of the frame
RIM = square(13)

LUMP_LEVEL = 0.3 * METAL
LUMP_CORE = square(5)
LUMP_RANGE = 12  # grey levels within the core: rough relief is never so flat
MOST_LUMPS = 8  # more are what the picture is of
BLACKER = 0.5  # than the relief beside it
LUMP_RIM = square(7)


def find_stain_shade(even: Grey, noise: float, inspected: Mask | None) -> NDArray[np.float32] | None:
    """The brightness of clear metal under any stains, on a coarser grid; None if there are no stains.

    A stain is a wide, smooth, grey patch whose edge is softer than the lens can account for.
    """
    small, counted = _reduced(even, inspected)
    # Much that is brighter than the metal means that the lighting was misread, as in dark field.
    if min(small.shape) < SMALLEST_SIDE_PX or np.mean(small >= GLARING) > MOST_GLARE:
        return None
    smooth = cv2.medianBlur(small, 3)
    ground = cv2.morphologyEx(smooth, cv2.MORPH_CLOSE, STAIN_CORE)
    patches = ((ground < STAIN_LEVELS[1]) & counted).view(np.uint8)
    if np.count_nonzero(patches) < MIN_STAIN * small.size:
        return None
    candidates = list(_smooth_patches(patches, ground, ground - smooth <= STAIN_MOTTLE + noise))
    if not candidates:
        return None
    slope = cv2.magnitude(*(cv2.Sobel(small, cv2.CV_32F, x, 1 - x, scale=1 / 8) for x in (0, 1)))
    others = (smooth < STAIN_LEVELS[1] - 3 * noise) & counted & (cv2.dilate(patches, RIM) == 0)
    least_rim = MIN_RIM * math.sqrt(small.size) / WORK_PX
    if np.count_nonzero(others) > SOME_MARKS * small.size:
        depth = METAL - np.quantile(small[others], 0.1)
        least_rim = max(least_rim, SOFTER * _edge_width(depth, np.quantile(slope[others], 0.9)))
    shade, stains = np.full(small.shape, METAL, np.float32), 0
    for patch, level in candidates:
        core = (patch & (ground < (METAL + level) / 2)).view(np.uint8)
        outline = cv2.morphologyEx(core, cv2.MORPH_GRADIENT, square(3)) > 0
        outline &= np.abs(small - (METAL + level) / 2) < (METAL - level) / 4
        if outline.any() and _edge_width(METAL - level, np.median(slope[outline])) >= max(least_rim, 1):
            shade = np.minimum(shade, _shade_of(patch, level, smooth, ground, slope, outline))
            stains += 1
    if not 0 < stains <= MOST_STAINS:
        return None
    return np.asarray(cv2.GaussianBlur(shade, (0, 0), 0.7), np.float32)


def _smooth_patches(patches: Grey, ground: NDArray, is_smooth: Mask) -> Iterator[tuple[Mask, float]]:
    """Each patch that is as large, as grey and as smooth as a stain, with its level."""
    count, labels = cv2.connectedComponents(patches)
    inside = patches.view(bool)
    owners, levels = labels[inside], ground[inside]
    areas, smooth = (
        np.bincount(owners, minlength=count),
        np.bincount(labels[inside & is_smooth], minlength=count),
    )
    for label in np.flatnonzero((areas >= MIN_STAIN * patches.size) & (smooth >= SMOOTH_SHARE * areas)):
        if STAIN_LEVELS[0] <= (level := float(np.median(levels[owners == label]))) <= FAINTEST_STAIN:
            yield labels == label, level


def _shade_of(
    patch: Mask, level: float, smooth: NDArray, ground: NDArray, slope: NDArray, outline: Mask
) -> NDArray:
    """The picture itself where it shows only the stain, narrow arms included; its `ground` beside relief."""
    is_marked = (slope > SOFTER * np.median(slope[outline])) | (smooth < level - 2 * STAIN_MOTTLE)
    bare = cv2.dilate(is_marked.view(np.uint8), square(5)) == 0
    labels = cv2.connectedComponents((patch | (bare & (smooth < STAIN_LEVELS[1]))).view(np.uint8))[1]
    under = cv2.dilate((labels == labels[patch][0]).view(np.uint8), RIM) > 0
    lift = np.median((ground - smooth)[patch])  # a closing runs along the top of the noise
    return np.where(under, np.where(bare, smooth, np.maximum(ground, level) - lift), METAL).astype(np.float32)


def find_dirt(even: Grey, counts: Histogram, inspected: Mask | None) -> Mask | None:
    """A few black lumps beside paler relief, which would drag the threshold; None if there are none."""
    if not counts[: int(LUMP_LEVEL)].any() or min(even.shape) < SMALLEST_SIDE_PX:
        return None
    small, counted = _reduced(even, inspected)
    black = ((small < LUMP_LEVEL) & counted).view(np.uint8)
    flat = cv2.morphologyEx(small, cv2.MORPH_GRADIENT, LUMP_CORE) <= LUMP_RANGE
    cores = (cv2.erode(black, LUMP_CORE) > 0) & flat
    if not cores.any():
        return None
    labels = cv2.connectedComponents(black)[1]
    chosen = np.unique(labels[cores])
    lumps = np.isin(labels, chosen)
    if chosen.size > MOST_LUMPS or np.count_nonzero(cores) < np.count_nonzero(lumps) / 8:
        return None
    clear = ~enlarge(cv2.dilate(lumps.view(np.uint8), LUMP_RIM), reduction(even.shape, WORK_PX), even.shape)
    rest = histogram(even, clear if inspected is None else clear & inspected)
    beside = find_levels(rest) if rest.any() else None
    if beside is None or beside.relief is None or np.median(small[cores]) > BLACKER * beside.relief:
        return None
    share = cumulative(rest)[math.ceil(beside.threshold)] / even.size
    return ~clear if share > lumps.mean() / 2 else None


def _reduced(even: Grey, inspected: Mask | None) -> tuple[Grey, Mask]:
    factor = reduction(even.shape, WORK_PX)
    small = reduce(even, factor)
    if inspected is None:
        return small, np.ones(small.shape, bool)
    return small, reduce(inspected.view(np.uint8), factor) > 0


def _edge_width(depth: float, slope: float) -> float:
    """The sigma of the Gaussian blur that gives a step of this depth this slope."""
    return float(depth / (math.sqrt(2 * math.pi) * max(slope, 1e-3)))
