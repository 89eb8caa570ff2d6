"""Removes the 2×2 pattern that a colour sensor leaves in a picture saved raw or as grey."""

import cv2
import numpy as np
from numpy.typing import NDArray

CELLS = 96  # a side of the sample
FEWEST_CELLS = 256
LEAST_PATTERN = 0.004  # share of the brightness; less is under one grey level
SURE = 6.0  # standard errors


def without_mosaic(image: NDArray) -> NDArray | None:
    """The image with the four pixels of each cell brought to one gain; None if they have one already."""
    rows, columns = (np.arange(0, side - 2, 2 * max(side // (2 * CELLS), 1)) for side in image.shape)
    if rows.size * columns.size < FEWEST_CELLS:
        return None
    if _plain_difference(image, rows) < LEAST_PATTERN:
        return None
    # Each cell is also taken one pixel further on, where a slope of the lighting has the opposite effect.
    shifted = [
        [
            image[np.ix_(rows + y + 2 * (y < on), columns + x + 2 * (x < on))].ravel()
            for y, x in np.ndindex(2, 2)
        ]
        for on in (0, 1)
    ]
    cells = np.hstack(shifted, dtype=float)
    cells = cells[:, cells.min(axis=0) > 0]
    if cells.shape[1] < FEWEST_CELLS:
        return None
    ratios = np.sort(cells / cells.mean(axis=0), axis=1)
    quarter = ratios.shape[1] // 4
    gains = ratios[:, quarter:-quarter].mean(axis=1)
    error = np.max(ratios[:, -quarter] - ratios[:, quarter]) / np.sqrt(ratios.shape[1])
    if np.ptp(gains) < max(2 * LEAST_PATTERN, SURE * error):
        return None
    result = np.empty_like(image)
    for (y, x), gain in zip(np.ndindex(2, 2), gains, strict=True):
        part = np.ascontiguousarray(image[y::2, x::2])
        result[y::2, x::2] = cv2.addWeighted(part, gains.max() / gain, part, 0, 0)
    return result


def _plain_difference(image: NDArray, rows: NDArray) -> float:
    """The range of the four pixels' mean levels over the cells of these rows, as a share. It is quick."""
    pairs = [image[rows + y, : image.shape[1] // 2 * 2].reshape(len(rows), -1, 2) for y in (0, 1)]
    means = [level for pair in pairs for level in cv2.mean(pair)[:2]]
    return (max(means) - min(means)) / max(*means, 1)
