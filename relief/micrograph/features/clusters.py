"""Clusters of relief: grouping, dropping specks, and their statistics."""

import math
from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.records import ClusterStatistics, Mask
from relief.micrograph.scaling import square

Indices = NDArray[np.intp]

# Runs are listed a band of about this many pixels at a time, which bounds the memory a speckled mask needs.
BAND_PX = 1 << 20
# FLANN's single k-d tree, whose search is exact. SciPy's takes longer to import than a batch takes to search.
_EXACT_KD_TREE: dict[str, bool | int | float | str] = {"algorithm": 4, "leaf_max_size": 10}
# Neighbouring pixels along rows, columns and both diagonals, with the distance between such lines.
_CROFTON_LINES = (
    (np.s_[:, 1:], np.s_[:, :-1], 1.0),
    (np.s_[1:, :], np.s_[:-1, :], 1.0),
    (np.s_[1:, 1:], np.s_[:-1, :-1], math.sqrt(0.5)),
    (np.s_[1:, :-1], np.s_[:-1, 1:], math.sqrt(0.5)),
)


def find_clusters(
    relief: Mask, inspected: Mask | None, grouping_px: int, min_area_px: float
) -> tuple[Mask, ClusterStatistics]:
    """The mask without clusters smaller than `min_area_px`, and the statistics of those that remain.

    Pixels that touch by a side or a corner are one cluster. So are pieces with at most `grouping_px` clear
    pixels between them along a row, a column or a diagonal; the gap adds no area. `relief` is not changed.
    """
    count, labels = cv2.connectedComponents(_grouped(relief, grouping_px), connectivity=8, ltype=cv2.CV_32S)
    areas_px, moments = np.zeros(count), np.zeros((count, 2))
    flat_labels, width = np.asarray(labels, np.int32).ravel(), relief.shape[1]
    runs = _Runs(relief)
    for starts, lengths in runs:
        owners = flat_labels.take(starts).astype(np.intp)
        rows = starts // width
        weights = lengths.astype(np.float64)
        np.add.at(areas_px, owners, weights)
        np.add.at(moments[:, 0], owners, weights * rows)
        np.add.at(moments[:, 1], owners, weights * (starts - rows * width + (weights - 1) / 2))
    kept = areas_px >= max(min_area_px, 1)
    if np.count_nonzero(kept) < count - 1:
        relief = relief.copy()
        for starts, lengths in runs:
            dropped = np.flatnonzero(~kept.take(flat_labels.take(starts)))
            relief.ravel()[_pixels_of(starts[dropped], lengths[dropped])] = False
    del labels, flat_labels  # the largest array; the perimeter needs room of its own
    areas_px = areas_px[kept]
    return relief, _statistics(areas_px, moments[kept] / areas_px[:, None], perimeter_of(relief, inspected))


def without_specks(relief: Mask, grouping_px: int, min_area_px: float) -> Mask:
    """The mask of `find_clusters`. With the usual settings, counting neighbours spares the labelling."""
    if (grouping_px, min_area_px) != (0, 4):
        return find_clusters(relief, None, grouping_px, min_area_px)[0]
    pixels = relief.view(np.uint8)
    around = _sum_3x3(pixels) * pixels  # a pixel and its neighbours
    joints = (around >= 3).view(np.uint8)
    # Four pixels hang together at one with three neighbours, or at two adjacent ones with two each.
    # Three such joints side by side may be only a triangle, which lies in one square of 2×2.
    padded = np.pad(joints, 1)
    pairs = padded[1:] + padded[:-1]
    corners = pairs[:, 1:] + pairs[:, :-1] >= 3
    corners = corners[1:] | corners[:-1]
    in_line = np.greater(_sum_3x3(joints) * joints >= 2, corners[:, 1:] | corners[:, :-1])
    return relief & cv2.dilate((in_line | (around >= 4)).view(np.uint8), square(3)).view(np.bool_)


def _sum_3x3(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    padded = np.asarray(cv2.copyMakeBorder(pixels, 1, 1, 1, 1, cv2.BORDER_CONSTANT), np.uint8)
    down = padded[2:] + padded[1:-1] + padded[:-2]
    return down[:, 2:] + down[:, 1:-1] + down[:, :-2]


def _grouped(relief: Mask, grouping_px: int) -> NDArray[np.uint8]:
    """Grow each pixel to a square, just enough to close a gap of `grouping_px`."""
    pixels = relief.view(np.uint8)
    if grouping_px <= 0:
        return pixels
    side = min(grouping_px + 1, max(relief.shape))
    return np.asarray(cv2.dilate(pixels, np.ones((side, side), np.uint8)), np.uint8)


class _Runs:
    """The unbroken stretches of relief in each row, as flat start indices and lengths, band by band.

    There are far fewer runs than pixels, so sums over them are several times faster.
    """

    def __init__(self, relief: Mask) -> None:
        band = max(1, BAND_PX // relief.shape[1])
        self._relief = relief
        self._bands = [slice(top, top + band) for top in range(0, len(relief), band)]
        # Most images are a single band, which is worth keeping for the second pass.
        self._first = self._find(self._bands[0])

    def __iter__(self) -> Iterator[tuple[Indices, Indices]]:
        yield self._first
        yield from map(self._find, self._bands[1:])

    def _find(self, rows: slice) -> tuple[Indices, Indices]:
        band = self._relief[rows]
        height, width = band.shape
        # A clear column keeps a run from continuing into the next row.
        padded = np.zeros(height * (width + 1) + 1, np.bool_)
        padded[1:].reshape(height, width + 1)[:, :width] = band
        changes = np.flatnonzero(padded[1:] != padded[:-1])
        starts, ends = changes[::2], changes[1::2]
        return starts - starts // (width + 1) + rows.start * width, ends - starts


def _pixels_of(starts: Indices, lengths: Indices) -> Indices:
    before = np.cumsum(lengths) - lengths
    return np.repeat(starts - before, lengths) + np.arange(lengths.sum())


def perimeter_of(relief: Mask, inspected: Mask | None) -> float:
    """Crofton's formula in four directions: unbiased over orientations, within 6 % for a straight edge.

    Only crossings between two inspected pixels count, which leaves out the frame and excluded edges.
    """
    total, pixels = 0.0, relief.view(np.uint8)
    for here, there, spacing_px in _CROFTON_LINES:
        if pixels[here].size:
            both = None if inspected is None else (inspected[here] & inspected[there]).view(np.uint8)
            total += cv2.norm(pixels[here], pixels[there], cv2.NORM_L1, both) * spacing_px
    return total * math.pi / (2 * len(_CROFTON_LINES))


def _spacing_px(centres_px: NDArray[np.float64]) -> float | None:
    if len(centres_px) < 2:
        return None
    points = centres_px.astype(np.float32)
    # The nearest point to each centre is itself.
    _, squares = cv2.flann.Index(points, _EXACT_KD_TREE).knnSearch(points, 2, params={"eps": 0.0})
    return float(np.sqrt(squares[:, 1], dtype=np.float64).mean())


def _statistics(
    areas_px: NDArray[np.float64], centres_px: NDArray[np.float64], perimeter_px: float
) -> ClusterStatistics:
    count = len(areas_px)
    if count == 0:
        return ClusterStatistics(0, 0.0, 0.0, None, None, None, None, None, None)
    ranks = np.array([0.1, 0.5, 0.9, 1.0]) * (count - 1)
    p10, median, p90, largest = np.interp(ranks, np.arange(count), np.sort(areas_px)).tolist()
    total = float(areas_px.sum())
    return ClusterStatistics(
        count, total, perimeter_px, total / count, p10, median, p90, largest, _spacing_px(centres_px)
    )
