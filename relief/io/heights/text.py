"""Height maps as text: a matrix, or one X Y Z point a line."""

import numpy as np

from relief.errors import InputError
from relief.io.heights.cells import RULER_EVENNESS, read_block, split_lines
from relief.io.heights.header import Stated, read_header, read_zygo_header
from relief.io.heights.lengths import ASK_HEIGHT_UNIT, ASK_XY_UNIT, ASK_XY_UNIT_TOO, missing_units, unit_um
from relief.io.heights.model import Hints, Raw
from relief.io.heights.xyz import Grid, to_grid
from relief.io.text import decode_text
from relief.messages import about

ZYGO_XYZ = "Zygo XYZ Data File"
XYZ_COLUMNS = 3
MAX_XYZ_COLUMNS = 7  # intensity, colour or normals may follow
MIN_UNNAMED_POINTS = 16  # fewer rows of a narrow matrix could form a grid by chance
MIN_RULER = 5  # fewer heights could be evenly spaced by chance
RULER_JUMP = 5  # a ruler differs from the next line this much more than lines of heights do
_ZYGO_HEADER_LINES = 14
_WESTERN = {b"H\xf6he": b"Height", b"\xb5m": b"um"}  # Windows-1252, which would be read as Cyrillic


def read_text(data: bytes, name: str, hints: Hints) -> Raw:
    lines = text_lines(data, name)
    if lines[0].startswith(ZYGO_XYZ):
        stated = read_zygo_header(lines)
        values = read_block([""] * _ZYGO_HEADER_LINES + lines[_ZYGO_HEADER_LINES:], name).values
    else:
        block = read_block(lines, name)
        stated, values = read_header(block.header, name), block.values
    rows, columns = values.shape
    if columns < XYZ_COLUMNS and not stated.field_um:
        raise InputError(
            about(name, "has too few columns for a map; it may be a line scan. Measure an area.")
        )
    if stated.names_xyz or (
        not stated.field_um and (columns == XYZ_COLUMNS or name.lower().endswith(".xyz"))
    ):
        grid = to_grid(values) if columns >= XYZ_COLUMNS else None
        if grid is None:
            raise InputError(
                about(
                    name,
                    "its X Y Z points do not lie once each on a regular grid over an area. "
                    "Export one map on a grid, with more digits for X and Y, or as a matrix.",
                )
            )
        return _from_points(grid, stated, name, hints)
    if XYZ_COLUMNS <= columns <= MAX_XYZ_COLUMNS and rows >= MIN_UNNAMED_POINTS and (grid := to_grid(values)):
        return _from_points(grid, stated, name, hints)
    return _from_matrix(values, stated, name, hints)


def text_lines(data: bytes, name: str) -> list[str]:
    if b"\0" not in data and b"\xc2\xb5" not in data:
        for western, plain in _WESTERN.items():
            data = data.replace(western, plain)
    return split_lines(decode_text(data, name))


def _from_points(grid: Grid, stated: Stated, name: str, hints: Hints) -> Raw:
    _check_rows(grid.values, stated, name)
    height_unit = stated.unit_um or unit_um(hints.height_unit)
    if not height_unit:
        wanted = [] if stated.xy_units_um else [ASK_XY_UNIT_TOO]
        raise missing_units(name, [ASK_HEIGHT_UNIT, *wanted])
    units = stated.xy_units_um
    if not units and not hints.xy_unit:
        if grid.steps == (1, 1) and (stated.steps_um or hints.step_um):  # X and Y count the points
            return Raw(grid.values, stated.unit_um, stated.steps_um)
        if not hints.height_unit:
            raise missing_units(name, [ASK_XY_UNIT])
    unit_x, unit_y = units or (unit_um(hints.xy_unit) or height_unit,) * 2
    steps = grid.steps[0] * unit_x, grid.steps[1] * unit_y
    return Raw(grid.values, height_unit, steps, is_hinted=not (stated.unit_um and units))


def _from_matrix(values: np.ndarray, stated: Stated, name: str, hints: Hints) -> Raw:
    ruler_x, ruler_y = _ruler_step(values), _ruler_step(values.T)
    values = values[bool(ruler_x) :, bool(ruler_y) :]
    _check_rows(values, stated, name)
    steps = stated.steps_um
    if not steps and stated.field_um and values.size:
        steps = stated.field_um[0] / values.shape[1], stated.field_um[1] / values.shape[0]
    if not steps and ruler_x and ruler_y and not hints.step_um and (unit := unit_um(hints.xy_unit)):
        steps = ruler_x * unit, ruler_y * unit
    return Raw(values, stated.unit_um, steps)


def _check_rows(values: np.ndarray, stated: Stated, name: str) -> None:
    if stated.rows and len(values) < stated.rows:
        raise InputError(
            about(name, f"has {len(values)} of its {stated.rows:g} rows. Export or copy it again.")
        )


def _ruler_step(values: np.ndarray) -> float | None:
    """The step of the first row, if that row holds coordinates or column numbers rather than heights."""
    if len(values) < 3 or values.shape[1] <= MIN_RULER:
        return None
    first, second, third = values[:3, 1:]  # the corner may belong to the other ruler
    step = float(np.diff(first).mean())
    if not np.abs(np.diff(first) - step).max() < RULER_EVENNESS * abs(step):
        return None
    is_fractional = (second % 1 > 0).any()
    if (
        is_fractional
        and first[0] in (0, 1, 2)
        and (np.diff(first) == 1).all()
        and not np.allclose(np.diff(second), 1)
    ):
        return 1.0
    # Slopes are compared, so that neither an offset nor a tilt decides.
    jump, usual = (np.abs(np.nansum(np.diff(lines))) for lines in (first - second, second - third))
    return abs(step) if jump > RULER_JUMP * usual + RULER_EVENNESS * abs(step) * len(first) else None
