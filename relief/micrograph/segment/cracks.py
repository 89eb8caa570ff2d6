"""Finds possible cracks: long, thin, black and jagged lines."""

import math

import cv2
import numpy as np

from relief.micrograph.records import Grey, Mask
from relief.micrograph.scaling import square

# Lengths are in the cells of the network's map of cracks, each two usual pixels, or 0.75 µm.
FAINT, SURE = 56, 150  # chances of 255: a crack is followed where it is faint, if enough of it is sure
SURE_SHARE = 0.5  # of its length
BRIDGE = square(5)  # dark relief may hide a short stretch
MIN_LENGTH = 40  # as long as a large grain, within which a slip band stays
STRAIGHT_SHARE = 0.8  # of its length; a scratch keeps to one line for longer than this
STEP = 4  # along the line, between the points at which it must be sure


def find_cracks(chances: Grey) -> Mask | None:
    """The cells that belong to a possible crack; None if there is none."""
    if np.count_nonzero(chances >= SURE) < SURE_SHARE * MIN_LENGTH:
        return None
    faint = chances >= FAINT
    joined = cv2.dilate(faint.view(np.uint8), BRIDGE)
    labels = cv2.connectedComponents(joined)[1]
    outlines, nesting = cv2.findContours(joined, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    found = np.zeros(chances.shape, bool)
    for outline, parent in zip(outlines, nesting[0, :, 3], strict=True):
        left, top, width, height = cv2.boundingRect(outline)
        if parent >= 0 or math.hypot(width, height) < MIN_LENGTH:  # a hole has a parent
            continue
        label = labels[outline[0, 0, 1], outline[0, 0, 0]]
        box = np.s_[top : top + height, left : left + width]
        line = (labels[box] == label) & faint[box]
        if _is_crack(line, chances[box][line]):
            found[box] |= line
    return found if found.any() else None


def _is_crack(line: Mask, chances: np.ndarray) -> bool:
    points = np.argwhere(line)
    centred = points - points.mean(axis=0)
    along = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
    length, sure_steps = np.ptp(along), np.unique(along[chances >= SURE] // STEP).size
    if length < MIN_LENGTH or STEP * sure_steps < SURE_SHARE * length:
        return False
    straight = cv2.HoughLines(line.view(np.uint8), 1, np.pi / 360, int(STRAIGHT_SHARE * length))
    return straight is None or not len(straight)
