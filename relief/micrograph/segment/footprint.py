"""From the dark area to the footprint: all the area that relief occupies, pale and mottled parts included."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import cv2
import numpy as np

from relief.micrograph.records import Grey, Mask
from relief.micrograph.segment import detail
from relief.micrograph.segment.cracks import find_cracks
from relief.micrograph.segment.dark_area import Segmentation
from relief.micrograph.segment.network import look_at

SOME_RELIEF = 0.005  # below this D there are too few edges to judge focus or contrast by
USUAL_MARKS = 0.025  # of well polished metal, a threshold may mark this much
UNPOLISHED = 0.5  # share of the ground that the network finds too textured
# Less will do if even the quietest metal varies by so many grey levels, which no polished metal does.
UNPOLISHED_IF_NOISY, NOISY_METAL = 0.1, 12.0
MOSTLY_RELIEF = 0.8  # above this D, too little clear metal is left to read the lighting from
SOME_ROUGH = 0.35  # of the relief; under the narrowest aperture, rough relief still has twice this
# Plain shapes keep their thresholded area, which is exact for them, if the network finds about as much.
LIKE_DARK = (0.4, 1.3)  # times the dark area
LIKE_FEW_MARKS = (0.8, 1.3)  # where so little is dark, the rest is dust and polishing marks
SLACK = 0.002  # of the frame
# A narrow aperture or poor focus spreads the relief's image, and shows as ripples on clear metal. The odds
# that a pixel needs rise with them, as fitted on simulated views of one surface. In grey levels:
USUAL_RIPPLE, MOST_RIPPLE, RIPPLE_POWER = 1.8, 8.0, 0.4
# The standard uncertainty of D, fitted on simulated scenes that the network was not trained on.
LEAST_UNCERTAINTY = 0.002
DOUBT_SHARE = 0.115  # of the area over which the network hesitates
WIDE_UNCERTAINTY = 0.1  # a third of a life


class Look(Enum):
    """What kind of picture it is."""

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

    relief = _resized(chances.relief, even.shape, _deciding_chance(quiet))
    if inspected is not None:
        relief &= inspected
    area = even.size if inspected is None else np.count_nonzero(inspected)
    D, D_dark = (float(np.count_nonzero(mask) / area) for mask in (relief, dark.relief))
    # Averaging over its squares gives the chance of relief where the kinds of surface are known.
    size = chances.solid.shape[::-1]
    covered = np.asarray(cv2.resize(chances.relief, size, interpolation=cv2.INTER_AREA), np.uint8)
    weights = np.float32(1) if counted is None else _resized(counted, covered.shape).astype(np.float32)
    rough = _mean(~chances.solid, (covered > 127) * weights) / 255
    unpolished = _mean(chances.unpolished, ~covered * weights) / 255
    least, most = LIKE_FEW_MARKS if D_dark < USUAL_MARKS else LIKE_DARK

    if unpolished > (UNPOLISHED_IF_NOISY if quiet > NOISY_METAL else UNPOLISHED):
        look, relief, uncertainty = Look.UNPOLISHED, dark.relief, abs(D - D_dark)
    elif rough < SOME_ROUGH and least * D_dark <= D <= most * D_dark + SLACK:
        look, relief, uncertainty = Look.SOLID, dark.relief, dark.uncertainty
    else:
        look = Look.ROUGH if D >= SOME_RELIEF else Look.CLEAR
        # Much that is dark, yet was not taken for relief, may be relief of a kind unknown to the network.
        uncertainty = math.hypot(_uncertainty(chances.relief, counted), max(D_dark - D - USUAL_MARKS, 0) / 2)
    has_clear_metal = look is not Look.UNPOLISHED and (look is Look.SOLID or D < MOSTLY_RELIEF)
    masks = replace(
        dark,
        relief=relief,
        dark=dark.relief,
        crack=_cracks(chances.crack, dark),
        uncertainty=float(uncertainty if has_clear_metal else max(uncertainty, WIDE_UNCERTAINTY)),
    )
    return Footprint(masks, look, rough >= SOME_ROUGH, factor)


def _deciding_chance(quiet: float) -> float:
    """The chance above which a pixel is relief."""
    odds = (min(max(quiet, USUAL_RIPPLE), MOST_RIPPLE) / USUAL_RIPPLE) ** RIPPLE_POWER
    return odds / (1 + odds)


def _uncertainty(chances: Grey, counted: Mask | None) -> float:
    counts = cv2.calcHist(
        [chances], [0], None if counted is None else counted.view(np.uint8), [256], [0, 256]
    )
    chance = np.arange(256) / 255
    return math.hypot(LEAST_UNCERTAINTY, DOUBT_SHARE * _mean(4 * chance * (1 - chance), counts.ravel()))


def _cracks(chances: Grey, dark: Segmentation) -> Mask | None:
    if dark.inspected is not None:
        # A stretch of a crack may be straight enough to have been left out as a scratch.
        metal = dark.inspected if dark.scratches is None else dark.inspected | dark.scratches
        chances = chances * _resized(metal, chances.shape)
    found = find_cracks(chances)
    return None if found is None else _resized(found, dark.even.shape)


def _resized(plane: Grey | Mask, shape: tuple[int, ...], least: float = 0.5) -> Mask:
    """A mask, or the chances above `least`, on another grid."""
    levels = plane.view(np.uint8) * np.uint8(255) if plane.dtype == bool else plane.view(np.uint8)
    return np.asarray(cv2.resize(levels, shape[::-1]) > int(255 * least))


def _mean(values: np.ndarray, weights: np.ndarray) -> float:
    return float(np.sum(values * weights) / max(np.sum(weights), 1e-9))
