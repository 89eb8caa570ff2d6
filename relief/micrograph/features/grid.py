"""Counting the cells of a square grid that hold relief."""

from collections.abc import Sequence
from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.records import Mask
from relief.micrograph.scaling import reduce

# Cells are summed a band of about this many at a time, which bounds the memory that small cells need.
BAND_CELLS = 1 << 20


def grid_saturation(relief: Mask, inspected: Mask | None, cell_px: int) -> float | None:
    """The share of grid cells that hold any relief; None if nothing was inspected.

    The grid starts at the top left. A cell cut by the frame or by an excluded region counts by its
    inspected share. The result is never below D, and equals D for cells of one pixel.
    """
    inspected_px = relief.size if inspected is None else int(np.count_nonzero(inspected))
    if inspected_px == 0:
        return None
    if cell_px == 1:
        return int(np.count_nonzero(relief)) / inspected_px
    grid = Grid([relief], inspected, unit_px=1 if cell_px % 2 else 2)
    return grid.covered_px(cell_px)[0] / inspected_px


class Grid:
    """Grids over masks of one frame. Cell sides are multiples of `unit_px`: 1, or the far cheaper 2."""

    def __init__(self, masks: Sequence[Mask], inspected: Mask | None, unit_px: int) -> None:
        self._shape = masks[0].shape
        self._unit_px = unit_px
        self._masks = [_CellSums(mask, unit_px) for mask in masks]
        self._inspected = None if inspected is None else _CellSums(inspected, unit_px)

    def covered_px(self, side_px: int) -> list[int]:
        """For each mask, the inspected area of all the cells that hold one of its pixels."""
        height, width = self._shape
        band_px = side_px * max(1, BAND_CELLS * side_px // width)
        step = side_px // self._unit_px
        totals = [0] * len(self._masks)
        for top in range(0, height, band_px):
            rows = top // self._unit_px, (top + band_px) // self._unit_px
            areas_px = None if self._inspected is None else self._inspected.sums(*rows, step)
            for index, mask in enumerate(self._masks):
                held = mask.sums(*rows, step) > 0
                if areas_px is None:
                    totals[index] += _area_in_frame_px(held, side_px, min(band_px, height - top), width)
                else:
                    totals[index] += int((areas_px * held).sum(dtype=np.int32))
        return totals


class _CellSums:
    """The number of a mask's pixels in each cell of any grid, from one summed-area table."""

    def __init__(self, mask: Mask, unit_px: int) -> None:
        self._counts = mask.view(np.uint8) if unit_px == 1 else _sum_2x2(mask)
        self._table = np.asarray(cv2.integral(self._counts, sdepth=cv2.CV_32S), np.int32)

    def sums(self, top: int, bottom: int, step: int) -> NDArray[np.integer]:
        """Arguments are in units, not pixels. The last row and column of cells may be cut."""
        if step == 1:
            return self._counts[top:bottom]
        table = self._table[top : bottom + 1]
        rows, columns = (_edges(length - 1, step) for length in table.shape)
        corners = table.take(rows, axis=0).take(columns, axis=1)
        strips = corners[1:] - corners[:-1]
        return strips[:, 1:] - strips[:, :-1]


@lru_cache(maxsize=256)
def _edges(length: int, step: int) -> NDArray[np.intp]:
    return np.minimum(np.arange(0, length + step, step), length)


def _sum_2x2(mask: Mask) -> NDArray[np.uint8]:
    # The mean of four pixels that are each 0 or 4 is their count, and OpenCV halves an image very quickly.
    fours = mask.view(np.uint8) * np.uint8(4)
    below, right = (side % 2 for side in mask.shape)
    return reduce(np.pad(fours, ((0, below), (0, right))) if below or right else fours, 2)


def _area_in_frame_px(cells: Mask, side_px: int, height_px: int, width_px: int) -> int:
    """The area of the marked cells, less what the last row and column have beyond the frame."""
    below_px, right_px = -height_px % side_px, -width_px % side_px
    return int(
        np.count_nonzero(cells) * side_px**2
        - np.count_nonzero(cells[-1]) * side_px * below_px
        - np.count_nonzero(cells[:, -1]) * side_px * right_px
        + int(cells[-1, -1]) * below_px * right_px
    )
