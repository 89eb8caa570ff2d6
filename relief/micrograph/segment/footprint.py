"""From the dark area to the footprint: all the area that relief occupies, pale and mottled parts included."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import histogram
from relief.micrograph.records import Grey, Mask
from relief.micrograph.scaling import reduce, square
from relief.micrograph.segment import detail
from relief.micrograph.segment.cracks import find_cracks
from relief.micrograph.segment.dark_area import Segmentation
from relief.micrograph.segment.network import STRIDE, look_at

SOME_RELIEF = 0.005  # below this D there are too few edges to judge focus or contrast by
USUAL_MARKS = 0.025  # of well polished metal, a threshold may mark this much
# The dark area takes over from the network's answer step by step, between the two ends of each range.
UNPOLISHED = (0.12, 0.32)  # share of the picture whose ground is too textured to tell relief from
# That share weighs more if even the quietest metal varies much, or if much is dark that is not relief.
NOISY_METAL, DARK_GROUND, MOST_WEIGHT = (8.0, 14.0), (0.07, 0.12), 3
SOLID = (0.25, 0.5)  # share of the relief that is plain dark shapes, for which a threshold is exact
SURELY_SOLID = (0.55, 0.75)  # only then does the threshold's uncertainty take over too
ALIKE = (0.5, 0.7)  # the smaller of the two areas over the larger; else they are not of the same shapes
MOSTLY_RELIEF = (0.72, 0.85)  # of D; too little clear metal is left to read the lighting from
PATCH, IN_PATCH = square(3), 0.65  # a slip line lies, for this share of it, in relief so many squares wide
# A wide aperture shows relief pale and narrow, and a narrow one dark and spread. So the chance that a pixel
# needs rises with the share of the relief that is dark, as fitted on simulated views of one surface.
DARK_SHARE, DECIDING_CHANCE = (0.3, 1.0), (0.43, 0.54)
# The standard uncertainty of D has shares of three areas.
LEAST_UNCERTAINTY, OUTLINE_DOUBT = 0.002, 0.024  # times √D, the second is its floor however sure the network
HESITANT_SHARE = 0.085  # where the network hesitates; along outlines its errors mostly cancel
BROAD, BROAD_SHARE = square(3), 0.28  # where it does so across several squares, as on an unknown texture
GAP, GAP_SHARE = square(5), 0.3  # between marks, if it cannot tell whether they are plain or a texture
WIDE_UNCERTAINTY = 0.1  # a third of a life

_HESITATION = np.rint(4 * np.arange(256) * (1 - np.arange(256) / 255)).astype(np.uint8)


class Look(Enum):
    """What kind of picture it mostly is."""

    ROUGH = auto()  # mottled relief on polished metal
    CLEAR = auto()  # polished metal, with at most dust and polishing marks
    SOLID = auto()  # plain dark shapes on a clean ground
    UNPOLISHED = auto()  # texture everywhere


@dataclass(frozen=True)
class Footprint:
    """The masks, with the thresholded one as `dark`, and what was seen on the way to them."""

    masks: Segmentation
    look: Look
    is_mottled: bool
    oversampling: float


def find_footprint(dark: Segmentation) -> Footprint:
    """Find the footprint in an image that has been evenly lit and thresholded."""
    even, inspected = dark.even if dark.unsmoothed is None else dark.unsmoothed, dark.inspected
    factor = detail.oversampling(even, inspected)
    small = detail.resample(even, factor)
    counted = None if inspected is None else _resized(inspected, small.shape)
    quiet = detail.quiet_level(small, counted)
    chances = look_at(small, quiet)

    D = _mean(chances.relief > 127, counted)
    D_dark = np.count_nonzero(dark.relief) / dark.counts.sum()
    squares = None if counted is None else _resized(counted, chances.solid.shape)
    covered = _averaged(chances.relief, chances.solid.shape) > 127
    solid_share = _mean(chances.solid, covered if squares is None else covered & squares) / 255
    textured = _mean(chances.unpolished, squares) / 255
    # A few small marks are too little to show a texture.
    solid = max(_ramp(solid_share, SOLID), 1 - _ramp(D, (0.2 * SOME_RELIEF, SOME_RELIEF)))
    weight = MOST_WEIGHT ** max(_ramp(quiet, NOISY_METAL), _ramp(D_dark - D, DARK_GROUND))
    unpolished = _ramp(textured * weight, UNPOLISHED)
    plain = solid * _ramp(min(D, D_dark) / max(D, D_dark, 1e-9), ALIKE)
    by_threshold, sure = max(plain, unpolished), plain * _ramp(solid_share, SURELY_SOLID)

    # Much that is dark, yet was not taken for relief, may be relief of a kind unknown to the network.
    doubt = math.hypot(_doubt(chances.relief, counted, solid_share), max(D_dark - D - USUAL_MARKS, 0) / 2)
    doubt = max(doubt, OUTLINE_DOUBT * math.sqrt(D))
    deciding = float(np.interp(D_dark / max(D, 1e-9), DARK_SHARE, DECIDING_CHANCE))
    uncertainty = math.hypot(
        (1 - sure) * doubt + sure * dark.uncertainty,
        math.sqrt(max(by_threshold * (1 - by_threshold), unpolished)) * (D - D_dark),
        WIDE_UNCERTAINTY * max(unpolished, (1 - plain) * _ramp(D, MOSTLY_RELIEF)),
    )
    if unpolished > 0.5:
        look = Look.UNPOLISHED
    else:
        look = Look.SOLID if plain > 0.5 else Look.ROUGH if D >= SOME_RELIEF else Look.CLEAR
    if look is Look.ROUGH:
        dark = _with_slip_lines(dark, covered)
    masks = replace(
        dark,
        relief=_blend(chances.relief, deciding, dark, by_threshold),
        dark=dark.relief,
        crack=_cracks(chances.crack, dark),
        uncertainty=uncertainty,
    )
    return Footprint(masks, look, solid < 0.5, factor)


def _doubt(chances: Grey, counted: Mask | None, solid_share: float) -> float:
    """The standard uncertainty of the network's D."""
    shape = tuple(math.ceil(side / STRIDE) for side in chances.shape)
    squares = None if counted is None else _resized(counted, shape)
    hesitation = _averaged(cv2.LUT(chances, _HESITATION), shape)
    covered = (_averaged(chances, shape) > 127).view(np.uint8)
    gaps = _mean(cv2.morphologyEx(covered, cv2.MORPH_CLOSE, GAP) - covered, squares)
    return math.hypot(
        LEAST_UNCERTAINTY,
        HESITANT_SHARE * _mean(hesitation, squares) / 255,
        BROAD_SHARE * _mean(cv2.erode(hesitation, BROAD), squares) / 255,
        GAP_SHARE * gaps * 4 * solid_share * (1 - solid_share),
    )


def _with_slip_lines(dark: Segmentation, covered: Mask) -> Segmentation:
    """Take back the long lines that keep within patches of relief. A scratch crosses clear metal too."""
    if dark.scratches is None and dark.family is None:
        return dark
    patches = _resized(cv2.morphologyEx(covered.view(np.uint8), cv2.MORPH_OPEN, PATCH) > 0, dark.even.shape)
    if dark.family is not None and patches[dark.family].mean() > IN_PATCH:
        dark = replace(dark, family=None)
    if dark.scratches is None or dark.inspected is None or dark.levels is None:
        return dark
    lines = cv2.connectedComponents(dark.scratches.view(np.uint8), ltype=cv2.CV_16U)[1][dark.scratches]
    is_slip = np.bincount(lines, patches[dark.scratches]) > IN_PATCH * np.bincount(lines)
    if not is_slip.any():
        return dark
    slip = np.zeros_like(dark.scratches)
    slip[dark.scratches] = is_slip[lines.astype(int)]
    inspected, relief = dark.inspected | slip, dark.relief | (slip & (dark.even < dark.levels.threshold))
    return replace(dark, relief=relief, inspected=inspected, counts=histogram(dark.even, inspected))


def _blend(chances: Grey, deciding: float, dark: Segmentation, by_threshold: float) -> Mask:
    """The network's mask at 0 and the dark area at 1. In between, pixels change sides one by one."""
    if by_threshold == 1:
        return dark.relief
    votes = cv2.resize(chances, dark.even.shape[::-1])
    if by_threshold and dark.levels:
        depths = (math.ceil(dark.levels.threshold) - 0.5 - np.arange(256)) / max(dark.levels.contrast, 1)
        darkness = cv2.LUT(dark.even, np.rint(255 * (0.5 + depths).clip(0, 1)).astype(np.uint8))
        votes = cv2.addWeighted(votes, 1 - by_threshold, darkness, by_threshold, 0)
    relief = np.asarray(votes > int(255 * (deciding + by_threshold * (0.5 - deciding))))
    return relief if dark.inspected is None else relief & dark.inspected


def _cracks(chances: Grey, dark: Segmentation) -> Mask | None:
    if dark.inspected is not None:
        # A stretch of a crack may be straight enough to have been left out as a scratch.
        metal = dark.inspected if dark.scratches is None else dark.inspected | dark.scratches
        chances = chances * _resized(metal, chances.shape)
    found = find_cracks(chances)
    return None if found is None else _resized(found, dark.even.shape)


def _resized(mask: Mask, shape: tuple[int, ...]) -> Mask:
    if mask.shape == shape:
        return mask
    return np.asarray(cv2.resize(mask.view(np.uint8) * np.uint8(255), shape[::-1]) > 127)


def _ramp(value: float, ends: tuple[float, float]) -> float:
    return float(np.interp(value, ends, (0, 1)))


def _averaged(plane: NDArray, shape: tuple[int, ...]) -> NDArray:
    while plane.shape[0] % (2 * shape[0]) == 0 and plane.shape[1] % (2 * shape[1]) == 0:
        plane = reduce(plane, 2)
    return cv2.resize(plane, shape[::-1], interpolation=cv2.INTER_AREA)


def _mean(plane: NDArray, where: Mask | None) -> float:
    return cv2.mean(plane.view(np.uint8), None if where is None else where.view(np.uint8))[0]
