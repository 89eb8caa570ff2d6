"""Find, in a later picture of a field, the marks that its zero-cycle picture already had."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.exclude import registration
from relief.micrograph.exclude.registration import Template, apply, in_frame, sample
from relief.micrograph.levels import METAL
from relief.micrograph.records import Grey, Mask
from relief.micrograph.scaling import reduce

WORKING_SIDE_PX = 1400  # larger pictures are reduced, which bounds time and memory
EDGE_POINTS = 560  # more add time but no accuracy
PIECES = 40  # with more, each would get too few edge points to have a shape
PIECE_SIDE = 0.1  # in frame sides: a longer mark is cut up, since relief may hide only part of it
MIN_PIECES = 3  # any two spots can be laid on two others
MIN_PIECE_POINTS = 4
FAINT_EDGE = 8.0  # grey levels over two pixels: a weaker edge is not told from noise
CHANCE_TRIALS = 24  # wrong places at which each piece is also tried, to learn what chance gives there
CHANCE_RADIUS_PX = (8, 48)  # off the mark, yet among the same relief
MIN_SCATTER = 0.1  # clear metal has no scatter, but a look-alike mark is still possible
CLEAR_MATCH = 4.0  # standard deviations above chance of a typical mark in plain view
MAX_EVIDENCE = 9.0  # no one piece may decide
HIDDEN_SHARE = 0.5  # prior chance that relief hides a piece's outline
GONE_SHARE = 0.05  # prior chance that a mark was wiped off
MAX_GONE = 0.3  # with more missing, the marks no longer describe this surface
KEPT_DEPTH = 0.3  # share of its darkness that a mark keeps under worse focus
MIN_SCORE = 22.0  # log odds; more than two pieces can give, and than unrelated fields reach by chance
CROSSWISE_SHARE = 0.15  # of the score, needed in the weakest direction: parallel lines fit anywhere
FIT_ROUNDS = 4  # each pulls in marks further from those that already fit
SURE_SCORE = 40.0  # no other proposal need be tried
MAX_SCALE_CHANGE = 0.03  # more is another objective, or a fit that has run away


@dataclass(frozen=True, eq=False)
class Outline:
    """Points (x, y) on the edges of marks. Each belongs to a piece: a small mark or part of a long one."""

    points: NDArray
    normals: NDArray  # unit vectors from dark to bright
    depths: NDArray  # darkness just inside the edge, in grey levels
    pieces: NDArray


@dataclass(frozen=True, eq=False)
class Baseline:
    """A zero-cycle picture, prepared once for all later ones."""

    marks: Mask
    mark_fraction: float  # of the inspected area
    step: int  # the template and outline are at 1/step of the picture's size
    template: Template
    outline: Outline

    @classmethod
    def from_image(cls, even: Grey, marks: Mask, inspected: Mask | None) -> "Baseline":
        """Prepare an evenly lit picture whose dark features are `marks`."""
        step = math.ceil(max(even.shape) / WORKING_SIDE_PX)
        counted = np.ones_like(marks) if inspected is None else inspected | marks
        usable, small = reduce(_bytes(counted), step), reduce(even, step)
        outline = _trace(small, reduce(_bytes(marks), step), usable)
        fraction = int(np.count_nonzero(marks)) / max(int(np.count_nonzero(counted)), 1)
        return cls(marks, fraction, step, registration.make_template(small, usable), outline)


@dataclass(frozen=True, eq=False)
class Located:
    """The baseline as it lies in a later picture."""

    marks: Mask  # grown, so that no rims remain
    shift_px: tuple[float, float]  # right and down, from frame centre to frame centre
    rotation_deg: float  # anticlockwise
    overlap: float  # share of the later frame that the baseline covers
    score: float  # log odds of this placing against chance


def locate_marks(baseline: Baseline, even: Grey, relief: Mask, inspected: Mask | None) -> Located | None:
    """Register a later picture to the baseline. None if the marks are not there beyond doubt."""
    outline = baseline.outline
    if np.unique(outline.pieces).size < MIN_PIECES:
        return None
    small = reduce(even, baseline.step)
    covered = reduce(_bytes(relief if inspected is None else relief | ~inspected), baseline.step)
    best, best_score = None, MIN_SCORE
    for proposal in registration.propose(baseline.template, small):
        move, score = _try(outline, proposal, small, covered)
        if score > best_score:
            best, best_score = move, score
        if best_score >= SURE_SCORE:
            break
    return None if best is None else _place(baseline, best, best_score, small, even.shape)


def _try(outline: Outline, move: NDArray, even: Grey, covered: Grey) -> tuple[NDArray, float]:
    """Fit and score a proposal. A promising one is fitted until it settles: half a fit would leave rims."""
    for _ in range(FIT_ROUNDS):
        move, settled = registration.fit(move, outline.points, outline.normals, even)
        score = _score(outline, move, even, covered)
        if settled or score <= 0:
            break
    return move, score


def _bytes(mask: Mask) -> Grey:
    return mask.view(np.uint8) * np.uint8(255)


def _trace(even: Grey, marks: Grey, usable: Grey) -> Outline:
    """Pick edge points, sharing them evenly among the best-drawn pieces."""
    smooth = cv2.GaussianBlur(even, (0, 0), 0.8)
    dx, dy = cv2.spatialGradient(smooth)
    near = cv2.dilate((marks > 63).view(np.uint8), np.ones((3, 3), np.uint8))
    inner = cv2.erode(usable, np.ones((7, 7), np.uint8), borderValue=(0,)) == 255
    edges = cv2.Canny(dx, dy, 4 * FAINT_EDGE, 4 * FAINT_EDGE, L2gradient=True)
    y, x = np.divmod(np.flatnonzero((edges > 0) & (near > 0) & inner), even.shape[1])
    gradient = np.column_stack([dx[y, x], dy[y, x]]).astype(np.float32)
    strength = np.hypot(*gradient.T)
    count, labels = cv2.connectedComponents(near)
    label, side = labels[y, x].astype(np.int64), max(PIECE_SIDE * max(even.shape), 1)
    left, top = np.full((2, count), max(even.shape))
    np.minimum.at(left, label, x)
    np.minimum.at(top, label, y)
    cell = ((x - left[label]) // side * 32 + (y - top[label]) // side).astype(np.int64)
    _, piece, sizes = np.unique(label * 1024 + cell, return_inverse=True, return_counts=True)
    # Pieces rank by their steepness, and by size only up to a point, so that scratches leave room for spots.
    merit = np.bincount(piece, strength) / sizes * np.minimum(sizes, 4 * MIN_PIECE_POINTS)
    chosen = [number for number in np.argsort(-merit)[:PIECES] if sizes[number] >= MIN_PIECE_POINTS]
    rng, share = np.random.default_rng(0), EDGE_POINTS // max(len(chosen), 1)
    groups = [rng.permutation(np.flatnonzero(piece == number))[:share] for number in chosen]
    keep = np.concatenate([np.empty(0, int), *groups])
    points = np.column_stack([x, y])[keep].astype(np.float32)
    normals = gradient[keep] / strength[keep, None]
    if not groups:
        return Outline(points, normals, np.empty(0), keep)
    gaps_px, weights = registration.edge_gaps(points, normals, even, 2)
    points += normals * (gaps_px * (weights > 0))[:, None]
    pieces = np.repeat(np.arange(len(groups)), [group.size for group in groups])
    return Outline(points, normals, METAL - _inside(even, points, normals).min(axis=1), pieces)


def _inside(image: Grey, points: NDArray, normals: NDArray) -> NDArray:
    """The values half a pixel to two pixels inside each edge point."""
    inward = np.array([-0.5, -1.25, -2.0])
    return sample(image, points[:, :1] + normals[:, :1] * inward, points[:, 1:] + normals[:, 1:] * inward)


def _score(outline: Outline, move: NDArray, even: Grey, covered: Grey) -> float:
    """Log odds that the marks lie where the move puts them, summed over the pieces in view."""
    at = apply(move, outline.points)
    seen = in_frame(at, even.shape)
    seen &= np.bincount(outline.pieces, seen)[outline.pieces] >= MIN_PIECE_POINTS
    _, starts, sizes = np.unique(outline.pieces[seen], return_index=True, return_counts=True)
    if sizes.size < MIN_PIECES or abs(math.hypot(*move[0, :2]) - 1) > MAX_SCALE_CHANGE:
        return 0.0
    at, normals = at[seen], outline.normals[seen] @ move[:, :2].T

    def by_piece(values: NDArray) -> NDArray:
        return (np.add.reduceat(values.astype(np.float32, copy=False), starts).T / sizes).T

    dark = METAL - _inside(even, at, normals).min(axis=1) > KEPT_DEPTH * outline.depths[seen]
    gone = by_piece(dark | (_inside(covered, at, normals).max(axis=1) > 127)) < 2 / 3
    if gone.mean() > MAX_GONE:
        return 0.0
    agreement = by_piece(_agreement(at, normals, even))
    chance = agreement[:, 1:]
    excess = (agreement[:, 0] - chance.mean(axis=1)) / np.hypot(chance.std(axis=1), MIN_SCATTER)
    in_view = np.minimum(CLEAR_MATCH * (excess - CLEAR_MATCH / 2), MAX_EVIDENCE)
    evidence = np.log(HIDDEN_SHARE + (1 - HIDDEN_SHARE) * np.exp(in_view))
    evidence[gone] = math.log(GONE_SHARE)
    directions = by_piece((normals[:, :, None] * normals[:, None, :]).reshape(-1, 4))
    weakest = np.linalg.eigvalsh((evidence @ directions).reshape(2, 2))[0]
    return float(min(evidence.sum(), weakest / CROSSWISE_SHARE))


def _agreement(at: NDArray, normals: NDArray, even: Grey) -> NDArray:
    """How well an edge faces along each normal, up to 1: at the point in column 0, then at wrong places."""
    # The golden angle spreads the wrong places evenly.
    offsets = np.linspace(*CHANCE_RADIUS_PX, CHANCE_TRIALS) * np.exp(2.39996j * np.arange(CHANCE_TRIALS))
    offsets = np.append(0, offsets).astype(np.complex64)
    at, normals = at.astype(np.float32), normals.astype(np.float32)
    x, y = at[:, :1] + offsets.real, at[:, 1:] + offsets.imag
    dx = sample(even, x + 1, y) - sample(even, x - 1, y)
    dy = sample(even, x, y + 1) - sample(even, x, y - 1)
    cosine = (dx * normals[:, :1] + dy * normals[:, 1:]) / np.sqrt(dx * dx + dy * dy + FAINT_EDGE**2)
    return np.square(np.square(np.maximum(cosine, 0)))


def _place(baseline: Baseline, move: NDArray, score: float, small: Grey, shape: tuple[int, ...]) -> Located:
    """Carry the marks into the later frame, at full size."""
    outline = baseline.outline
    gaps_px, weights = registration.edge_gaps(
        apply(move, outline.points), outline.normals @ move[:, :2].T, small, 3
    )
    misfit_px = baseline.step * float(np.median(np.abs(gaps_px[weights >= weights.max() / 2])))
    radius_px = 1 + round(misfit_px)
    move = registration.enlarge_move(move, baseline.step)
    moved = cv2.warpAffine(baseline.marks.view(np.uint8), move, shape[::-1], flags=cv2.INTER_NEAREST)
    marks = cv2.dilate(moved, np.ones((2 * radius_px + 1,) * 2, np.uint8)) > 0
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    earlier, later = apply(move, square * baseline.marks.shape[::-1] - 0.5), square * shape[::-1] - 0.5
    area, _ = cv2.intersectConvexConvex(earlier.astype(np.float32), later.astype(np.float32))
    right, down = (earlier.mean(axis=0) - later.mean(axis=0)).tolist()
    rotation_deg = math.degrees(math.atan2(move[0, 1], move[0, 0]))
    return Located(marks, (right, down), rotation_deg, min(area / marks.size, 1.0), score)
