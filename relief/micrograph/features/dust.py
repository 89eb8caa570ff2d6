"""Tells dust and pits, which are small and round, from relief, which is neither."""

import math
from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.records import Mask

HARMLESS_D = 0.02  # pits and polishing marks on well polished metal stay below it
MOST_DUST = 0.15  # of the frame
ROUND = 0.75  # a disc's moment over that of a mark of equal area; an ellipse of 2 to 1 has 0.8
LARGEST_DUST = 0.005  # of the frame
MOSTLY_DUST = 0.6  # of the marked area; specks that touch are not round


def is_more_than_dust(marks: Mask, D: float) -> bool:
    """Whether marks that cover the share `D` are more than an unloaded patch may have."""
    if not HARMLESS_D <= D <= MOST_DUST:
        return D > MOST_DUST
    outlines, _ = cv2.findContours(marks.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    area, moment = _moments(outlines) if outlines else np.zeros((2, 1))
    is_dust = (area**2 > ROUND * 2 * math.pi * moment) & (area < LARGEST_DUST * marks.size)
    return bool(area[is_dust].sum() <= MOSTLY_DUST * area.sum())


def _moments(outlines: Sequence[NDArray]) -> tuple[NDArray, NDArray]:
    """Each polygon's area, and polar moment about its centre, by Green's theorem for all at once."""
    lengths = np.fromiter(map(len, outlines), np.intp)
    starts = np.cumsum(lengths) - lengths
    points = np.concatenate(outlines).reshape(-1, 2)
    x, y = (axis - np.repeat(axis[starts], lengths) for axis in points.T.astype(float))
    # Each polygon starts at its own origin, so the next one's first point closes it.
    u, v = np.roll(x, -1), np.roll(y, -1)
    cross = x * v - u * y
    terms = (1 / 2, (x + u) / 6, (y + v) / 6, (x * x + x * u + u * u + y * y + y * v + v * v) / 12)
    area, along, down, polar = (np.add.reduceat(cross * term, starts) for term in terms)
    return np.abs(area), np.abs(polar - (along**2 + down**2) / np.where(area == 0, 1, area))
