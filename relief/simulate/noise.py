"""Seeded random fields."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

Seed = int | Sequence[int]

# One tile of noise serves all grains, each reading it at its own place and angle.
TILE_PX = 512
TILE_FEATURE_PX = 8.0


def stream(seed: Seed, *purpose: int) -> np.random.Generator:
    """A generator for one purpose, so that switching one effect on leaves the others as they were."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=purpose))


def smooth_noise(rng: np.random.Generator, shape: tuple[int, ...], scale_px: float) -> np.ndarray:
    """A float32 field of mean 0 and deviation near 1, with features about `scale_px` across."""
    rows, columns = shape
    # Drawn coarse and enlarged, so the cost does not grow with the scale.
    step_px = max(scale_px / 2, 1.0)
    coarse = rng.standard_normal(
        (math.ceil(rows / step_px) + 1, math.ceil(columns / step_px) + 1), dtype=np.float32
    )
    kernel = cv2.getGaussianKernel(7, 0.8, cv2.CV_32F)
    kernel = kernel / np.linalg.norm(kernel)
    blurred = cv2.sepFilter2D(coarse, -1, kernel, kernel)
    return cv2.resize(blurred, None, fx=step_px, fy=step_px, interpolation=cv2.INTER_CUBIC)[:rows, :columns]


class Streaks:
    """Noise stretched along each grain's direction, so that streaks end at the boundary.

    Each grain draws the length and the width of its streaks from a range, in units of `unit_px`.
    """

    def __init__(
        self,
        rng: np.random.Generator,
        directions: np.ndarray,
        unit_px: float,
        length: tuple[float, float],
        width: tuple[float, float],
    ) -> None:
        self._axes = []
        for angle, feature in ((directions, length), (directions + np.pi / 2, width)):
            rate = TILE_FEATURE_PX / (unit_px * rng.uniform(*feature, angle.size))
            terms = [rate * np.cos(angle), rate * np.sin(angle), rng.uniform(0, TILE_PX, angle.size)]
            self._axes.append(np.array(terms, np.float32))
        quarter = smooth_noise(rng, (TILE_PX // 2, TILE_PX // 2), TILE_FEATURE_PX)
        self._tile = np.pad(quarter, (0, TILE_PX // 2), "symmetric")

    def at(self, grains: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The noise at a row `x` and a column `y` of coordinates, whose points lie in `grains`."""
        along, across = (
            per_x[grains] * x + per_y[grains] * y + start[grains] for per_x, per_y, start in self._axes
        )
        for axis in (along, across):  # OpenCV's coordinates end at 32 767
            axis -= TILE_PX * np.floor(axis / TILE_PX)
        return cv2.remap(self._tile, along, across, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)
