"""The filter responses that a taught recipe reads: version 1.

Stored recipes hold weights for exactly these responses, so nothing here may be retuned, and nothing is
taken from the rest of the package. Other responses need a new version beside this one.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

Plane = NDArray[np.float32]

CELL_PX = 2  # responses are given for squares of this side
COARSEST_PX = 32  # a pixel of the pyramid's top
TILE_PX, RIM_PX = 1024, 128  # a large picture is read in tiles, each with a rim as wide as the widest filter
LIGHT_SAMPLES, LIGHT_ROUNDS = 40, 20  # a side; rounds of reweighting
LIGHT_STIFFNESS = 0.02  # keeps the lighting's curvature from following the relief
LEAST_RESIDUAL = 0.005  # of the brightness; closer samples weigh no more
BLACK = 0.01  # of full scale; added, so that black metal can be divided by
BRIGHTEST = 3.0  # times the metal; a glint says no more beyond it
# The responses that tell the kind of a surface: brightness, and the strength of detail of three sizes.
TRAITS = (2, 7, 10, 12)


@dataclass(frozen=True)
class Reduced:
    """A picture at the size at which it is read. `light` is the metal's brightness, as a polynomial."""

    grey: NDArray
    usable: NDArray[np.bool_] | None
    white: float
    light: NDArray[np.float64]

    @property
    def cells(self) -> tuple[int, int]:
        height, width = self.grey.shape
        return -(-height // CELL_PX), -(-width // CELL_PX)


def reduce_picture(
    image: NDArray,
    white: float,
    gain: NDArray | None,
    usable: NDArray[np.bool_] | None,
    reduction: int,
    metal_quantile: float,
) -> Reduced:
    """Reduce a picture, apply a flat field's `gain`, and read the lighting from its `usable` part."""
    size = [max(round(side / reduction), 1) for side in image.shape[::-1]]
    grey = image if reduction == 1 else _averaged(image, size)
    if gain is not None:
        grey = grey * _averaged(gain, size)
    if usable is not None and reduction > 1:
        usable = _averaged(usable.view(np.uint8), size) > 0
    return Reduced(grey, usable, white, _lighting(grey, usable, white, metal_quantile))


def responses(picture: Reduced) -> Iterator[tuple[tuple[slice, slice], Plane]]:
    """For each tile, its place among the cells, and its responses as filters × rows × columns."""
    height, width = picture.grey.shape
    for top in range(0, height, TILE_PX):
        for left in range(0, width, TILE_PX):
            rows = slice(max(top - RIM_PX, 0), min(top + TILE_PX + RIM_PX, height))
            columns = slice(max(left - RIM_PX, 0), min(left + TILE_PX + RIM_PX, width))
            planes = _filtered(evenly_lit(picture, rows, columns))
            down, across = _cells(top, height, 0), _cells(left, width, 0)
            inner = _cells(top, height, rows.start), _cells(left, width, columns.start)
            yield (down, across), planes[:, inner[0], inner[1]]


def _cells(start: int, side: int, origin: int) -> slice:
    return slice((start - origin) // CELL_PX, -(-(min(start + TILE_PX, side) - origin) // CELL_PX))


def _lighting(grey: NDArray, usable: NDArray | None, white: float, quantile: float) -> NDArray[np.float64]:
    """A quadratic through the logarithm of the brightness, with this share of the picture below it."""
    size = [max(side // 4, 1) for side in grey.shape[::-1]]
    y, x = np.meshgrid(*[(np.arange(LIGHT_SAMPLES) + 0.5) / LIGHT_SAMPLES] * 2, indexing="ij")
    at = (y * size[1]).astype(int), (x * size[0]).astype(int)
    kept = np.ones(x.shape, bool) if usable is None else _averaged(usable.view(np.uint8), size)[at] > 0
    kept |= not kept.any()
    values = np.log(_averaged(grey, size)[at][kept].astype(float) / white + BLACK)
    x, y = 2 * x[kept] - 1, 2 * y[kept] - 1
    terms = np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])
    light = np.array([np.quantile(values, quantile), 0, 0, 0, 0, 0])
    stiffness = LIGHT_STIFFNESS * len(values) * np.diag([0, 1, 1, 1, 1, 1])
    for _ in range(LIGHT_ROUNDS):
        residuals = values - terms @ light
        weights = np.where(residuals > 0, quantile, 1 - quantile) / np.hypot(residuals, LEAST_RESIDUAL)
        light = np.linalg.solve((terms.T * weights) @ terms + stiffness, (terms.T * weights) @ values)
    return light


def evenly_lit(picture: Reduced, rows: slice, columns: slice) -> Plane:
    """Brightness over the metal's. What is left out becomes plain metal, so that it has no halo."""
    height, width = picture.grey.shape
    y = ((2 * np.arange(rows.start, rows.stop, dtype=np.float32) + 1) / height - 1)[:, None]
    x = (2 * np.arange(columns.start, columns.stop, dtype=np.float32) + 1) / width - 1
    c = picture.light.astype(np.float32)
    light = (c[1] + c[4] * y) * x
    light += c[0] + c[2] * y + c[5] * y * y
    light += c[3] * x * x
    even = picture.grey[rows, columns].astype(np.float32)
    even *= 1 / picture.white
    even += BLACK
    even /= np.exp(light, out=light)
    if picture.usable is not None:
        even[~picture.usable[rows, columns]] = 1
    return np.minimum(even, BRIGHTEST, out=even)


def _filtered(even: Plane) -> Plane:
    below, right = (-side % COARSEST_PX for side in even.shape)
    even = np.asarray(cv2.copyMakeBorder(even, 0, below, 0, right, cv2.BORDER_REFLECT), np.float32)
    fine = _halved(even)
    levels, soft = [fine], [_soft(fine)]
    for _ in range(4):
        levels.append(_halved(soft[-1]))
        soft.append(_soft(levels[-1]))
    planes = [fine, *soft]
    details = [_halved(cv2.absdiff(even, _soft(even))), *map(cv2.absdiff, levels[:3], soft[:3])]
    for detail, widths in zip(details, (3, 3, 2, 1), strict=True):
        strengths = [_soft(detail)]
        while len(strengths) < widths:
            strengths.append(_soft(_halved(strengths[-1])))
        planes += map(np.sqrt, strengths)
    # These fill the gaps between marks and drop lone marks, yet keep outlines where they are.
    small, large = np.ones((3, 3), np.uint8), np.ones((7, 7), np.uint8)
    for kind in (cv2.MORPH_OPEN, cv2.MORPH_CLOSE):
        planes += [cv2.morphologyEx(fine, kind, square) for square in (small, large)]
    planes.append(cv2.morphologyEx(planes[-3], cv2.MORPH_CLOSE, large))
    busy = cv2.morphologyEx(details[0] + details[1], cv2.MORPH_CLOSE, small)
    planes += [np.sqrt(busy), np.sqrt(cv2.morphologyEx(busy, cv2.MORPH_OPEN, large)), *_slopes(fine)]
    stack = np.empty((len(planes), *fine.shape), np.float32)
    for plane, place in zip(planes, stack, strict=True):
        cv2.resize(plane, fine.shape[::-1], place, interpolation=cv2.INTER_LINEAR)
    return stack


def _slopes(plane: NDArray) -> list[NDArray]:
    """The slope's strength in its weakest and strongest direction. Polishing lines have only the latter."""
    x, y = cv2.Sobel(plane, -1, 1, 0, ksize=1), cv2.Sobel(plane, -1, 0, 1, ksize=1)
    xx, xy, yy = (_soft(_halved(product)) for product in (x * x, x * y, y * y))
    spread = np.sqrt((xx - yy) ** 2 + 4 * xy**2)
    return [np.sqrt(np.sqrt(np.maximum(xx + yy + sign * spread, 0))) for sign in (-1, 1)]


def _soft(plane: NDArray) -> NDArray:
    return cv2.GaussianBlur(plane, (5, 5), 1.0)


def _halved(plane: NDArray) -> NDArray:
    return _averaged(plane, [side // 2 for side in plane.shape[::-1]])


def _averaged(plane: NDArray, size: list[int]) -> NDArray:
    return cv2.resize(plane, size, interpolation=cv2.INTER_AREA)
