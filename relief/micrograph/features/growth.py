"""What relief is new, and what is gone, since an earlier picture of the same field."""

from dataclasses import dataclass
from itertools import islice

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.exclude import registration
from relief.micrograph.records import Mask
from relief.micrograph.segment.dark_area import Segmentation

SLIGHT = 0.002  # of the frame; so little earlier relief cannot be registered, and need not be
PROPOSALS = 6
KEPT = 0.6  # of the way from chance to all: relief only grows, so the earlier must lie within the later
SEARCH_SHARE = 1 / 80  # of the frame; a proposal is right to within this


@dataclass(frozen=True)
class Growth:
    """Masks in the later picture's frame, within the area that both pictures inspected."""

    new: Mask
    gone: Mask


def growth_between(earlier: Segmentation, later: Segmentation) -> Growth | None:
    """Every pixel that changed sides; None if the two pictures do not register.

    Relief grows mostly along its outlines, so no rim is forgiven. Where two outlines merely differ, as
    much is gone as is new.
    """
    seen = np.ones(earlier.relief.shape, bool) if earlier.inspected is None else earlier.inspected
    move = np.eye(2, 3) if earlier.relief.mean() < SLIGHT else _registered(earlier, seen, later)
    if move is None:
        return None
    was_relief, was_seen = (_moved(mask, move, later.relief) > 0 for mask in (earlier.relief, seen))
    is_clear = ~later.relief if later.inspected is None else later.inspected & ~later.relief
    return Growth(later.relief & was_seen & ~was_relief, was_relief & is_clear)


def _registered(earlier: Segmentation, seen: Mask, later: Segmentation) -> NDArray | None:
    template = registration.make_template(earlier.even, seen.view(np.uint8) * np.uint8(255))
    moves = [np.eye(2, 3), *islice(registration.propose(template, later.even), PROPOSALS)]
    moves = [_refined(earlier.relief, later.relief, move) for move in moves]
    kept, move = max(
        ((_kept(earlier.relief, later.relief, move), move) for move in moves), key=lambda m: m[0]
    )
    chance = later.relief.mean()
    return None if kept < chance + KEPT * (1 - chance) else move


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
