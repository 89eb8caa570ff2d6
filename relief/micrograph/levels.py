"""Reads the clear metal's brightness and noise from a histogram."""

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.records import Grey, Mask

Histogram = NDArray[np.float64]

METAL = 200  # grey level of clear metal after lighting correction; leaves room above for noise
GLARING = 250  # most of a dark-field mark is this bright, and little of a fringe
EDGES = np.arange(257) - 0.5  # of the histogram's bins
PEAK_SMOOTHING = 2.5  # grey levels; bridges the gaps that gain leaves in a dim image's histogram
MIN_PEAK = 0.25  # of the highest; a lower bump is a glint or a label
MIN_DIP = 0.97  # the counts must fall to this share of a peak before they rise to a darker one
ONE_SIGMA = 0.6827  # share of a half-normal distribution within one standard deviation


def histogram(grey: Grey, where: Mask | None = None) -> Histogram:
    """Count the pixels at each of the 256 levels."""
    mask = None if where is None else where.view(np.uint8)
    return cv2.calcHist([grey], [0], mask, [256], [0, 256]).ravel().astype(np.float64)


def rank(grey: NDArray, share: float, axis: int | None = None) -> NDArray:
    """The level that `share` of the pixels lie below."""
    ordered = np.sort(grey, axis=axis, kind="stable")  # by far the quickest kind for bytes
    return np.asarray(ordered.take(int(share * ordered.shape[axis or 0]), axis))


def cumulative(counts: Histogram) -> Histogram:
    """The number of pixels below each of `EDGES`."""
    return np.concatenate([[0.0], np.cumsum(counts)])


def metal_peak(counts: Histogram, low: int, high: int) -> tuple[float, float]:
    """Level and standard deviation of the brightest clear peak between `low` and `high`.

    Faint relief can make a higher peak, but a darker one. So the bright flank is pure metal.
    """
    smooth = cv2.GaussianBlur(counts[:255, None], (0, 0), PEAK_SMOOTHING).ravel()
    downward = smooth[low:high][::-1]
    highest = np.maximum.accumulate(downward)
    past_a_peak = np.flatnonzero((downward < MIN_DIP * highest) & (highest >= MIN_PEAK * highest[-1]))
    peak = high - 1 - int(np.argmax(downward[: past_a_peak[0] if past_a_peak.size else None]))
    left, middle, right = smooth[peak - 1 : peak + 2]
    bend = left - 2 * middle + right
    metal = peak + (float(np.clip((left - right) / (2 * bend), -0.5, 0.5)) if bend < 0 else 0.0)
    below = cumulative(counts)
    darker = np.interp(metal, EDGES, below)
    if darker >= below[-1]:
        return metal, 0.5
    one_sigma = np.interp(darker + ONE_SIGMA * (below[-1] - darker), below, EDGES)
    return metal, max(float(one_sigma) - metal, 0.5)
