"""From a grey image to the masks of the dark area and of the inspected area."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.errors import DataError
from relief.micrograph import threshold
from relief.micrograph.exclude import soiling
from relief.micrograph.exclude.bars import find_bars
from relief.micrograph.exclude.scratches import find_scratches
from relief.micrograph.exclude.voids import find_bands, find_lit_voids, find_voids
from relief.micrograph.levels import METAL, Histogram, histogram
from relief.micrograph.prepare import eight_bits, lighting
from relief.micrograph.prepare.sensor_pattern import without_mosaic
from relief.micrograph.records import Grey, Mask
from relief.micrograph.threshold import Levels
from relief.notes import Flag
from relief.recipe import Recipe

AUTOMATIC = ("footprint", "auto")  # the methods that find their own threshold
NOISE_MARGIN = 5  # wanted distance from metal to threshold, in standard deviations of noise
# With the darkest scratches gone, what is left may be paler, and then needs a pass of its own.
SCRATCH_PASSES, PALER = 3, 0.85
BLUR_RANGE_PX = (0.4, 1.5)  # a weaker blur does nothing, and a stronger one erases slip bands


@dataclass(frozen=True)
class ImageContext:
    """What is known of an image beside its grey levels."""

    colour: NDArray[np.uint8] | None = None
    data_bar_rows: int = 0
    gain: NDArray[np.float32] | None = None  # from a flat field
    left_out: Mask | None = None  # by the user, or as transparent
    transparent: Mask | None = None


NO_CONTEXT = ImageContext()


@dataclass(frozen=True)
class Segmentation:
    """`inspected` is None when the whole frame counts.

    `even` is the evenly lit image, and `counts` and `levels` describe its inspected part.
    There are no levels if the image was a mask already.
    """

    relief: Mask
    inspected: Mask | None
    even: Grey
    counts: Histogram
    levels: Levels | None = None
    threshold: float | None = None
    uncertainty: float = 0.0
    dark: Mask | None = None  # what the threshold marks, when `relief` is the footprint
    crack: Mask | None = None
    unsmoothed: Grey | None = None  # `even` before any smoothing for noise
    dirt: Mask | None = None
    scratches: Mask | None = None
    family: Mask | None = None  # long parallel lines that were kept as relief
    flags: tuple[Flag, ...] = ()


@dataclass(frozen=True)
class _Evened:
    """An evenly lit image, and the levels of its inspected part."""

    even: Grey
    counts: Histogram
    levels: Levels
    unsmoothed: Grey


def segment(image: NDArray, white: float, recipe: Recipe, context: ImageContext = NO_CONTEXT) -> Segmentation:
    """Find the dark area in a 2-D image whose full scale is `white`. Specks are still in the mask.

    Stored recipes must measure as they did, so only the footprint's recipe is guarded against sensor
    patterns, coloured metal, black bands, stains, dirt and long slip bands.
    """
    dark_field, guarded, flags = recipe.image.dark_field, recipe.threshold.method == "footprint", []
    keep_scale = dark_field or not recipe.lighting.correct
    if context.transparent is not None:
        # A white surround would pass for a data bar, and would glare beside the metal.
        usual = np.quantile(image[~context.transparent], 0.5, method="higher")
        image = np.where(context.transparent, usual, image)
    grey = eight_bits.to_grey(image, white, keep_scale)
    inspected = _chosen_area(grey, recipe, context)
    if (unjudged := eight_bits.unjudged_part(grey)) is not None:
        inspected, grey = leave_out(inspected, unjudged), np.where(unjudged, np.uint8(255), grey)
    if eight_bits.is_two_tone(grey):
        relief = _within(grey > grey.min() if dark_field else grey < max(int(grey.max()), 1), inspected)
        return Segmentation(relief, inspected, grey, histogram(grey, inspected))
    if guarded and (plain := without_mosaic(grey)) is not None:
        grey, flags = plain, [Flag.SENSOR_PATTERN]
    if recipe.exclude.bars:
        inspected = leave_out(inspected, find_bars(~grey if dark_field else grey, context.colour, guarded))
    if recipe.exclude.edges and not dark_field:
        inspected = leave_out(inspected, find_lit_voids(grey))
    if context.gain is not None:
        grey = eight_bits.apply_gain(grey, context.gain)
    if dark_field:
        grey = ~grey
    lit = _even_out(grey, inspected, recipe)
    if recipe.exclude.edges and (voids := find_voids(lit.even, lit.levels, inspected)) is not None:
        inspected = leave_out(inspected, voids)
        lit = _even_out(grey, inspected, recipe)
    if guarded and recipe.exclude.edges and (bands := find_bands(lit.even, inspected)) is not None:
        inspected = leave_out(inspected, bands)
        lit = _even_out(grey, inspected, recipe)
    if guarded and (shade := soiling.find_stain_shade(lit.even, lit.levels.noise, inspected)) is not None:
        grey, flags = lighting.flatten(grey, shade), [*flags, Flag.STAIN]
        lit = _even_out(grey, inspected, recipe)
    # Dirt counts as relief in the end, but has no say in the lighting or the threshold.
    dirt = soiling.find_dirt(lit.even, lit.counts, inspected) if guarded else None
    if dirt is not None:
        dirt = _within(dirt, inspected)
        inspected = leave_out(inspected, dirt)
        lit = _even_out(grey, inspected, recipe)
    metal, family = inspected, None
    if recipe.exclude.scratches:
        inspected, lit, family = _without_scratches(grey, lit, inspected, recipe)
    scratches = None if inspected is None or inspected is metal else _within(~inspected, metal)
    if dirt is not None and inspected is not None:
        inspected = None if (inspected | dirt).all() else inspected | dirt
        lit = replace(lit, counts=histogram(lit.even, inspected))
    masks = Segmentation(np.empty(0, bool), inspected, lit.even, lit.counts, lit.levels)
    masks = replace(masks, unsmoothed=lit.unsmoothed, flags=tuple(flags))
    masks = replace(masks, dirt=dirt, scratches=scratches, family=family)
    if recipe.threshold.method in AUTOMATIC:
        return by_levels(masks, lit.levels)
    dark, share, doubt = _chosen_threshold(grey, lit.even, lit.levels, inspected, recipe)
    return replace(masks, relief=_within(dark, inspected), threshold=share, uncertainty=doubt)


def by_levels(masks: Segmentation, levels: Levels) -> Segmentation:
    """Apply a threshold to the evenly lit image."""
    return replace(
        masks,
        relief=_within(masks.even < math.ceil(levels.threshold), masks.inspected),
        levels=levels,
        threshold=None if levels.relief is None else levels.threshold / METAL,
        uncertainty=threshold.sensitivity(masks.counts, levels.threshold, levels.contrast),
    )


def leave_out(inspected: Mask | None, area: Mask | None) -> Mask | None:
    """Take an area out of the inspected one."""
    if area is None:
        return inspected
    rest = _within(~area, inspected)
    if not rest.any():
        raise DataError("nothing is left to inspect. Check the image, the region and the exclusions.")
    return rest


def _chosen_area(grey: Grey, recipe: Recipe, context: ImageContext) -> Mask | None:
    """The area that the user and the file's metadata leave in."""
    height, width = grey.shape
    left, top, across, down = recipe.image.region_px or (0, 0, width, height)
    if left + across > width or top + down > height:
        raise DataError(
            f"the recipe's image.region_px reaches outside this image of {width}×{height} pixels. "
            "Correct the region."
        )
    bottom = min(top + down, height - context.data_bar_rows * recipe.exclude.bars)
    inspected = None
    if (across, bottom - top) != (width, height):
        outside = np.ones(grey.shape, bool)
        outside[top:bottom, left : left + across] = False
        inspected = leave_out(None, outside)
    if context.left_out is not None:
        eight_bits.require_same_size(context.left_out, grey, "exclusion mask")
    return leave_out(inspected, context.left_out)


def _without_scratches(
    grey: Grey, lit: _Evened, inspected: Mask | None, recipe: Recipe
) -> tuple[Mask | None, _Evened, Mask | None]:
    """Leave out the scratches. Also returns any family of lines across the frame that was kept."""
    keep_families, family = recipe.threshold.method == "footprint", None
    for _ in range(SCRATCH_PASSES):
        length = recipe.exclude.scratch_length
        lines, kept = find_scratches(lit.even, lit.levels, inspected, length, keep_families)
        family = kept if family is None else family
        if lines is None:
            break
        inspected, before = leave_out(inspected, lines), lit.levels
        counts = histogram(lit.even, inspected)
        lit = replace(lit, counts=counts, levels=threshold.find_levels(counts))
        if lit.levels.contrast > PALER * before.contrast:
            break
        lit = _even_out(grey, inspected, recipe)
    return inspected, lit, family


def _even_out(grey: Grey, inspected: Mask | None, recipe: Recipe) -> _Evened:
    """Correct the lighting, and smooth only as far as the noise demands."""

    def attempt(image: Grey) -> _Evened:
        field = lighting.estimate_lighting(image, inspected)
        if not recipe.lighting.correct:
            field = np.full_like(field, np.median(field))
        even = lighting.flatten(image, field)
        counts = histogram(even, inspected)
        return _Evened(even, counts, threshold.find_levels(counts), even)

    lit = attempt(grey)
    tolerable = max(lit.levels.contrast / 2, threshold.MIN_DEPTH * METAL) / NOISE_MARGIN
    # A Gaussian of width σ divides white noise by 2σ√π.
    blur_px = lit.levels.noise / tolerable / (2 * math.sqrt(math.pi))
    if blur_px < BLUR_RANGE_PX[0] or recipe.threshold.method not in AUTOMATIC:
        return lit
    smooth = np.asarray(cv2.GaussianBlur(grey, (0, 0), min(blur_px, BLUR_RANGE_PX[1])), np.uint8)
    return replace(attempt(smooth), unsmoothed=lit.even)


def _chosen_threshold(
    grey: Grey, even: Grey, levels: Levels, inspected: Mask | None, recipe: Recipe
) -> tuple[Mask, float, float]:
    """The dark pixels, the threshold in the recipe's units, and the uncertainty of D."""
    settings = recipe.threshold
    image, scale = (even, METAL) if recipe.lighting.correct else (grey, 255)
    if recipe.lighting.stretch_percent is not None:
        image, scale = lighting.stretch(image, recipe.lighting.stretch_percent, inspected), 255
    counts = histogram(image, inspected)
    if settings.method == "local":
        local = threshold.sauvola_levels(image, settings.window_px, settings.sauvola_k)
        dark, level = image < local, float(local.mean())
    else:
        level = threshold.otsu_level(counts) if settings.level is None else settings.level * scale
        dark = image < math.ceil(level)
    return dark, level / scale, threshold.sensitivity(counts, level, levels.contrast)


def _within(mask: Mask, inspected: Mask | None) -> Mask:
    return mask if inspected is None else mask & inspected
