"""Measures one micrograph."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from relief.edits import ImageEdit
from relief.micrograph import quality
from relief.micrograph.exclude.baseline import Baseline, locate_marks
from relief.micrograph.features.boxes import box_dimensions
from relief.micrograph.features.clusters import find_clusters, without_specks
from relief.micrograph.features.greylevel import grey_dimension
from relief.micrograph.features.grid import grid_saturation
from relief.micrograph.levels import METAL, histogram
from relief.micrograph.prepare.eight_bits import require_same_size
from relief.micrograph.records import ClusterStatistics, Mask, Measurement
from relief.micrograph.segment.dark_area import (
    AUTOMATIC,
    NO_CONTEXT,
    ImageContext,
    Segmentation,
    by_levels,
    leave_out,
    segment,
)
from relief.micrograph.segment.footprint import Look, find_footprint
from relief.micrograph.segment.manual import counted_saturation, left_out_by, painted_over
from relief.micrograph.segment.taught import as_taught
from relief.micrograph.threshold import find_levels
from relief.notes import WITHHOLDS, Flag, effect_of
from relief.recipe import Recipe

MANY_MARKS = 0.1  # of a zero-cycle image; a polished patch has far fewer


@dataclass(frozen=True)
class Detection:
    """What the segmentation and the network found, before any paint. It is nearly all of the work."""

    masks: Segmentation
    clusters: ClusterStatistics
    flags: tuple[Flag, ...]
    D_dark: float
    is_footprint: bool
    grey_dimension: float | None


def measure(
    image: NDArray,
    white: float,
    recipe: Recipe,
    context: ImageContext = NO_CONTEXT,
    baselines: Sequence[Baseline] = (),
    edit: ImageEdit | None = None,
) -> tuple[Measurement, Segmentation]:
    """Return the numbers and the final masks of a 2-D image whose full scale is `white`.

    `baselines` are zero-cycle images that may show the same field, the likeliest first.
    """
    return measure_detected(detect(image, white, recipe, context, baselines, edit), recipe, edit)


def bearing_on_detection(edit: ImageEdit | None) -> ImageEdit | None:
    """The part of an edit that `detect` reads."""
    part = edit and ImageEdit(threshold=edit.threshold, region=edit.region, exclusions=edit.exclusions)
    return part and part.of_the_mask()


def detect(
    image: NDArray,
    white: float,
    recipe: Recipe,
    context: ImageContext,
    baselines: Sequence[Baseline],
    edit: ImageEdit | None,
) -> Detection:
    """The first step of `measure`: find the relief."""
    edit = bearing_on_detection(edit)
    if edit and (drawn := left_out_by(edit, image.shape)) is not None:
        if context.left_out is not None:
            require_same_size(context.left_out, image, "exclusion mask")
        context = replace(context, left_out=drawn if context.left_out is None else drawn | context.left_out)
    masks = segment(image, white, recipe, context)
    masks, flags = _discount_marks(masks, baselines, recipe) if baselines else (masks, [])
    masks = _without_specks(masks, recipe)
    wants_footprint, D_dark = recipe.threshold.method == "footprint", _share(masks.relief, masks.inspected)
    seen = find_footprint(masks) if wants_footprint and masks.levels else None
    # The image is judged by the automatic masks: an operator's threshold cannot put it out of focus.
    flags = [*quality.judge(image, white, masks, seen, recipe), *masks.flags, *flags]
    if seen and recipe.taught:
        seen, flags = as_taught(image, white, context.gain, seen, flags, recipe.taught)
    is_footprint = wants_footprint and (seen is None or seen.look is not Look.UNPOLISHED)
    if edit and edit.threshold and masks.levels:
        chosen = by_levels(masks, replace(masks.levels, threshold=edit.threshold * METAL))
        crack = seen.masks.crack if seen else None
        chosen = replace(chosen, levels=masks.levels, threshold=edit.threshold, crack=crack)
        masks = _without_specks(chosen, recipe)
        is_footprint, D_dark = False, _share(masks.relief, masks.inspected)
    elif seen:
        D_dark = _share(seen.masks.dark, seen.masks.inspected) if seen.masks.dark is not None else D_dark
        masks = seen.masks
    relief, clusters = find_clusters(masks.relief, masks.inspected, *_speck_rule(masks, recipe))
    masks = replace(masks, relief=relief)
    dimension = None if masks.levels is None else grey_dimension(masks.even, masks.inspected)
    return Detection(masks, clusters, tuple(flags), D_dark, is_footprint, dimension)


def measure_detected(
    detected: Detection, recipe: Recipe, edit: ImageEdit | None
) -> tuple[Measurement, Segmentation]:
    """The second step of `measure`: apply the paint and the grid count, and take the numbers."""
    masks, clusters, flags = detected.masks, detected.clusters, list(detected.flags)
    if edit and edit.painted:
        painted = painted_over(masks.relief, masks.inspected, edit)
        painted, clusters = find_clusters(painted, masks.inspected, recipe.clusters.grouping_px, 1)
        masks = replace(masks, relief=painted, dark=None if masks.dark is None else masks.dark & painted)
    if edit and edit.no_crack:
        masks, flags = replace(masks, crack=None), [flag for flag in flags if flag != Flag.POSSIBLE_CRACK]
    relief, inspected = masks.relief, masks.inspected
    found = Measurement(
        D=_share(relief, inspected),
        D_uncertainty=masks.uncertainty,
        D_grid=grid_saturation(relief, inspected, recipe.clusters.grid_cell_px),
        grey_dimension=detected.grey_dimension,
        boxes=box_dimensions(relief, inspected),
        clusters=clusters,
        threshold=masks.threshold,
        excluded_fraction=0.0 if inspected is None else 1 - _share(inspected, None),
        width_px=relief.shape[1],
        height_px=relief.shape[0],
        flags=tuple(map(str, flags)),
        D_dark=detected.D_dark,
        D_definition="footprint" if detected.is_footprint else "dark_area",
    )
    return (_overruled(found, masks, edit) if edit else found), masks


def _speck_rule(masks: Segmentation, recipe: Recipe) -> tuple[int, int]:
    """The gap that joins pieces, and the least area of a cluster. A ready mask keeps its specks."""
    return recipe.clusters.grouping_px, 1 if masks.levels is None else recipe.clusters.min_area_px


def _without_specks(masks: Segmentation, recipe: Recipe) -> Segmentation:
    return replace(masks, relief=without_specks(masks.relief, *_speck_rule(masks, recipe)))


def _share(mask: Mask, inspected: Mask | None) -> float:
    return float(np.count_nonzero(mask) / (mask.size if inspected is None else np.count_nonzero(inspected)))


def _overruled(found: Measurement, masks: Segmentation, edit: ImageEdit) -> Measurement:
    """Setting the threshold or counting the cells answers the program's doubts about D."""
    if edit.grid:
        found = replace(found, D_grid=counted_saturation(edit.grid, masks.inspected, masks.relief.shape))
    if edit.grid and edit.grid.use_as_D and found.D_grid is not None:
        found = replace(found, D=found.D_grid)
    elif not edit.threshold:
        return found
    return replace(found, flags=tuple(flag for flag in found.flags if effect_of(flag) < WITHHOLDS))


def make_baseline(
    image: NDArray, white: float, recipe: Recipe, context: ImageContext = NO_CONTEXT
) -> Baseline:
    """Prepare a zero-cycle image for `measure`. Its scratches stay in, as good marks to register on."""
    exclude = recipe.exclude.model_copy(update={"scratches": False})
    masks = segment(image, white, recipe.model_copy(update={"exclude": exclude}), context)
    marks = without_specks(masks.relief, 0, recipe.clusters.min_area_px)
    return Baseline.from_image(masks.even, marks, masks.inspected)


def _discount_marks(
    masks: Segmentation, baselines: Sequence[Baseline], recipe: Recipe
) -> tuple[Segmentation, list[Flag]]:
    for baseline in baselines:
        if located := locate_marks(baseline, masks.even, masks.relief, masks.inspected):
            break
    else:
        return masks, [Flag.NOT_REGISTERED]
    inspected = leave_out(masks.inspected, located.marks)
    counts = histogram(masks.even, inspected)
    masks = replace(masks, relief=masks.relief & ~located.marks, inspected=inspected, counts=counts)
    if masks.levels is not None and recipe.threshold.method in AUTOMATIC:
        clean = counts if masks.dirt is None else histogram(masks.even, leave_out(inspected, masks.dirt))
        # Black dust would otherwise pull the threshold away from paler relief.
        masks = by_levels(masks, find_levels(clean))
    many = [Flag.MANY_MARKS] if baseline.mark_fraction > MANY_MARKS else []
    return masks, [Flag.MARKS_DISCOUNTED, *many]
