"""What the readers take and return."""

from dataclasses import dataclass

import numpy as np

from relief.notes import Note


@dataclass(frozen=True, eq=False)
class HeightMap:
    """Heights on a regular grid. Rows are y, columns are x, and NaN marks a point that was not measured."""

    z_um: np.ndarray
    step_x_um: float
    step_y_um: float
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Hints:
    """What the user says of files that do not say it themselves."""

    height_unit: str | None = None
    step_um: float | None = None
    step_y_um: float | None = None
    xy_unit: str | None = None
    missing_value: float | None = None


@dataclass(frozen=True, eq=False)
class Raw:
    """A grid of values as stored, with as much of its scale as the file states."""

    values: np.ndarray
    unit_um: float | None = None
    steps_um: tuple[float, float] | None = None  # x, y
    notes: tuple[Note, ...] = ()
    is_hinted: bool = False  # whether the user's units have gone into that scale already
