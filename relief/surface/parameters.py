"""Roughness parameters of a levelled map: rows are y, columns are x, and NaN marks a missing point."""

import math
from dataclasses import dataclass

import numpy as np

from relief.surface.levelling import row_blocks

MIN_LINE_POINTS = 2  # a single point is its own mean line
MIN_LINE_SHARE = 0.25  # of the fullest line's points; a stub hugs its own mean and would lower Ra


@dataclass(frozen=True)
class Heights:
    """The height parameters of ISO 25178-2. Skewness and kurtosis are None where every height is zero."""

    Sa_um: float
    Sq_um: float
    Sz_um: float
    Ssk: float | None
    Sku: float | None


@dataclass(frozen=True)
class Slopes:
    """Both are None where no cell has four measured corners."""

    Sdq: float | None
    Sdr_percent: float | None


def height_parameters(z_um: np.ndarray) -> Heights:
    """Moments about zero, over the measured points."""
    sums, count = np.zeros(4), 0
    for rows in row_blocks(z_um.shape):
        z = _known(z_um[rows]).astype(np.float64)
        square = z * z
        sums += np.abs(z).sum(), square.sum(), np.einsum("i,i", square, z), np.einsum("i,i", square, square)
        count += z.size
    first, second, third, fourth = (sums / count).tolist()
    span_um = float(np.nanmax(z_um)) - float(np.nanmin(z_um))
    shape = (third / second**1.5, fourth / second**2) if second else (None, None)
    return Heights(first, math.sqrt(second), span_um, *shape)


def slope_parameters(z_um: np.ndarray, step_x_um: float, step_y_um: float) -> Slopes:
    """Sdq and Sdr of the triangulated surface, over cells with four measured corners.

    The two diagonal splits of a cell make four triangles, one at each corner. With a squared gradient
    s, a triangle's excess area is √(1 + s) − 1, taken as s/(√(1 + s) + 1) so that a tiny s is not lost.
    """
    squares, excess, cells = 0.0, 0.0, 0
    for rows in row_blocks(z_um.shape):
        z = z_um[rows.start : rows.stop + 1]
        along = np.square(np.diff(z, axis=1) / float(step_x_um))
        down = np.square(np.diff(z, axis=0) / float(step_y_um))
        corners = [x + y for x in (along[:-1], along[1:]) for y in (down[:, :-1], down[:, 1:])]
        cell_squares = _known(corners[0] + corners[3])  # opposite corners take in all four edges
        for corner in corners:
            corner /= np.sqrt(corner + 1) + 1
        squares += float(cell_squares.sum()) / 2
        excess += float(_known(corners[0] + corners[1] + corners[2] + corners[3]).sum()) / 4
        cells += cell_squares.size
    return Slopes(math.sqrt(squares / cells), 100 * excess / cells) if cells else Slopes(None, None)


def line_averaged_ra(z_um: np.ndarray) -> tuple[float | None, float | None]:
    """Ra along x and along y: the mean |z| about each line's own mean height, averaged over the lines."""
    missing = np.isnan(z_um)
    gaps = missing if missing.any() else None
    filled = z_um if gaps is None else np.where(gaps, 0, z_um)
    return _ra_along(1, filled, gaps), _ra_along(0, filled, gaps)


def _ra_along(axis: int, filled: np.ndarray, gaps: np.ndarray | None) -> float | None:
    counts = np.full(filled.shape[1 - axis], filled.shape[axis])
    if gaps is not None:
        counts -= gaps.sum(axis=axis, dtype=np.int32)
    means = filled.sum(axis=axis, dtype=np.float64) / np.maximum(counts, 1)
    mean_lines = np.broadcast_to(np.expand_dims(means.astype(filled.dtype), axis), filled.shape)
    totals = np.zeros(counts.size)
    for rows in row_blocks(filled.shape):
        deviation = np.abs(filled[rows] - mean_lines[rows])
        if gaps is not None:
            deviation[gaps[rows]] = 0
        totals[rows if axis else slice(None)] += deviation.sum(axis=axis)
    used = counts >= max(MIN_LINE_POINTS, MIN_LINE_SHARE * counts.max())
    return float(np.mean(totals[used] / counts[used])) if used.any() else None


def _known(values: np.ndarray) -> np.ndarray:
    missing = np.isnan(values)
    return values[~missing] if missing.any() else values.ravel()
