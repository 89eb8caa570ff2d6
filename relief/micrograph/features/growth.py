"""What relief is new since an earlier picture of the same field."""

from itertools import islice

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.exclude import registration
from relief.micrograph.records import Mask
from relief.micrograph.scaling import square
from relief.micrograph.segment.dark_area import Segmentation

SLIGHT = 0.002  # of the frame; so little earlier relief cannot be registered, and need not be
PROPOSALS = 6
KEPT = 0.6  # of the way from chance to all: relief only grows, so the earlier must lie within the later
RIM = square(5)  # two outlines of one cluster differ by this much
SEARCH_SHARE = 1 / 80  # of the frame; a proposal is right to within this


def new_relief(earlier: Segmentation, later: Segmentation) -> Mask | None:
    """The later relief where the earlier picture showed clear metal; None if the two do not register."""
    seen = np.ones(earlier.relief.shape, bool) if earlier.inspected is None else earlier.inspected
    if earlier.relief.mean() < SLIGHT:
        return later.relief
    template = registration.make_template(earlier.even, seen.view(np.uint8) * np.uint8(255))
    moves = [np.eye(2, 3), *islice(registration.propose(template, later.even), PROPOSALS)]
    moves = [_refined(earlier.relief, later.relief, move) for move in moves]
    kept, move = max(
        ((_kept(earlier.relief, later.relief, move), move) for move in moves), key=lambda m: m[0]
    )
    chance = later.relief.mean()
    if kept < chance + KEPT * (1 - chance):
        return None
    was_clear = seen & (cv2.dilate(earlier.relief.view(np.uint8), RIM) == 0)
    return later.relief & (_moved(was_clear, move, later.relief) > 0)


def _moved(mask: Mask, move: NDArray, frame: Mask) -> NDArray:
    return cv2.warpAffine(mask.view(np.uint8), move, frame.shape[::-1], flags=cv2.INTER_NEAREST)


def _refined(earlier: Mask, later: Mask, move: NDArray) -> NDArray:
    reach = max(2, round(SEARCH_SHARE * min(later.shape)))
    inner = _moved(earlier, move, later)[reach:-reach, reach:-reach]
    if not inner.any():
        return move
    *_, (right, down) = cv2.minMaxLoc(cv2.matchTemplate(later.view(np.uint8), inner, cv2.TM_CCORR))
    return move + np.array([[0, 0, right - reach], [0, 0, down - reach]])


def _kept(earlier: Mask, later: Mask, move: NDArray) -> float:
    """The share of the earlier relief that is relief still. Half of it, at least, must be in the frame."""
    moved = _moved(earlier, move, later) > 0
    return np.count_nonzero(moved & later) / max(np.count_nonzero(moved), np.count_nonzero(earlier) / 2)
