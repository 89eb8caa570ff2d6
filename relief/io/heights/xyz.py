"""Points in any order, with gaps, to the grid that they lie on."""

from dataclasses import dataclass

import numpy as np

OFF_GRID = 0.26  # of a step: rounded coordinates stray, but a point half a step off is on another grid
MIN_FILLED = 0.1  # scattered points fit some very fine grid, but leave nearly all of it empty
SAME_LINE = 0.05  # of the widest gap: a stage returns to a line only so exactly
SINGLE_STEP = 1.6  # times the narrowest gap: rounding makes single steps unequal, but not double


@dataclass(frozen=True, eq=False)
class Grid:
    values: np.ndarray
    steps: tuple[float, float]  # x and y, in the unit of the coordinates


def to_grid(points: np.ndarray) -> Grid | None:
    """The grid of the first three columns, with x and y rising; None if there is none."""
    for same_line in (0.0, SAME_LINE):
        across, down = _axis(points[:, 0], same_line), _axis(points[:, 1], same_line)
        if across is None or down is None:
            continue
        (column, step_x), (row, step_y) = across, down
        shape = int(row.max()) + 1, int(column.max()) + 1
        if len(points) < MIN_FILLED * shape[0] * shape[1]:
            continue
        if np.bincount(row * shape[1] + column).max() == 1:
            values = np.full(shape, np.nan)
            values[row, column] = points[:, 2]
            return Grid(values, (step_x, step_y))
    return None


def _axis(positions: np.ndarray, same_line: float) -> tuple[np.ndarray, float] | None:
    """Each point's index along one axis, and the step."""
    distinct, which = np.unique(positions, return_inverse=True)
    if len(distinct) < 2 or not np.isfinite(distinct[-1] - distinct[0]):
        return None
    gaps = np.diff(distinct)
    between = gaps[gaps > same_line * gaps.max()]
    step = between[between < SINGLE_STEP * between.min()].mean()
    indices = np.concatenate([[0], np.cumsum(np.rint(gaps / step))])
    if not 0 < indices[-1] < len(positions) / MIN_FILLED:
        return None
    offsets, centred = distinct - distinct.mean(), indices - indices.mean()
    step = float(centred @ offsets / (centred @ centred))
    if not np.abs(offsets - step * centred).max() <= OFF_GRID * step:
        return None
    return indices.astype(np.int64)[which], step
