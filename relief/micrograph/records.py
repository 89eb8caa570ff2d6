"""The numbers measured on one micrograph. Lengths are in pixels."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Grey = NDArray[np.uint8]
Mask = NDArray[np.bool_]
# The area that relief occupies, or the part of it that a threshold marks.
Definition = Literal["footprint", "dark_area"]


@dataclass(frozen=True)
class BoxDimensions:
    """Box counts for each box side, and the dimensions fitted to them. Without outline, only Ds exists."""

    sides_px: tuple[int, ...]
    outline_counts: tuple[float, ...]
    area_counts: tuple[float, ...]
    Dp: float | None
    Dp_r2: float | None
    Ds: float | None
    Ds_r2: float | None
    Dps: float | None
    Dps_r2: float | None


@dataclass(frozen=True)
class ClusterStatistics:
    """Areas are percentiles over clusters; spacing is the mean distance to the nearest other centre."""

    count: int
    total_area_px: float
    perimeter_px: float
    area_mean_px: float | None
    area_p10_px: float | None
    area_median_px: float | None
    area_p90_px: float | None
    area_max_px: float | None
    spacing_px: float | None


@dataclass(frozen=True)
class Measurement:
    """Everything measured on one micrograph. `threshold` is a share of the clear metal's brightness."""

    D: float
    D_uncertainty: float
    D_grid: float | None
    grey_dimension: float | None
    boxes: BoxDimensions | None
    clusters: ClusterStatistics
    threshold: float | None
    excluded_fraction: float
    width_px: int
    height_px: int
    flags: tuple[str, ...] = ()
    D_dark: float | None = None
    D_definition: Definition = "dark_area"


@dataclass(frozen=True)
class Signature:
    """What is kept of a picture to compare it with others. See `signature.py`."""

    pixels: str  # equal for equal pixels
    thumbnail: str  # in base 64, as are the terms
    terms: str
    steps: tuple[int, ...]
