"""Finds long straight scratches.

Edge pixels vote for the lines that they lie along (a Hough transform that uses each edge's
direction). A line with many votes is then followed through the image. A scratch is dark all the
way, thin, and longer than any grain; a slip band ends at its grain.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import rank
from relief.micrograph.records import Grey, Mask
from relief.micrograph.scaling import reduce, reduction
from relief.micrograph.threshold import Levels

WORK_PX = 800  # side of the frame in which lines are followed; lengths below are in its pixels
MIN_LENGTH_PX = 160  # in a small frame, a share of the side could be shorter than a grain
FAINT = 0.35  # of the contrast: blur leaves a thin scratch paler than relief
ANGLES = 180  # over a full turn, since the two edges of a line face opposite ways
OFFSET_STEP = 3.0  # in pixels of the half-size image
VISIBLE = 0.33  # of the shortest length: this much of a scratch must lie on clear metal
MAX_LINES = 200
HALF_STRIP = 16  # so a scratch is at most about 20 pixels wide
MAX_GAP = 5
MARGIN = 1.5
# Slip bands in a very coarse grain: three or more parallel neighbours that end inside the frame.
FAMILY_COSINE, FAMILY_REACH, FAMILY_SIZE = math.cos(math.radians(3)), 0.08, 3

_STEPS = np.arange(ANGLES)
_TURNS = (_STEPS * 2 * np.pi / ANGLES).astype(np.float32)
_COS, _SIN = np.cos(_TURNS), np.sin(_TURNS)


@dataclass(frozen=True)
class _Scratch:
    start: NDArray
    stop: NDArray
    width: float

    @cached_property
    def direction(self) -> NDArray:
        return (self.stop - self.start) / np.linalg.norm(self.stop - self.start)


def find_scratches(
    even: Grey, levels: Levels, inspected: Mask | None, min_length: float, keep_families: bool
) -> tuple[Mask | None, Mask | None]:
    """Return scratches of at least `min_length`, a share of the frame's side; None if there are none.

    With `keep_families`, close parallel lines are slip bands even if they cross the whole frame.
    They are returned second.
    """
    factor = reduction(even.shape, WORK_PX)
    image = reduce(even, factor)
    shortest = max(min_length * math.sqrt(image.size), MIN_LENGTH_PX)
    if levels.relief is None or math.hypot(*image.shape) < shortest or min(image.shape) < 2 * HALF_STRIP:
        return None, None
    level = min(levels.metal - FAINT * levels.contrast, levels.metal - 3 * levels.noise)
    level = max(level, levels.threshold)
    points, turns = _edges(image, level, inspected, factor)
    found: list[_Scratch] = []
    for centre, direction in _lines(points, turns, image.shape, VISIBLE * shortest):
        if not any(_covers(scratch, centre, direction) for scratch in found):
            found += _follow(image, centre, direction, level, shortest)
    found = [scratch for scratch in found if not _is_slip_band(scratch, found, image.shape)]
    members = [line for line in found if keep_families and _has_family(line, found, image.shape)]
    found = [line for line in found if not any(_is_parallel(line, member) for member in members)]
    return _draw(found, factor, even.shape), _draw(members, factor, even.shape)


def _edges(image: Grey, level: float, inspected: Mask | None, factor: int) -> tuple[NDArray, NDArray]:
    """Points just outside dark features in the half-size image, and the step of angle that each faces."""
    half = reduce(image, 2)
    dark = (half < level).view(np.uint8)
    rim = cv2.dilate(dark, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))) > dark
    if inspected is not None:
        rim &= inspected[:: 2 * factor, :: 2 * factor][: rim.shape[0], : rim.shape[1]]
    where = np.flatnonzero(rim)
    dx, dy = (
        cv2.Sobel(half, cv2.CV_16S, i, 1 - i, ksize=5).ravel()[where].astype(np.float32) for i in (1, 0)
    )
    turns = _STEPS.take(np.rint(np.arctan2(dy, dx) * (ANGLES / (2 * np.pi))).astype(np.intp), mode="wrap")
    y = where // rim.shape[1]
    return np.array([where - y * rim.shape[1], y], np.float32), turns


def _lines(
    points: NDArray, turns: NDArray, shape: tuple[int, ...], visible: float
) -> Iterator[tuple[NDArray, NDArray]]:
    """A point and the direction of each straight edge with about `visible` pixels on it, best first."""
    x, y = points[0] - shape[1] / 4, points[1] - shape[0] / 4
    bins = int(math.hypot(*shape) / 2 / OFFSET_STEP) + 4
    # Turning the line by one step moves its offset by the point's distance along it.
    cos, sin = _COS.take(turns), _SIN.take(turns)
    offset = (x * cos + y * sin) / OFFSET_STEP + bins / 2
    slide = (y * cos - x * sin) * (_TURNS[1] / OFFSET_STEP)
    rows = {k: (_STEPS + k) % ANGLES * bins for k in (-1, 0, 1)}
    cells = [row.take(turns) + (offset + k * slide).astype(np.intp) for k, row in rows.items()]
    counts = np.bincount(np.concatenate(cells), minlength=ANGLES * bins).reshape(ANGLES, bins)
    votes = cv2.boxFilter(counts.astype(np.float32), -1, (2, 1), normalize=False)
    needed = visible / 2  # a pixel of the half-size image is two long
    peaks = np.flatnonzero((votes >= needed) & (votes == cv2.dilate(votes, np.ones((3, 3), np.uint8))))
    for peak in peaks[np.argsort(-votes.ravel()[peaks])][:MAX_LINES]:
        turn, bin_ = divmod(int(peak), bins)
        near = np.flatnonzero(((_STEPS - (turn - 2)) % ANGLES <= 4).take(turns))
        across = (x[near] * _COS[turn] + y[near] * _SIN[turn]) / OFFSET_STEP + bins / 2 - bin_
        line = _fit(points[:, near[np.abs(across) < 3]].T, needed)
        if line is not None:
            yield 2 * line[0] + 0.5, line[1]


def _fit(points: NDArray, needed: float) -> tuple[NDArray, NDArray] | None:
    """The line through most of the points, which may also hold a neighbouring edge."""
    # Pairs from opposite ends propose lines. Points come in raster order, so no random draw is needed.
    order = np.argsort(points[:, np.argmax(np.ptp(points, axis=0))])
    picks = np.linspace(0, len(points) // 2 - 1, 16).astype(int)
    first = points[order[picks]]
    along = points[order[picks + len(points) // 2]] - first
    normals = along[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*along.T), 1)[:, None]
    inliers = np.abs(points @ normals.T - (first * normals).sum(axis=1)) <= 0.9
    best = inliers[:, np.argmax(inliers.sum(axis=0))]
    if best.sum() < 0.8 * needed:
        return None
    fitted = cv2.fitLine(np.ascontiguousarray(points[best]), cv2.DIST_L2, 0, 0.01, 0.01).ravel()
    return fitted[2:].astype(float), fitted[:2].astype(float)


def _follow(
    image: Grey, centre: NDArray, direction: NDArray, level: float, shortest: float
) -> list[_Scratch]:
    """Cut a strip along an edge, and return the scratch that it is the edge of, if any."""
    reach = math.ceil(math.hypot(*image.shape))
    normal = np.array([-direction[1], direction[0]])
    corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * image.shape[::-1]
    origin = centre + direction * ((corners - centre) @ direction).min() - normal * HALF_STRIP
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    to_image = np.column_stack([direction, normal, origin])
    strip = cv2.warpAffine(image, to_image, (reach, 2 * HALF_STRIP + 1), flags=flags, borderValue=(255,))
    dark = strip < level
    middle = HALF_STRIP // 2 + int(np.argmax(dark[HALF_STRIP // 2 : -HALF_STRIP // 2].sum(axis=1)))
    start, stop = _longest_run(dark[middle - 1] | dark[middle] | dark[middle + 1])
    if stop - start < shortest:
        return []
    # Relief lies beside a scratch only in places, so an upper quantile shows the scratch on clear metal.
    profile = rank(strip[:, start:stop], 0.8, axis=1).astype(float)
    outside = np.flatnonzero(profile >= 0.1 * profile[middle] + 0.9 * profile.max())
    above, below = outside[outside < middle], outside[outside > middle]
    if not above.size or not below.size:
        return []
    seen = np.flatnonzero(~dark[above[-1], start:stop] & ~dark[below[0], start:stop])
    if seen.size < 0.6 * VISIBLE * shortest or np.ptp(seen) < 0.7 * shortest:
        return []
    axis = origin + normal * (above[-1] + below[0]) / 2
    return [_Scratch(axis + direction * start, axis + direction * stop, float(below[0] - above[-1] - 1))]


def _longest_run(dark: Mask) -> tuple[int, int]:
    where = np.flatnonzero(dark)
    if not where.size:
        return 0, 0
    breaks = np.flatnonzero(np.diff(where) > MAX_GAP)
    starts, stops = where[np.append(0, breaks + 1)], where[np.append(breaks, -1)]
    longest = np.argmax(stops - starts)
    return int(starts[longest]), int(stops[longest]) + 1


def _distance(scratch: _Scratch, point: NDArray) -> float:
    (dx, dy), (x, y) = scratch.direction, point - scratch.start
    return float(abs(dx * y - dy * x))


def _covers(scratch: _Scratch, centre: NDArray, direction: NDArray) -> bool:
    """Whether a line is just an edge of a scratch that is already known."""
    parallel = abs(scratch.direction @ direction) > math.cos(math.radians(0.5))
    return parallel and _distance(scratch, centre) < scratch.width / 2 + 2


def _is_slip_band(scratch: _Scratch, found: list[_Scratch], shape: tuple[int, ...]) -> bool:
    def ends_inside(line: _Scratch) -> bool:
        ends = np.array([line.start, line.stop])
        return bool(((ends > HALF_STRIP) & (ends < np.array(shape[::-1]) - HALF_STRIP)).all(axis=1).any())

    return ends_inside(scratch) and _has_family(scratch, list(filter(ends_inside, found)), shape)


def _has_family(line: _Scratch, found: list[_Scratch], shape: tuple[int, ...]) -> bool:
    reach = FAMILY_REACH * math.sqrt(shape[0] * shape[1])
    near = (other for other in found if _distance(line, (other.start + other.stop) / 2) < reach)
    return sum(_is_parallel(line, other) for other in near) >= FAMILY_SIZE


def _is_parallel(line: _Scratch, other: _Scratch) -> bool:
    return bool(abs(other.direction @ line.direction) > FAMILY_COSINE)


def _draw(found: list[_Scratch], factor: int, shape: tuple[int, ...]) -> Mask | None:
    if not found:
        return None
    mask = np.zeros(shape, np.uint8)
    for scratch in found:
        along = scratch.direction * (scratch.width / 2 + MARGIN)
        across = np.array([-along[1], along[0]])
        start, stop = scratch.start - 2 * along, scratch.stop + 2 * along
        corners = np.array([start - across, start + across, stop + across, stop - across])
        cv2.fillConvexPoly(
            mask, np.rint(((corners + 0.5) * factor - 0.5) * 16).astype(np.int32), (1,), shift=4
        )
    return mask.view(bool)
