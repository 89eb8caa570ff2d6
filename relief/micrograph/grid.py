"""Counting the cells of a square grid that hold relief."""

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.records import Mask

SumTable = NDArray[np.int32]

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
    grid = Grid(relief.shape, inspected, unit_px=1 if cell_px % 2 else 2)
    # Any cell larger than the frame gives the same answer.
    side_px = min(cell_px, 2 * max(relief.shape))
    return grid.covered_px(relief, (side_px,))[0] / inspected_px


class Grid:
    """Grids over one frame. Their cell sides are multiples of `unit_px`, 1 or 2; 2 is four times cheaper."""

    def __init__(self, shape: tuple[int, ...], inspected: Mask | None, unit_px: int) -> None:
        self._shape = shape
        self._unit_px = unit_px
        self._inspected = None if inspected is None else self._sum_table(inspected)

    def covered_px(self, mask: Mask, sides_px: tuple[int, ...]) -> list[int]:
        """For each cell side, the inspected area of all the cells that hold a pixel of `mask`."""
        table = self._sum_table(mask)
        return [self._covered_px(table, side) for side in sides_px]

    def _sum_table(self, mask: Mask) -> SumTable:
        counts = mask.view(np.uint8) if self._unit_px == 1 else _sum_2x2(mask)
        return np.asarray(cv2.integral(counts, sdepth=cv2.CV_32S), np.int32)

    def _covered_px(self, table: SumTable, side_px: int) -> int:
        step = side_px // self._unit_px
        band = step * max(1, BAND_CELLS * step // table.shape[1])
        total = 0
        for top in range(0, table.shape[0] - 1, band):
            rows = slice(top, top + band + 1)
            held = _cell_sums(table[rows], step) > 0
            if self._inspected is None:
                height_px = min(band * self._unit_px, self._shape[0] - top * self._unit_px)
                total += _area_in_frame_px(held, side_px, height_px, self._shape[1])
            else:
                total += int((_cell_sums(self._inspected[rows], step) * held).sum())
        return total


def _sum_2x2(mask: Mask) -> NDArray[np.uint8]:
    height, width = mask.shape
    pixels = mask.view(np.uint8)
    pairs = np.zeros(((height + 1) // 2, width + width % 2), np.uint8)
    pairs[:, :width] = pixels[::2]
    pairs[: height // 2, :width] += pixels[1::2]
    # Two neighbouring bytes read as one word: adding its halves is much faster than a strided sum.
    words = pairs.view(np.uint16)
    return (words + (words >> 8)).astype(np.uint8)


def _cell_sums(table: SumTable, step: int) -> SumTable:
    """Sums over cells of `step` × `step`, from a summed-area table. The last row and column may be cut."""
    return _differences(_differences(table, step).T, step).T


def _differences(table: SumTable, step: int) -> SumTable:
    edges = table[::step]
    whole = edges[1:] - edges[:-1]
    if (len(table) - 1) % step == 0:
        return whole
    return np.concatenate([whole, table[-1:] - edges[-1:]])


def _area_in_frame_px(cells: Mask, side_px: int, height_px: int, width_px: int) -> int:
    """The area of the marked cells, less what the last row and column have beyond the frame."""
    below_px, right_px = -height_px % side_px, -width_px % side_px
    return int(
        np.count_nonzero(cells) * side_px**2
        - np.count_nonzero(cells[-1]) * side_px * below_px
        - np.count_nonzero(cells[:, -1]) * side_px * right_px
        + int(cells[-1, -1]) * below_px * right_px
    )
