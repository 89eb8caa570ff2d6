"""Finds where there is no metal: a rivet hole, or the space beyond a specimen's edge.

A grain that has turned wholly to relief is large and dark too. A void is featureless, and
either much darker than the relief elsewhere or bounded as no grain is.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import METAL, histogram
from relief.micrograph.records import Grey, Mask
from relief.micrograph.scaling import enlarge, reduce, reduction, square
from relief.micrograph.threshold import Levels, find_levels

WORK_PX = 200  # side of the reduced frame; lengths below are in its pixels
CORE = square(5)  # a void is at least this thick somewhere
MARGIN = square(5)  # covers the blurred or rounded rim
MIN_CORE = 0.001  # of the frame
BLACK = 0.28 * METAL  # stray light lifts a void to about this at most
WHITE, LIT_RIM = 250, 240  # grey levels of a lit void, and at most of the metal beside it
DARKER = 0.5  # a void this dark beside the relief needs no other proof
SAME_LEVEL = 0.06 * METAL
FLAT_RANGE = 4.0  # grey levels over CORE in a noiseless void
MOSTLY_FLAT = 0.7
MIN_CONTACT = 0.3  # of a side: the length of frame along which an edge must run
MIN_HOLE = 0.015  # of the frame; smaller round spots inside it are pores or dirt
ROUND = 0.85  # share of its enclosing circle that a hole fills
BAND_LEVEL = 0.45 * METAL
BAND_SPAN = 0.9  # of a side of the frame; no relief is black along so much of it
BAND_LINES = 64  # a band's width is read on this many lines across it
BAND_MARGIN = 0.004  # of the frame's side, for the band's blurred rim
SMOOTH_RIM = 0.8  # rms distance of a machined edge from its circle or line


@dataclass(frozen=True, eq=False)
class _Region:
    mask: NDArray[np.uint8]
    level: float
    is_flat: bool
    contact: float  # the longest stretch of frame that it touches, in sides


def find_voids(even: Grey, levels: Levels, inspected: Mask | None) -> Mask | None:
    """Return the voids of an evenly lit image, with a margin; None if there are none."""
    factor = reduction(even.shape, WORK_PX)
    small = reduce(even, factor)
    brightest = cv2.dilate(small, CORE)
    dark = brightest < levels.threshold
    if inspected is not None:
        dark &= reduce(inspected.view(np.uint8), factor) > 0
    roughness = brightest - cv2.erode(small, CORE)
    flat = roughness <= FLAT_RANGE + 5 * levels.noise / factor
    regions = [_describe(small, core, flat) for core in _cores(dark & flat)]
    regions = [region for region in regions if region.is_flat]
    if not regions:
        return None
    # Averaging would make fine relief paler, so its level is read from single pixels.
    relief = _relief_level(
        np.ascontiguousarray(even[::factor, ::factor][: len(small), : small.shape[1]]), regions
    )
    sure = [region for region in regions if _is_void(region, relief)]
    # The frame may cut one edge into several pieces, each too small to be sure of.
    voids = [
        region.mask
        for region in regions
        if region in sure
        or (region.contact and any(abs(region.level - v.level) < SAME_LEVEL / 2 for v in sure))
    ]
    return enlarge(cv2.dilate(np.maximum.reduce(voids), MARGIN), factor, even.shape) if voids else None


def find_lit_voids(grey: Grey) -> Mask | None:
    """Return voids that a lamp behind the specimen makes white, in an image as it was taken."""
    if np.mean(grey[::8, ::8] >= WHITE) < MIN_HOLE:
        return None
    factor = reduction(grey.shape, WORK_PX)
    small = reduce(grey, factor)
    white = cv2.morphologyEx((small >= WHITE).view(np.uint8), cv2.MORPH_OPEN, CORE)
    found = np.zeros(white.shape, np.uint8)
    for core in _cores(white > 0):
        mask = core.view(np.uint8)
        outlines = cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
        region = _Region(mask, WHITE, True, _longest_contact(mask) / math.sqrt(mask.size))
        # Overexposed metal has relief inside it, and fades into the rest with no step.
        rim = small[cv2.dilate(mask, square(7)) > cv2.dilate(mask, MARGIN)]
        if len(outlines) == 1 and rim.size and np.quantile(rim, 0.9) < LIT_RIM and _is_void(region, METAL):
            found |= mask
    return enlarge(cv2.dilate(found, MARGIN), factor, grey.shape) if found.any() else None


def find_bands(even: Grey, inspected: Mask | None) -> Mask | None:
    """Return black bands along whole sides of the frame, however thin, as a shutter or a stop leaves."""
    found, margin = np.zeros(even.shape, bool), math.ceil(BAND_MARGIN * math.sqrt(even.size))
    for turns in range(4):
        turned = np.rot90(even, turns)
        rows = np.linspace(0, len(turned) - 1, BAND_LINES).astype(int)
        if np.mean(turned[rows, 0] < BAND_LEVEL) >= BAND_SPAN:
            widths = np.argmin(turned[rows] < BAND_LEVEL, axis=1)
            # Relief that touches the band widens it on a line or two, which the median passes over.
            steady = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(widths, 4, "edge"), 9), axis=1)
            reach = np.interp(np.arange(len(turned)), rows, steady) + margin
            np.rot90(found, turns)[...] |= np.arange(turned.shape[1]) < reach[:, None]
    rest = ~found if inspected is None else inspected & ~found
    is_new = found.any() if inspected is None else (found & inspected & (even < BAND_LEVEL)).any()
    return found if is_new and rest.any() else None


def _cores(seeds: Mask) -> list[Mask]:
    if np.count_nonzero(seeds) < MIN_CORE * seeds.size:
        return []
    _, labels, stats, _ = cv2.connectedComponentsWithStats(seeds.view(np.uint8))
    areas = stats[1:, cv2.CC_STAT_AREA]
    # A frame has at most a hole and an edge in each corner; the largest cores are enough.
    return [labels == i + 1 for i in np.argsort(-areas)[:5] if areas[i] >= MIN_CORE * seeds.size]


def _describe(small: Grey, core: Mask, flat: Mask) -> _Region:
    """Grow a core over everything as dark that joins it, but not through thin relief."""
    level = float(np.median(small[core]))
    spread = 1.48 * float(np.median(np.abs(small[core] - level)))
    close = small <= level + max(SAME_LEVEL / 2, 4 * spread)
    # Along the frame, a sliver of void may be thinner than a reduced pixel.
    alike = (small <= level + 3 * SAME_LEVEL).view(np.uint8)
    alike[1:-1, 1:-1] = cv2.morphologyEx(close.view(np.uint8), cv2.MORPH_OPEN, square(3))[1:-1, 1:-1]
    labels = cv2.connectedComponents(alike | (core & close), connectivity=4)[1]
    mask = (labels == np.bincount(labels[core & close]).argmax()).view(np.uint8)
    inside = flat[cv2.erode(mask, CORE) > 0]
    is_flat = bool(np.count_nonzero(inside) > MOSTLY_FLAT * inside.size)
    return _Region(mask, level, is_flat, _longest_contact(mask) / math.sqrt(mask.size))


def _is_void(region: _Region, relief_level: float) -> bool:
    outline = max(cv2.findContours(region.mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0], key=len)
    circle = math.pi * cv2.minEnclosingCircle(outline)[1] ** 2
    is_hole = np.count_nonzero(region.mask) >= max(MIN_HOLE * region.mask.size, ROUND * circle)
    is_black = region.level < BLACK
    if is_black and (region.contact or is_hole) and region.level < DARKER * relief_level:
        return True
    is_edge = region.contact >= MIN_CONTACT and (is_black or _is_machined(outline, region.mask.shape))
    return bool(is_hole or is_edge)


def _relief_level(small: Grey, regions: list[_Region]) -> float:
    """The level of the relief outside the regions, or the metal's if there is none."""
    elsewhere = histogram(small, cv2.dilate(np.maximum.reduce([r.mask for r in regions]), MARGIN) == 0)
    levels = find_levels(elsewhere) if elsewhere.any() else None
    return METAL if levels is None or levels.relief is None else levels.relief


def _longest_contact(region: NDArray[np.uint8]) -> int:
    ring = np.concatenate([region[0], region[:, -1], region[-1, ::-1], region[::-1, 0]])
    gaps = np.flatnonzero(ring == 0)
    return int(np.diff(gaps, append=gaps[0] + ring.size).max() - 1) if gaps.size else ring.size


def _is_machined(outline: NDArray, shape: tuple[int, ...]) -> bool:
    """Whether most of the rim inside the frame lies on one circle or straight line."""
    points = outline.reshape(-1, 2).astype(float)
    points = points[((points > 0) & (points < np.array(shape[::-1]) - 1)).all(axis=1)]
    if len(points) < 20:
        return False
    x, y = (points - points.mean(axis=0)).T
    # A polynomial along the rim's main axis stands in for an arc or a line. `full` mutes a rank warning.
    angle = 0.5 * math.atan2(2 * float(x @ y), float(x @ x - y @ y))
    along, across = x * math.cos(angle) + y * math.sin(angle), y * math.cos(angle) - x * math.sin(angle)
    misfit = across - np.polynomial.Polynomial.fit(along, across, 4, full=True)[0](along)
    return bool(1.48 * np.median(np.abs(misfit)) < SMOOTH_RIM)
