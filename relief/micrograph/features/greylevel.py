"""The fractal dimension of the brightness surface, by the triangular prism method.

Source: Clarke, Computation of the fractal dimension of topographic surfaces using the triangular prism
surface area method (1986). The fit is against the prism's side, not its square, so that 2 - slope is a
dimension.
"""

import numpy as np
from numpy.typing import NDArray

from relief.micrograph.features.boxes import log_slope
from relief.micrograph.records import Grey, Mask

# Doubling sides, as in the method, up to the largest box side. Below 4 px, blur and camera noise rule.
SIDES_PX = (4, 8, 16, 32)
# A line through fewer points says nothing about scaling.
MIN_SIDES = 3
# Prisms are measured a band of about this many at a time, so that the work stays in the processor's cache.
BAND_PRISMS = 1 << 14


def grey_dimension(grey: Grey, inspected: Mask | None) -> float | None:
    """2 for a plane, towards 3 for a rough surface; None if too little was inspected.

    One grey level is as high as one pixel is wide, so the value depends on contrast: compare only images
    taken alike. A prism with a corner outside `inspected` is left out.
    """
    sides = [side for side in SIDES_PX if side < min(grey.shape)]
    if len(sides) < MIN_SIDES:
        return None
    # Every side must tile the same part of the frame.
    height, width = ((length - 1) // sides[-1] * sides[-1] + 1 for length in grey.shape)
    areas = {}
    for side in sides:
        corners = np.s_[:height:side, :width:side]
        area = _relative_area(grey[corners], None if inspected is None else inspected[corners], side)
        if area is not None:
            areas[side] = area
    if len(areas) < MIN_SIDES:
        return None
    slope, _ = log_slope(list(areas), list(areas.values()))
    return None if slope is None else 2 - slope


def _relative_area(corners: Grey, inspected: Mask | None, side_px: int) -> float | None:
    """The mean area of a prism's top over that of its base."""
    band = max(1, BAND_PRISMS // corners.shape[1])
    total, count = 0.0, 0
    for top in range(0, len(corners) - 1, band):
        rows = slice(top, top + band + 1)
        usable = np.ones(corners[rows].shape, np.bool_) if inspected is None else inspected[rows].copy()
        usable = usable[1:] & usable[:-1]
        usable[:, :-1] &= usable[:, 1:]
        usable[:, -1] = False
        weights = usable.ravel()[:-1]
        total += float((_top_areas(corners[rows], side_px) * weights).sum())
        count += int(np.count_nonzero(weights))
    return total / count if count else None


def _top_areas(corners: Grey, side_px: int) -> NDArray[np.floating]:
    """Relative areas of the four triangles that join each prism's edges to the mean of its corners.

    The rows are laid end to end, which is faster; the value that spans two rows is meaningless.
    """
    width = corners.shape[1]
    heights = corners.astype(np.float32).ravel()
    heights *= 1 / side_px
    along, down = heights[1:] - heights[:-1], heights[width:] - heights[:-width]
    # A triangle slopes with its own edge one way, and with the mean of the two adjoining edges the other.
    across_rows = 1 + np.square(down[1:] + down[:-1]) * 0.25
    across_columns = 1 + np.square(along[width:] + along[:-width]) * 0.25
    along *= along
    down *= down
    areas = np.sqrt(across_rows + along[:-width])
    areas += np.sqrt(across_rows + along[width:])
    areas += np.sqrt(across_columns + down[:-1])
    areas += np.sqrt(across_columns + down[1:])
    return areas * 0.25
