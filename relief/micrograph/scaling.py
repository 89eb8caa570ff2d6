"""Reduced copies of an image, in which large features are found quickly."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.records import Mask


def reduction(shape: tuple[int, ...], side_px: int) -> int:
    """The whole factor that brings a frame of this shape nearest to a square of `side_px`."""
    return max(1, min(round(math.sqrt(shape[0] * shape[1]) / side_px), min(shape[:2])))


def reduce(image: NDArray, factor: int) -> NDArray:
    """Average blocks of `factor` pixels. The last rows and columns, short of a block, are dropped."""
    if factor == 1:
        return image
    if factor % 2 == 0 and factor > 2:
        return reduce(reduce(image, 2), factor // 2)  # OpenCV halves much faster than it quarters
    rows, columns = (max(side // factor, 1) for side in image.shape[:2])
    whole = image[: rows * factor, : columns * factor]
    return cv2.resize(whole, (columns, rows), interpolation=cv2.INTER_AREA)


def enlarge(mask: NDArray, factor: int, shape: tuple[int, ...]) -> Mask:
    """Bring a mask of 0 and 1 that was found after `reduce` back to the frame's shape."""
    large = cv2.resize(mask.view(np.uint8) * np.uint8(255), None, fx=factor, fy=factor)
    below, right = shape[0] - large.shape[0], shape[1] - large.shape[1]
    return cv2.copyMakeBorder(large, 0, below, 0, right, cv2.BORDER_REPLICATE) > 127


def square(side_px: int) -> NDArray[np.uint8]:
    """A square element for erosion and dilation."""
    return np.ones((side_px, side_px), np.uint8)
