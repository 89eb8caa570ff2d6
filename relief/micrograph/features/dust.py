"""Tells dust and pits, which are small and round, from relief, which is neither."""

import math

import cv2
import numpy as np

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
    area, moment = np.array(
        [(m["m00"], m["mu20"] + m["mu02"]) for m in map(cv2.moments, outlines)] or [(0, 0)]
    ).T
    is_dust = (area**2 > ROUND * 2 * math.pi * moment) & (area < LARGEST_DUST * marks.size)
    return bool(area[is_dust].sum() <= MOSTLY_DUST * area.sum())
