"""Turns what an operator drew or clicked into masks and counts."""

import math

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


def painted_over(relief: Mask, inspected: Mask | None, edit: ImageEdit) -> Mask:
    """The mask with the edit's strokes added and erased."""
    canvas = relief.astype(np.uint8)
    for stroke in edit.painted:
        _draw(canvas, stroke, int(stroke.is_relief))
    return canvas.view(bool) if inspected is None else canvas.view(bool) & inspected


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
    points = np.array(shape.points) - 0.5
    if shape.width_px is None:
        _fill(canvas, points, value)
        return
    # The last point is doubled, so that a single click leaves a dot.
    stroke = np.rint(np.vstack([points, points[-1]]) * 2**SUBPIXEL_BITS).astype(np.int32)
    cv2.polylines(canvas, [stroke], False, (value,), round(shape.width_px), shift=SUBPIXEL_BITS)


def _fill(canvas: np.ndarray, corners: np.ndarray, value: int) -> None:
    """Set the pixels whose centres the outline winds round. OpenCV would add a rim of those it touches."""
    left, top = np.clip(np.ceil(corners.min(axis=0)), 0, canvas.shape[::-1]).astype(int)
    right, bottom = np.clip(np.ceil(corners.max(axis=0)), 0, canvas.shape[::-1]).astype(int)
    crossings = np.zeros((bottom - top, right - left + 1), np.int16)
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        rows = np.arange(max(math.ceil(min(y0, y1)), top), min(math.ceil(max(y0, y1)), bottom))
        if rows.size:
            columns = np.clip(np.ceil(x0 + (rows - y0) * (x1 - x0) / (y1 - y0)), left, right).astype(int)
            crossings[rows - top, columns - left] += 1 if y1 > y0 else -1
    canvas[top:bottom, left:right][crossings.cumsum(axis=1, dtype=np.int16)[:, :-1] != 0] = value
