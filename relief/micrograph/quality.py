"""Judges whether an image can support its D."""

import math

import numpy as np
from numpy.typing import NDArray

from relief.micrograph.blankness import false_blank
from relief.micrograph.features.clusters import perimeter_of
from relief.micrograph.levels import EDGES, GLARING, cumulative
from relief.micrograph.segment.dark_area import AUTOMATIC, Segmentation
from relief.micrograph.segment.footprint import SOME_RELIEF, USUAL_MARKS, Footprint, Look
from relief.micrograph.threshold import Levels
from relief.notes import Flag
from relief.recipe import Recipe

EXPOSURE_SAMPLES = 100  # a side
CLIPPED = 0.1  # share of the metal at full scale above which faint relief may be lost
UNDEREXPOSED = 0.2  # of full scale, which leaves relief about 25 grey levels
MIN_CONTRAST = 0.16  # of the metal's brightness; below it the threshold nears its least depth
MIN_CONTRAST_TO_NOISE = 5.5  # below this, noise keeps the threshold from its half-way level
MAX_BLANK_NOISE = 0.05  # of the metal's brightness; more could be a mixture of metal and faint relief
MAX_BLUR = 3.0 / 800  # Gaussian sigma, as a share of the frame's side; 3 px in any smaller frame
MIN_MOTTLED_CONTRAST, MOTTLED_BLUR = 0.07, 1.15  # the two limits for mottled relief; the second is a factor
MID_BAND = 0.15  # of the contrast, each side of the threshold
MID_BAND_SIGMAS = 0.7706  # the width of that band across an edge with a Gaussian blur
MAX_UNCERTAINTY = 0.03  # of D, which is a tenth of a life
MOSTLY = 0.5
BRIGHT_ABOVE = 1.15  # times the metal's brightness
BRIGHT_SHARE = 0.01
BRIGHT_TO_DARK = 0.2  # with more bright pixels than this for each dark one, D is meaningless
NOISE_ONLY_D = 0.02  # a chosen threshold that finds this much more than `auto` is splitting noise
HIDDEN_DEPTH = 0.015  # of the metal's brightness; less is left over from lighting
HIDDEN_SHARE = 0.02  # this much darker than noise explains, yet too faint to mark, may be relief
MOST_POLISH = 0.06  # where the network sees no relief, pits and streaks may darken this much


def judge(
    image: NDArray,
    white: float,
    masks: Segmentation,
    seen: Footprint | None,
    recipe: Recipe,
) -> list[Flag]:
    """Return the flags of an image with full scale `white`. `masks` are of its dark area."""
    region = recipe.image.region_px
    chosen_px = image.size if region is None else region[2] * region[3]
    is_unpolished = seen is not None and seen.look is Look.UNPOLISHED
    is_flat = np.count_nonzero(masks.counts) == 1
    checks = {Flag.UNIFORM: is_flat, Flag.MOSTLY_EXCLUDED: masks.counts.sum() < MOSTLY * chosen_px}
    if masks.levels is None:
        checks[Flag.MASK_INPUT] = True
    else:
        final = seen.masks if seen else masks
        checks |= _exposure(image, white, final, recipe.image.dark_field)
        checks |= _sharpness(masks, masks.levels, seen, recipe)
        # Without clear metal, this flag would say the same again with the wrong advice.
        checks[Flag.UNCERTAIN] = final.uncertainty > MAX_UNCERTAINTY and not is_unpolished
        is_lost = seen is not None and seen.look is Look.ROUGH and checks[Flag.UNCERTAIN]
        checks |= _polarity(masks, masks.levels, seen, checks[Flag.OUT_OF_FOCUS] or is_lost)
        D_dark = np.count_nonzero(masks.relief) / masks.counts.sum()
        checks[Flag.THRESHOLD_IN_NOISE] = NOISE_ONLY_D + 3 * _standing_out(masks, masks.levels) < D_dark
        if _looks_blank(final) and (fault := false_blank(image, white, masks.inspected)):
            checks[fault] = True
    if seen:
        checks[Flag.PARALLEL_LINES] = seen.masks.family is not None
        checks |= {Flag.NO_CLEAR_METAL: is_unpolished, Flag.POSSIBLE_CRACK: seen.masks.crack is not None}
    return [flag for flag, raised in checks.items() if raised]


def _looks_blank(masks: Segmentation) -> bool:
    return bool(np.count_nonzero(masks.relief) < USUAL_MARKS * masks.counts.sum())


def _standing_out(masks: Segmentation, levels: Levels) -> float:
    """The share of the inspected area below the automatic threshold."""
    return float(masks.counts[: math.ceil(levels.threshold)].sum() / masks.counts.sum())


def _sharpness(
    masks: Segmentation, levels: Levels, seen: Footprint | None, recipe: Recipe
) -> dict[Flag, bool]:
    """Whether contrast and focus are enough to tell relief by."""
    limit_px, stands_out = MAX_BLUR * max(math.sqrt(masks.even.size), 800), _standing_out(masks, levels)
    has_edges = (
        recipe.threshold.method in AUTOMATIC
        and np.count_nonzero(masks.relief) >= SOME_RELIEF * masks.counts.sum()
    )
    if seen and seen.look is Look.ROUGH and seen.is_mottled:
        # Mottled relief is pale and has no sharp edges, however good the picture.
        is_faint = levels.contrast < MIN_MOTTLED_CONTRAST * levels.metal and not _looks_blank(seen.masks)
        is_pale = has_edges and levels.contrast < MIN_CONTRAST * levels.metal
        is_smeared = is_pale and blur_px(masks, levels) > MOTTLED_BLUR * limit_px
        return {Flag.LOW_CONTRAST: is_faint, Flag.OUT_OF_FOCUS: seen.oversampling > limit_px or is_smeared}
    is_polish = seen and stands_out < MOST_POLISH and _looks_blank(seen.masks)
    if stands_out < SOME_RELIEF or is_polish:
        most = HIDDEN_SHARE if seen is None else MOST_POLISH
        may_hide = stands_out < SOME_RELIEF and _may_hide_relief(masks.counts, levels, most)
        return {Flag.RELIEF_UNSEEN: may_hide, Flag.LOW_CONTRAST: may_hide, Flag.OUT_OF_FOCUS: False}
    return {
        Flag.LOW_CONTRAST: levels.contrast
        < max(MIN_CONTRAST * levels.metal, MIN_CONTRAST_TO_NOISE * levels.noise),
        Flag.OUT_OF_FOCUS: has_edges and blur_px(masks, levels) > limit_px,
    }


def _polarity(
    masks: Segmentation, levels: Levels, seen: Footprint | None, is_blurred: bool
) -> dict[Flag, bool]:
    """Whether the relief seems to be the bright part of the picture."""
    shares, stands_out = masks.counts / masks.counts.sum(), _standing_out(masks, levels)
    bright = _bright_share(shares, levels)
    is_fringe = bright < stands_out and shares[GLARING:].sum() < bright / 2
    if seen and is_fringe and (seen.is_mottled or seen.look is Look.UNPOLISHED):
        bright = 0.0  # rough metal has bright fringes, though few and mild
    # Beside bright marks, dark patches without sharp edges are only lighting that was misread.
    is_bright = bright > (0 if is_blurred else BRIGHT_TO_DARK * stands_out)
    odd = bright > 0 or (stands_out > MOSTLY and _dark_is_smoother(shares, levels))
    return {Flag.BRIGHT_RELIEF: is_bright, Flag.MAYBE_DARK_FIELD: odd and not is_bright}


def _exposure(image: NDArray, white: float, masks: Segmentation, dark_field: bool) -> dict[Flag, bool]:
    grid = tuple(slice(None, None, max(1, side // EXPOSURE_SAMPLES)) for side in image.shape)
    # Judge by the bright class: the metal, or in dark field the relief.
    bright = masks.relief[grid] if dark_field else ~masks.relief[grid]
    values = image[grid][bright if masks.inspected is None else bright & masks.inspected[grid]]
    if values.size < SOME_RELIEF * bright.size:
        return {}
    return {
        Flag.OVEREXPOSED: not dark_field and bool(np.mean(values >= 0.995 * white) > CLIPPED),
        Flag.UNDEREXPOSED: bool(values.mean(dtype=float) < UNDEREXPOSED * white),
    }


def _may_hide_relief(counts: NDArray, levels: Levels, most: float) -> bool:
    """Whether an image without marked relief is lopsided toward dark, or too noisy to tell."""
    shares, reach = counts / counts.sum(), max(3 * levels.noise, HIDDEN_DEPTH * levels.metal)
    darker, brighter = (
        shares[: max(int(levels.metal - reach), 0)],
        shares[math.ceil(levels.metal + reach) + 1 :],
    )
    return bool(darker.sum() - brighter.sum() > most) or levels.noise > MAX_BLANK_NOISE * levels.metal


def blur_px(masks: Segmentation, levels: Levels) -> float:
    """The blur's Gaussian sigma, from the area of mid-grey that lies along each pixel of outline."""
    reach = MID_BAND * levels.contrast
    low, high = np.interp(
        [levels.threshold - reach, levels.threshold + reach], EDGES, cumulative(masks.counts)
    )
    return float(high - low) / max(perimeter_of(masks.relief, masks.inspected), 1) / MID_BAND_SIGMAS


def _bright_share(shares: NDArray, levels: Levels) -> float:
    """The share of pixels far brighter than what was taken for metal; 0 if noise or glints explain them."""
    far_above = shares[min(math.ceil(BRIGHT_ABOVE * levels.metal), 255) :].sum()
    just_above = shares[math.ceil(levels.metal) :].sum()
    # Noise puts about as much just below the metal as above it; bright features have no dark twin.
    expected = just_above * math.erfc((BRIGHT_ABOVE - 1) * levels.metal / (levels.noise * math.sqrt(2)))
    mirrored = shares[: int((2 - BRIGHT_ABOVE) * levels.metal)].sum()
    return float(far_above) if far_above > BRIGHT_SHARE + min(3 * expected, mirrored) else 0.0


def _dark_is_smoother(shares: NDArray, levels: Levels) -> bool:
    """Polished metal is the smoother class, so its peak is the higher one for its area."""
    peaks, split = np.convolve(shares, np.ones(7), "same"), math.ceil(levels.threshold)
    return bool(peaks[:split].max() * shares[split:].sum() > peaks[split:].max() * shares[:split].sum())
