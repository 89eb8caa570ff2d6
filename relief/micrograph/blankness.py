"""Tells blank metal from a picture that only looks blank, since it is blurred or shows nothing at all."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.records import Mask
from relief.micrograph.scaling import reduce
from relief.notes import Flag

CELL_PX = 8  # a JPEG block, whose mean survives the saving
MOST_CELLS, FEWEST_CELLS = 128, 20  # a side; the middle of a larger frame stands for it
CELLS_A_DEGREE, MOST_DEGREE = 16, 4  # of the polynomial that takes up the lamp's profile
ABOVE_NOISE = 1.3  # times the scatter of cells that the pixels' noise explains
ROUNDING = 0.55 / 255  # of full scale; JPEG rounds a cell's mean by up to this much
LEAST_SHADING = 0.0065  # of the brightness; grains shade metal by more
FULL_CELLS = 100  # in a smaller frame, part of that shading passes for lighting
LUMP_DEPTH = 0.025  # of the brightness; the shading of clear metal stays below it
DEEP_LUMP = 0.045  # one will do, in a frame too small for many
MANY_LUMPS = 5  # chance gives fewer
LOPSIDED = 1.0  # skewness


def false_blank(image: NDArray, white: float, inspected: Mask | None) -> Flag | None:
    """Why an image in which no relief was found cannot show that there is none, if it cannot."""
    rows, columns = (min(side // CELL_PX, MOST_CELLS) for side in image.shape)
    top, left = (np.array(image.shape) // CELL_PX - (rows, columns)) // 2 * CELL_PX
    middle = np.s_[top : top + rows * CELL_PX, left : left + columns * CELL_PX]
    whole = np.ones((rows, columns), bool)
    if inspected is not None:
        whole = reduce(inspected[middle].view(np.uint8) * np.uint8(255), CELL_PX) == 255
    if np.count_nonzero(whole) < FEWEST_CELLS**2:
        return None
    pixels = image[middle].astype(np.float32) / np.float32(white)
    cells = reduce(pixels, CELL_PX)
    brightness = float(cells[whole].mean())
    within = np.median((reduce(pixels * pixels, CELL_PX) - cells * cells)[whole])
    noise = math.sqrt(max(within, 0)) / CELL_PX
    shade = _without_lighting(cells, whole)
    soft, softer, softest = (cv2.GaussianBlur(shade, (0, 0), sigma) for sigma in (1, 2, 4))
    fine, medium, coarse = (float(band[whole].std()) for band in (shade - soft, soft - softer, softer))
    is_plain = fine < math.hypot(ABOVE_NOISE * noise, ROUNDING)
    least = LEAST_SHADING * brightness * min(rows, columns, FULL_CELLS) / FULL_CELLS
    if is_plain and coarse < math.hypot(least, fine / 4):
        return Flag.UNIFORM
    # Anything that is in focus varies most from one cell to the next.
    if fine < math.hypot(medium, noise) and _has_dark_lumps((softest - soft) / brightness):
        return Flag.OUT_OF_FOCUS
    return None


def _has_dark_lumps(darkness: NDArray) -> bool:
    """Blurred relief is darker than its ground. Grains, and the rim of a stain, are as often brighter."""
    dark, bright = (
        cv2.connectedComponents((way * darkness > LUMP_DEPTH).view(np.uint8))[0] - 1 for way in (1, -1)
    )
    is_lopsided = np.mean(darkness**3) > LOPSIDED * darkness.std() ** 3
    is_deep = darkness.max() > max(DEEP_LUMP, -darkness.min())
    return bool(is_deep or dark - bright >= MANY_LUMPS or (dark > 1 and is_lopsided))


def _without_lighting(cells: NDArray, whole: Mask) -> NDArray:
    degree = int(np.clip(min(cells.shape) // CELLS_A_DEGREE, 2, MOST_DEGREE))
    y, x = np.nonzero(whole)
    across, down = (np.vander(2 * at / at.max() - 1, degree + 1, increasing=True) for at in (x, y))
    powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    terms = np.column_stack([across[:, i] * down[:, j] for i, j in powers])
    shade = np.zeros_like(cells)
    shade[whole] = cells[whole] - terms @ np.linalg.lstsq(terms.T @ terms, terms.T @ cells[whole])[0]
    return shade
