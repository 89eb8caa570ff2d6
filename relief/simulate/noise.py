"""Seeded random fields."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

Seed = int | Sequence[int]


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
