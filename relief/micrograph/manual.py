"""Turns what an operator drew or clicked into masks and counts."""

import cv2
import numpy as np

from relief.edits import GridCount, ImageEdit, Shape
from relief.micrograph.records import Mask

SUBPIXEL_BITS = 4


def left_out_by(edit: ImageEdit, shape: tuple[int, ...]) -> Mask | None:
    """Everything outside the edit's region or inside its exclusions."""
    if edit.region is None and not edit.exclusions:
        return None
    canvas = np.full(shape, edit.region is not None, np.uint8)
    if edit.region is not None:
        _draw(canvas, edit.region, 0)
    for exclusion in edit.exclusions:
        _draw(canvas, exclusion, 1)
    return canvas.view(bool)


def counted_saturation(grid: GridCount, inspected: Mask | None, shape: tuple[int, ...]) -> float:
    """The marked cells' share of the inspected area. A cut or partly excluded cell counts by what is left."""
    area = np.ones(shape, bool) if inspected is None else inspected
    side = grid.cell_px
    cells = (
        area[row * side : (row + 1) * side, column * side : (column + 1) * side]
        for column, row in set(grid.cells)
    )
    return float(sum(np.count_nonzero(cell) for cell in cells) / np.count_nonzero(area))


def _draw(canvas: np.ndarray, shape: Shape, value: int) -> None:
    # A pixel's centre is at its index plus a half.
    points = np.rint((np.array(shape.points) - 0.5) * 2**SUBPIXEL_BITS).astype(np.int32)
    if shape.width_px is None:
        cv2.fillPoly(canvas, [points], (value,), shift=SUBPIXEL_BITS)
    else:
        stroke = np.vstack([points, points[-1]])  # so that a single click leaves a dot
        cv2.polylines(canvas, [stroke], False, (value,), round(shape.width_px), shift=SUBPIXEL_BITS)
