"""Measures one micrograph."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from relief.micrograph.boxes import box_dimensions
from relief.micrograph.clusters import find_clusters
from relief.micrograph.greylevel import grey_dimension
from relief.micrograph.grid import grid_saturation
from relief.micrograph.records import Measurement
from relief.micrograph.segment import Segmentation, segment
from relief.recipe import Recipe


def measure(image: NDArray, white: float, recipe: Recipe) -> tuple[Measurement, Segmentation]:
    """Return the numbers and the final masks of a 2-D image whose full scale is `white`."""
    found = segment(image, white, recipe)
    inspected, settings = found.inspected, recipe.clusters
    is_mask = "mask_input" in found.flags
    relief, clusters = find_clusters(
        found.relief, inspected, settings.grouping_px, 1 if is_mask else settings.min_area_px
    )
    area = relief.size if inspected is None else np.count_nonzero(inspected)
    measurement = Measurement(
        D=float(np.count_nonzero(relief) / area),
        D_uncertainty=found.uncertainty,
        D_grid=grid_saturation(relief, inspected, settings.grid_cell_px),
        grey_dimension=None if is_mask else grey_dimension(found.even, inspected),
        boxes=box_dimensions(relief, inspected),
        clusters=clusters,
        threshold=found.threshold,
        excluded_fraction=float(1 - area / relief.size),
        width_px=relief.shape[1],
        height_px=relief.shape[0],
        flags=found.flags,
    )
    return measurement, replace(found, relief=relief)
