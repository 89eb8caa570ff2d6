"""Evens out the lighting, so that clear metal has one grey level across the frame.

The lighting is read from the clear metal alone. A blur of the whole image would darken where
relief is dense, and so hide the relief that it is meant to reveal.
"""

from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import METAL, histogram, metal_peak
from relief.micrograph.records import Grey, Mask

Field = NDArray[np.float32]

CELLS = 20  # a side; a cell is about the size of a grain
CELL_SAMPLES = 10  # a side of a cell
SAMPLES = CELLS * CELL_SAMPLES
BRIGHT_QUANTILE = 0.9  # this bright a sample is metal unless relief covers nine tenths of its cell
# Degree of the polynomial, and how much darker (in ln) a cell may be and still count as metal.
# Stiff and tolerant first, so that the surface cannot bend down into a dark grain or a hole.
FIT_STAGES = ((1, 0.2), (2, 0.15), (2, 0.12), (2, 0.1), (2, 0.08), (4, 0.08), (4, 0.06), (4, 0.06))
SHADED_WEIGHT = 0.15  # a cell below the surface may be faint relief, so it pulls less
GLARE = 0.3  # in ln; a cell this much brighter than the surface is a label or a glint
DIMMEST_METAL = 1.0  # in ln, below the brightest twentieth of the cells
RIDGE = 0.02  # keeps higher terms still where no metal holds them
METAL_BAND = 0.06  # mottle of polished metal stays within this share of its surroundings
MOTTLE_SIGMA_CELLS = 0.5
MOTTLE_PASSES = 2
MOTTLE_PRIOR = 0.03  # share of clear metal nearby below which the polynomial has the last word


def sample(image: NDArray) -> NDArray:
    """Return a square grid of samples, which is the same whichever way the image is turned."""
    return cv2.resize(image, (SAMPLES, SAMPLES), interpolation=cv2.INTER_LINEAR)


def estimate_lighting(grey: Grey, inspected: Mask | None) -> Field:
    """Return the brightness that clear metal has across the frame, on a coarse square grid."""
    samples = sample(grey).astype(np.float32)
    if inspected is not None:
        samples *= sample(inspected.view(np.uint8))
    surface = _fit_bright_cells(samples)
    return _follow_mottle(samples, surface)


def flatten(grey: Grey, lighting: Field) -> Grey:
    """Divide by the lighting, which puts clear metal at `METAL`."""
    gain = cv2.resize(METAL / np.maximum(lighting, 1.0), grey.shape[::-1], interpolation=cv2.INTER_LINEAR)
    return np.asarray(cv2.multiply(grey, gain, dtype=cv2.CV_8U), np.uint8)


def stretch(grey: Grey, percent: float, inspected: Mask | None) -> Grey:
    """Spread the grey levels over 0..255, saturating `percent` of the pixels at each end."""
    cumulative = np.cumsum(histogram(grey, inspected))
    low = np.searchsorted(cumulative, cumulative[-1] * percent / 100, side="right")
    high = np.searchsorted(cumulative, cumulative[-1] * (1 - percent / 100))
    if high <= low:
        return grey
    table = np.rint(np.interp(np.arange(256), [low, high], [0, 255])).astype(np.uint8)
    return np.asarray(cv2.LUT(grey, table), np.uint8)


@lru_cache
def _powers(points: int, degree: int) -> NDArray[np.float64]:
    """Every term x^i·y^j up to `degree`, lowest first, at the centres of a square grid."""
    axis = (np.arange(points) + 0.5) * 2 / points - 1
    terms = [np.outer(axis ** (n - i), axis**i).ravel() for n in range(degree + 1) for i in range(n + 1)]
    return np.stack(terms, axis=1)


def _fit_bright_cells(samples: Field) -> Field:
    cells = samples.reshape(CELLS, CELL_SAMPLES, CELLS, CELL_SAMPLES).swapaxes(1, 2).reshape(CELLS**2, -1)
    bright = np.log(np.maximum(np.sort(cells, axis=1)[:, int(BRIGHT_QUANTILE * cells.shape[1])], 1.0))
    ranked = np.sort(bright)
    # Start from the upper quartile of the cells that could be metal, however large a hole is.
    lit = ranked[ranked >= ranked[-len(ranked) // 20] - DIMMEST_METAL]
    lit = lit[lit > 0] if lit.any() else lit
    residual = bright - lit[len(lit) * 3 // 4]
    for degree, tolerance in FIT_STAGES:
        weights = np.where(residual < -METAL_BAND / 2, SHADED_WEIGHT, 1.0)
        weights *= (residual > -tolerance) & (residual < GLARE)
        terms = _powers(CELLS, degree)
        penalty = np.full(terms.shape[1], RIDGE)
        penalty[0] = 1e-9
        weighted = terms.T * weights
        coefficients = np.linalg.solve(weighted @ terms + np.diag(penalty), weighted @ bright)
        residual = bright - terms @ coefficients
    points = 2 * CELLS
    surface = np.clip(_powers(points, degree) @ coefficients, 0, np.log(2 * 255))
    return np.exp(surface).reshape(points, points).astype(np.float32)


def _follow_mottle(samples: Field, surface: Field) -> Field:
    """Correct the polynomial by the local mean of open metal, well clear of any relief."""
    ratio = samples / sample(surface)
    # The surface runs along the bright side of the noise; centre it on the metal.
    counts = histogram(np.asarray(cv2.convertScaleAbs(ratio, alpha=METAL), np.uint8))
    level, noise = (value / METAL for value in metal_peak(counts, METAL - 35, METAL + 12))
    band = max(METAL_BAND, 3 * noise)
    local = np.full(surface.shape, level, np.float32)
    for _ in range(MOTTLE_PASSES):
        clear = (cv2.absdiff(ratio, sample(local)) < band).view(np.uint8)
        weight = cv2.erode(clear, np.ones((3, 3), np.uint8)).astype(np.float32)
        total, support = (_local_mean(values, surface.shape) for values in (ratio * weight, weight))
        local = (total + MOTTLE_PRIOR * level) / (support + MOTTLE_PRIOR)
    return surface * local


def _local_mean(values: NDArray, shape: tuple[int, ...]) -> NDArray:
    coarse = cv2.resize(values, shape, interpolation=cv2.INTER_AREA)
    return cv2.GaussianBlur(coarse, (0, 0), MOTTLE_SIGMA_CELLS * shape[0] / CELLS)
