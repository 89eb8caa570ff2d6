"""Finds the grey level that parts relief from clear metal on an evenly lit image."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.lighting import METAL
from relief.micrograph.records import Grey

Histogram = NDArray[np.float64]

METAL_WINDOW = (METAL - 12, METAL + 30)  # where lighting correction leaves the metal's peak
PEAK_SMOOTHING = 2.5  # grey levels; bridges the gaps that gain leaves in a dim image's histogram
MIN_DEPTH = 0.05  # nothing closer than this share to the metal's brightness is relief
FALSE_SHARE = 0.03  # at most this share of what is called relief may be expected from noise
# Blurred rims brighten a cluster's pixels, so its own level lies below their median.
RELIEF_QUANTILE = 0.4
LEVEL_DOUBT = 0.05  # standard uncertainty of the threshold, as a share of the contrast
ONE_SIGMA = 0.6827  # share of a half-normal distribution within one standard deviation

_EDGES = np.arange(257) - 0.5
_erfc = np.vectorize(math.erfc)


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
    metal, noise = _metal_peak(counts)
    below = np.concatenate([[0.0], np.cumsum(counts)])
    from_noise = below[-1] * 0.5 * _erfc((metal - _EDGES) / (noise * math.sqrt(2)))
    clear = (metal * (1 - MIN_DEPTH) >= _EDGES) & (below > 0) & (from_noise <= FALSE_SHARE * below)
    if not clear.any():
        return Levels(metal, noise, None, 0.0)
    ceiling = threshold = relief = float(_EDGES[clear][-1])
    for _ in range(50):
        darker = RELIEF_QUANTILE * np.interp(threshold, _EDGES, below)
        relief = float(np.interp(darker, below, _EDGES))
        previous, threshold = threshold, min(ceiling, (metal + relief) / 2)
        if abs(threshold - previous) < 0.05:
            break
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
    below = np.concatenate([[0.0], np.cumsum(counts)]) / counts.sum()
    low, high = np.interp([threshold - step, threshold + step], _EDGES, below)
    return float(high - low) / 2


def _metal_peak(counts: Histogram) -> tuple[float, float]:
    """The metal's level and standard deviation. Relief is darker, so the bright flank is pure metal."""
    smooth = cv2.GaussianBlur(counts[:255, None], (0, 0), PEAK_SMOOTHING).ravel()
    low, high = METAL_WINDOW
    peak = low + int(np.argmax(smooth[low:high]))
    left, middle, right = smooth[peak - 1 : peak + 2]
    bend = left - 2 * middle + right
    metal = peak + (float(np.clip((left - right) / (2 * bend), -0.5, 0.5)) if bend < 0 else 0.0)
    below = np.concatenate([[0.0], np.cumsum(counts)])
    darker = np.interp(metal, _EDGES, below)
    one_sigma = np.interp(darker + ONE_SIGMA * (below[-1] - darker), below, _EDGES)
    return metal, max(float(one_sigma) - metal, 0.5)
