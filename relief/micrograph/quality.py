"""Judges whether an image can support its D. The flags are explained in `flags`."""

import math

import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import EDGES, cumulative
from relief.micrograph.records import Measurement
from relief.micrograph.segment import Segmentation
from relief.micrograph.threshold import Levels
from relief.recipe import Recipe

EXPOSURE_SAMPLES = 100  # a side
CLIPPED = 0.1  # share of the metal at full scale above which faint relief may be lost
UNDEREXPOSED = 0.2  # of full scale, which leaves relief about 25 grey levels
SOME_RELIEF = 0.005  # below this D there are too few edges to judge focus or contrast by
MIN_CONTRAST = 0.16  # of the metal's brightness; below it the threshold nears its least depth
MIN_CONTRAST_TO_NOISE = 5.5  # below this, noise keeps the threshold from its half-way level
MAX_BLANK_NOISE = 0.05  # of the metal's brightness; more could be a mixture of metal and faint relief
MAX_BLUR = 3.0 / 800  # Gaussian sigma, as a share of the frame's side; 3 px in any smaller frame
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


def judge(image: NDArray, white: float, masks: Segmentation, found: Measurement, recipe: Recipe) -> list[str]:
    """Return the flags of an image with full scale `white`."""
    region = recipe.image.region_px
    chosen = 1.0 if region is None else region[2] * region[3] / image.size
    is_flat = np.count_nonzero(masks.counts) == 1
    checks = {"uniform": is_flat, "mostly_excluded": 1 - found.excluded_fraction < MOSTLY * chosen}
    levels = masks.levels
    if levels is None:
        checks["mask_input"] = True
    else:
        shares = masks.counts / masks.counts.sum()
        stands_out = shares[: math.ceil(levels.threshold)].sum()
        checks |= _exposure(image, white, masks, recipe.image.dark_field)
        if stands_out < SOME_RELIEF:
            checks["relief_unseen"] = checks["low_contrast"] = _may_hide_relief(shares, levels)
        else:
            needed = max(MIN_CONTRAST * levels.metal, MIN_CONTRAST_TO_NOISE * levels.noise)
            checks["low_contrast"] = levels.contrast < needed
        checks["out_of_focus"] = recipe.threshold.method in ("auto", "footprint") and _is_blurred(masks, levels, found)
        checks["uncertain"] = found.D_uncertainty > MAX_UNCERTAINTY
        bright = _bright_share(shares, levels)
        # Beside bright marks, dark patches without sharp edges are only lighting that was misread.
        checks["bright_relief"] = bright > (0 if checks["out_of_focus"] else BRIGHT_TO_DARK * stands_out)
        odd = bright > 0 or (stands_out > MOSTLY and _dark_is_smoother(shares, levels))
        checks["maybe_dark_field"] = odd and not checks["bright_relief"]
        checks["threshold_in_noise"] = NOISE_ONLY_D + 3 * stands_out < found.D
    return [flag for flag, raised in checks.items() if raised]


def _exposure(image: NDArray, white: float, masks: Segmentation, dark_field: bool) -> dict[str, bool]:
    grid = tuple(slice(None, None, max(1, side // EXPOSURE_SAMPLES)) for side in image.shape)
    # Judge by the bright class: the metal, or in dark field the relief.
    bright = masks.relief[grid] if dark_field else ~masks.relief[grid]
    values = image[grid][bright if masks.inspected is None else bright & masks.inspected[grid]]
    if values.size < SOME_RELIEF * bright.size:
        return {}
    return {
        "overexposed": not dark_field and bool(np.mean(values >= 0.995 * white) > CLIPPED),
        "underexposed": bool(values.mean(dtype=float) < UNDEREXPOSED * white),
    }


def _may_hide_relief(shares: NDArray, levels: Levels) -> bool:
    """Whether an image without marked relief is lopsided toward dark, or too noisy to tell."""
    reach = max(3 * levels.noise, HIDDEN_DEPTH * levels.metal)
    darker, brighter = (
        shares[: max(int(levels.metal - reach), 0)],
        shares[math.ceil(levels.metal + reach) + 1 :],
    )
    return bool(darker.sum() - brighter.sum() > HIDDEN_SHARE) or levels.noise > MAX_BLANK_NOISE * levels.metal


def blur_px(masks: Segmentation, levels: Levels, perimeter_px: float) -> float:
    """The blur's Gaussian sigma, from the area of mid-grey that lies along each pixel of outline."""
    reach = MID_BAND * levels.contrast
    low, high = np.interp(
        [levels.threshold - reach, levels.threshold + reach], EDGES, cumulative(masks.counts)
    )
    return float(high - low) / max(perimeter_px, 1) / MID_BAND_SIGMAS


def _is_blurred(masks: Segmentation, levels: Levels, found: Measurement) -> bool:
    limit_px = MAX_BLUR * max(math.sqrt(masks.even.size), 800)
    return found.D >= SOME_RELIEF and blur_px(masks, levels, found.clusters.perimeter_px) > limit_px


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
