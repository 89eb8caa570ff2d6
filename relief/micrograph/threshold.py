"""Finds the grey level that parts relief from clear metal on an evenly lit image."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import EDGES, METAL, Histogram, cumulative, metal_peak
from relief.micrograph.records import Grey

METAL_WINDOW = (METAL - 12, METAL + 30)  # where lighting correction leaves the metal's peak
MIN_DEPTH = 0.05  # nothing closer than this share to the metal's brightness is relief
FALSE_SHARE = 0.03  # at most this share of what is called relief may be expected from noise
# Blurred rims brighten a cluster's pixels, so its own level lies below their median. A mean over
# these quantiles ignores a little black dirt, and does not jump when there is more.
RELIEF_QUANTILES = np.linspace(0.1, 0.6, 11)
SURE_SIGMAS, SURE_SHARE = 4.5, 0.3  # sure relief is this far below the metal, or among its darkest
# Two clear classes settle in this many rounds. With more, a few black pores could drag the threshold down.
REFINEMENTS = 4
LEVEL_DOUBT = 0.05  # standard uncertainty of the threshold, as a share of the contrast


@dataclass(frozen=True)
class Levels:
    """Grey levels of an evenly lit image. `relief` is None when nothing stands out from the noise."""

    metal: float
    noise: float
    relief: float | None
    threshold: float

    @property
    def contrast(self) -> float:
        """Grey levels between metal and relief; 0 without relief."""
        return 0.0 if self.relief is None else self.metal - self.relief


def find_levels(counts: Histogram) -> Levels:
    """Put the threshold half-way between metal and relief, but never inside the metal's own noise.

    A blurred edge crosses the half-way level where the sharp one was, so D does not depend on focus.
    Unlike Otsu's rule, this does not assume that there are two classes.
    """
    metal, noise = metal_peak(counts, *METAL_WINDOW)
    below = cumulative(counts)
    depths = ((metal - EDGES) / (noise * math.sqrt(2))).tolist()
    from_noise = below[-1] * 0.5 * np.fromiter(map(math.erfc, depths), float)
    clear = (metal * (1 - MIN_DEPTH) >= EDGES) & (below > 0) & (from_noise <= FALSE_SHARE * below)
    if not clear.any():
        return Levels(metal, noise, None, 0.0)
    ceiling = threshold = relief = float(EDGES[clear][-1])
    # The tail of a textured metal must not pass for the relief's level, or the threshold follows it up.
    sure = max(metal - SURE_SIGMAS * noise, float(np.interp(SURE_SHARE * below[clear][-1], below, EDGES)))
    for _ in range(REFINEMENTS):
        darker = RELIEF_QUANTILES * np.interp(min(threshold, sure), EDGES, below)
        relief = float(np.interp(darker, below, EDGES).mean())
        threshold = min(ceiling, (metal + relief) / 2)
    return Levels(metal, noise, relief, threshold)


def otsu_level(counts: Histogram) -> float:
    """Otsu's threshold, from a histogram so that left-out pixels have no say."""
    dark = np.cumsum(counts)
    total = np.cumsum(counts * np.arange(256))
    between = (total[-1] * dark - total * dark[-1]) ** 2 / np.maximum(dark * (dark[-1] - dark), 1)
    best = np.flatnonzero(between == between.max())
    return float(best.mean()) + 0.5 if between.any() else 0.0


def sauvola_levels(grey: Grey, window_px: int, k: float) -> NDArray[np.float32]:
    """Each pixel's threshold by Sauvola and Pietikäinen, "Adaptive document image binarization"."""
    window = (window_px | 1,) * 2
    mean = cv2.boxFilter(grey, cv2.CV_32F, window)
    spread = np.sqrt(np.maximum(cv2.sqrBoxFilter(grey, cv2.CV_32F, window) - mean * mean, 0))
    return np.asarray(mean * (1 + k * (spread / 127.5 - 1)), np.float32)


def sensitivity(counts: Histogram, threshold: float, contrast: float) -> float:
    """Standard uncertainty of D from the doubt about the threshold."""
    step = LEVEL_DOUBT * max(contrast, 2 * MIN_DEPTH * METAL)
    below = cumulative(counts) / counts.sum()
    low, high = np.interp([threshold - step, threshold + step], EDGES, below)
    return float(high - low) / 2
