"""Box-counting dimensions of the relief's outline and area.

Source: Ignatovich and Karuskevich, Monitoring of aircraft fatigue life consumption, section 2.2.2.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from relief.micrograph.features.grid import Grid
from relief.micrograph.records import BoxDimensions, Mask

# The published series. The life models that use Dp and Dps were fitted with it.
SIDES_PX = tuple(range(2, 35, 2))
# Logarithms that differ by less than this differ only by rounding.
LOG_ROUNDING = 1e-9

_FOUR_NEIGHBOURS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))


def outline(relief: Mask, inspected: Mask | None) -> Mask:
    """Relief pixels with a clear 4-neighbour. Edges of the frame and of excluded regions do not count."""
    not_clear = relief if inspected is None else relief | ~inspected
    interior = cv2.erode(not_clear.view(np.uint8), _FOUR_NEIGHBOURS).view(np.bool_)
    return np.greater(relief, interior, out=interior)


def box_dimensions(relief: Mask, inspected: Mask | None) -> BoxDimensions | None:
    """Dp (outline), Ds (area) and Dps (outline against area) of a mask; None without relief.

    The grid starts at the top left. A box cut by the frame or by an excluded region counts by its
    inspected share, so a field full of relief has Ds = 2 whatever its shape.
    """
    if not relief.any():
        return None
    grid = Grid([relief, outline(relief, inspected)], inspected, unit_px=2)
    counts = [[area_px / side**2 for area_px in grid.covered_px(side)] for side in SIDES_PX]
    area_counts, outline_counts = zip(*counts, strict=True)
    scales = [1 / side for side in SIDES_PX]
    Ds, Ds_r2 = log_slope(scales, area_counts)
    Dp, Dp_r2 = log_slope(scales, outline_counts)
    half_Dps, Dps_r2 = log_slope(area_counts, outline_counts)
    Dps = None if half_Dps is None else 2 * half_Dps
    return BoxDimensions(SIDES_PX, outline_counts, area_counts, Dp, Dp_r2, Ds, Ds_r2, Dps, Dps_r2)


def log_slope(x: Sequence[float], y: Sequence[float]) -> tuple[float | None, float | None]:
    """The least-squares slope of ln y on ln x, and its R². Each is None where it is undefined."""
    if min(y) <= 0:
        return None, None
    dx, dy = np.log(x), np.log(y)
    dx -= dx.mean()
    dy -= dy.mean()
    sxx, sxy, syy = float(dx @ dx), float(dx @ dy), float(dy @ dy)
    if sxx < LOG_ROUNDING**2:
        return None, None
    if syy < LOG_ROUNDING**2:
        return 0.0, None
    return sxy / sxx, min(1.0, sxy**2 / (sxx * syy))
