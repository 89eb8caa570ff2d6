"""From a grey image to the masks of relief and of the inspected area."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.errors import DataError
from relief.micrograph import lighting, threshold
from relief.micrograph.records import Grey, Mask
from relief.micrograph.threshold import Levels
from relief.recipe import Recipe

NOISE_MARGIN = 5  # wanted distance from metal to threshold, in standard deviations of noise
BLUR_RANGE_PX = (0.4, 1.5)  # a weaker blur does nothing, and a stronger one erases slip bands
NOISE_ONLY_D = 0.02  # a chosen threshold that finds this much where `auto` finds none is splitting noise


@dataclass(frozen=True)
class Segmentation:
    """`inspected` is None when the whole frame counts. `even` is the evenly lit image."""

    relief: Mask
    inspected: Mask | None
    even: Grey
    threshold: float | None = None
    uncertainty: float = 0.0
    flags: tuple[str, ...] = ()


def segment(image: NDArray, white: float, recipe: Recipe) -> Segmentation:
    """Find the relief in a 2-D image whose full scale is `white`. Specks are still in the mask."""
    inspected = _region(image.shape, recipe)
    grey = to_grey(image, white, keep_scale=not recipe.lighting.correct)
    if _is_two_tone(grey):
        return _take_as_mask(grey, inspected)
    even, levels = _even_out(grey, inspected, recipe)
    if recipe.threshold.method != "auto":
        return _chosen_threshold(grey, even, levels, inspected, recipe)
    doubt = threshold.sensitivity(lighting.histogram(even, inspected), levels.threshold, levels.contrast)
    relief = _within(even < math.ceil(levels.threshold), inspected)
    share = None if levels.relief is None else levels.threshold / lighting.METAL
    return Segmentation(relief, inspected, even, share, doubt)


def to_grey(image: NDArray, white: float, keep_scale: bool = False) -> Grey:
    """Convert to 8 bits. Unless `keep_scale`, a dim deep image is brightened first, to keep its detail."""
    if image.dtype == np.uint8 and white == 255:
        return image
    top = white if keep_scale else float(np.quantile(lighting.sample(image), 0.999)) * 1.1
    return np.asarray(cv2.convertScaleAbs(image, alpha=255 / (min(top, white) or white)), np.uint8)


def _region(shape: tuple[int, ...], recipe: Recipe) -> Mask | None:
    if recipe.image.region_px is None:
        return None
    left, top, width, height = recipe.image.region_px
    if left + width > shape[1] or top + height > shape[0]:
        raise DataError(
            f"the recipe's image.region_px reaches outside this image of {shape[1]}×{shape[0]} pixels. "
            "Correct the region."
        )
    region = np.zeros(shape, bool)
    region[top : top + height, left : left + width] = True
    return region


def _is_two_tone(grey: Grey) -> bool:
    if np.unique(grey[grey.shape[0] // 2]).size > 2:
        return False
    tones = np.flatnonzero(lighting.histogram(grey))
    if tones.size == 1:
        return tones[0] in (0, 255)
    return tones.size == 2 and tones[0] < tones[1] / 2


def _take_as_mask(grey: Grey, inspected: Mask | None) -> Segmentation:
    darkest, brightest = int(grey.min()), int(grey.max())
    relief = _within(grey < max(brightest, 1), inspected)
    flags = ("mask_input", "uniform") if darkest == brightest else ("mask_input",)
    return Segmentation(relief, inspected, grey, flags=flags)


def _even_out(grey: Grey, inspected: Mask | None, recipe: Recipe) -> tuple[Grey, Levels]:
    """Correct the lighting, and smooth only as far as the noise demands."""

    def attempt(image: Grey) -> tuple[Grey, Levels]:
        field = lighting.estimate_lighting(image, inspected)
        even = lighting.flatten(
            image, field if recipe.lighting.correct else np.full_like(field, field.mean())
        )
        return even, threshold.find_levels(lighting.histogram(even, inspected))

    even, levels = attempt(grey)
    tolerable = max(levels.contrast / 2, threshold.MIN_DEPTH * lighting.METAL) / NOISE_MARGIN
    # A Gaussian of width σ divides white noise by 2σ√π.
    blur_px = levels.noise / tolerable / (2 * math.sqrt(math.pi))
    if blur_px < BLUR_RANGE_PX[0] or recipe.threshold.method != "auto":
        return even, levels
    return attempt(np.asarray(cv2.GaussianBlur(grey, (0, 0), min(blur_px, BLUR_RANGE_PX[1])), np.uint8))


def _chosen_threshold(
    grey: Grey, even: Grey, levels: Levels, inspected: Mask | None, recipe: Recipe
) -> Segmentation:
    settings = recipe.threshold
    image, scale = (even, lighting.METAL) if recipe.lighting.correct else (grey, 255)
    if recipe.lighting.stretch_percent is not None:
        image, scale = lighting.stretch(image, recipe.lighting.stretch_percent, inspected), 255
    counts = lighting.histogram(image, inspected)
    if settings.method == "local":
        local = threshold.sauvola_levels(image, settings.window_px, settings.sauvola_k)
        dark, level = image < local, float(local.mean())
    else:
        level = threshold.otsu_level(counts) if settings.level is None else settings.level * scale
        dark = image < math.ceil(level)
    relief = _within(dark, inspected)
    plausible = 0 if levels.relief is None else np.count_nonzero(_within(even < levels.threshold, inspected))
    in_noise = np.count_nonzero(relief) > NOISE_ONLY_D * counts.sum() + 3 * plausible
    doubt = threshold.sensitivity(counts, level, levels.contrast)
    flags = ("threshold_in_noise",) if in_noise else ()
    return Segmentation(relief, inspected, even, level / scale, doubt, flags)


def _within(mask: Mask, inspected: Mask | None) -> Mask:
    return mask if inspected is None else mask & inspected
