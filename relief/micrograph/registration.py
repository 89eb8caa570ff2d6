"""Propose how one picture of a field lies on another. Whether a proposal is true is judged elsewhere.

A move is a 2×3 matrix from (x, y) in the earlier picture to (x, y) in the later one.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.records import Grey
from relief.micrograph.scaling import reduce

SEARCH_SIDE_PX = 200  # small enough to be quick, large enough that a dust spot fills a pixel
REACH = 0.35  # largest shift sought, in frame sides
TURNS_DEG = tuple(0.9 * step for step in range(-8, 9) if step)  # half a step is under a pixel at the edge
SURROUND_PX = 5  # a mark is darker than this much of its surroundings, whatever the lighting
FAINT_GREY = 6.0  # weaker detail is mostly noise, and is not raised to the strength of a mark
WHITENING_PX = 5  # the spectrum is levelled over this width, so that one scratch cannot outvote all spots
PEAKS_A_TURN = 3  # dense relief gives chance peaks, so the highest is not always the true one
PROPOSALS = 14  # bounds the time spent on a picture of another field
FIT_REACHES_PX = (5, 3, 3)  # from the error of the search down to that of an edge
SETTLED_PX = 0.08  # a last correction this small is noise
FIT_DAMPING = 0.5  # in edge points: holds still whatever the edges leave undetermined


@dataclass(frozen=True, eq=False)
class Template:
    """The earlier picture, ready for correlation at 1/`step` of its size."""

    spectrum: NDArray
    step: int
    shape: tuple[int, ...]


def enlarge_move(move: NDArray, step: int) -> NDArray:
    """The move between two full pictures, given that between their reductions."""
    centre = np.full(2, (step - 1) / 2)
    return np.column_stack([move[:, :2], step * move[:, 2] + centre - move[:, :2] @ centre])


def apply(move: NDArray, points: NDArray) -> NDArray:
    """Where the move takes an N×2 array of (x, y)."""
    return points @ move[:, :2].T + move[:, 2]


def sample(image: NDArray, x: NDArray, y: NDArray) -> NDArray:
    """Interpolate a picture at 2-D arrays of coordinates."""
    x, y = x.astype(np.float32, copy=False), y.astype(np.float32, copy=False)
    return cv2.remap(image, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT).astype(np.float32)


def make_template(even: Grey, usable: Grey) -> Template:
    """Prepare the earlier picture. Only detail where `usable` is 255 takes part."""
    step = max(1, round(max(even.shape) / SEARCH_SIDE_PX))
    whole = cv2.erode(reduce(usable, step), np.ones((SURROUND_PX, SURROUND_PX), np.uint8)) == 255
    detail = _detail(reduce(even, step)) * whole
    canvas = np.zeros([_fast_size(side * (1 + REACH * 0.8)) for side in detail.shape], np.float32)
    canvas[: detail.shape[0], : detail.shape[1]] = detail
    spectrum = np.fft.fftshift(np.fft.fft2(canvas))
    power = cv2.blur(np.abs(spectrum) ** 2, (WHITENING_PX, WHITENING_PX))
    level = np.fft.ifft2(np.fft.ifftshift(spectrum / np.sqrt(power + 2 * power.mean() + 1e-9)))
    return Template(cv2.dft(level.real.astype(np.float32)), step, detail.shape)


def propose(template: Template, even: Grey) -> Iterator[NDArray]:
    """Likely moves, best first. Turns are searched only if the first, unturned, is not taken."""
    detail = _detail(reduce(even, template.step))
    found = _peaks(template, detail, 0.0)
    yield next(found)[1]
    others = [*found, *(peak for turn in TURNS_DEG for peak in _peaks(template, detail, turn))]
    others.sort(key=lambda peak: -peak[0])
    yield from (move for _, move in others[:PROPOSALS])


def fit(move: NDArray, points: NDArray, normals: NDArray, even: Grey) -> tuple[NDArray, bool]:
    """Adjust shift, turn and scale to lay the points on edges. Also tell whether the move has settled."""
    for reach_px in FIT_REACHES_PX:
        at, towards = apply(move, points), normals @ move[:, :2].T
        gap_px, weight = edge_gaps(at, towards, even, reach_px)
        centre, span = at.mean(axis=0), max(even.shape) / 2
        (x, y), (nx, ny) = ((at - centre) / span).T, towards.T
        design = np.column_stack([nx, ny, nx * x + ny * y, ny * x - nx * y])
        change = np.zeros(4)
        for tolerance_px in (reach_px, reach_px / 2, reach_px / 4):
            weighted = design.T * (weight / (1 + ((gap_px - design @ change) / tolerance_px) ** 2) ** 2)
            change = np.linalg.solve(weighted @ design + FIT_DAMPING * np.eye(4), weighted @ gap_px)
        grow, turn = change[2:] / span
        linear = np.array([[1 + grow, -turn], [turn, 1 + grow]])
        move = linear @ move
        move[:, 2] += change[:2] + centre - linear @ centre
    return move, bool(np.abs(change).max() < SETTLED_PX)


def edge_gaps(at: NDArray, towards: NDArray, even: Grey, reach_px: int) -> tuple[NDArray, NDArray]:
    """The distance from each point, along its normal, to the steepest rise, and a weight from 0 to 1."""
    steps = np.arange(-reach_px - 1, reach_px + 2, dtype=np.float32)
    profile = sample(even, at[:, :1] + towards[:, :1] * steps, at[:, 1:] + towards[:, 1:] * steps)
    rise = profile[:, 2:] - profile[:, :-2]
    best, each = rise.argmax(axis=1), np.arange(len(at))
    inner = best.clip(1, 2 * reach_px - 1)
    before, peak, after = (rise[each, inner + side] for side in (-1, 0, 1))
    gap_px = (
        inner - reach_px + ((after - before) / np.maximum(2 * (2 * peak - before - after), 1)).clip(-1, 1)
    )
    strength = peak.clip(0) ** 2
    return gap_px, (best == inner) * in_frame(at, even.shape) * strength / (strength + (4 * FAINT_GREY) ** 2)


def in_frame(points: NDArray, shape: tuple[int, ...]) -> NDArray:
    """Which of an N×2 array of (x, y) lie within a picture."""
    x, y = points.T
    return (x >= 0) & (y >= 0) & (x <= shape[1] - 1) & (y <= shape[0] - 1)


def _fast_size(least: float) -> int:
    return 2 * cv2.getOptimalDFTSize(int(least / 2) + 1)


def _detail(small: NDArray) -> NDArray:
    """Local darkness over local contrast: a spot on clear metal counts for more than one among relief."""
    grey, window = small.astype(np.float32), (SURROUND_PX, SURROUND_PX)
    darkness = cv2.blur(grey, window) - grey
    return darkness / np.sqrt(cv2.blur(darkness * darkness, window) + FAINT_GREY**2)


def _peaks(template: Template, detail: NDArray, turn_deg: float) -> Iterator[tuple[float, NDArray]]:
    """The best shifts at one turn, each with the height of its correlation peak."""
    rows, columns = template.spectrum.shape
    centre = (np.array(template.shape[::-1]) - 1) / 2
    reach_x, reach_y = (REACH * 2 * centre).astype(int)
    margin = (np.array([columns, rows]) - template.shape[::-1]) // 2
    # From the canvas to the later picture, with the two centres together.
    place = cv2.getRotationMatrix2D(tuple((centre + margin).tolist()), turn_deg, 1)
    place[:, 2] += (np.array(detail.shape[::-1]) - template.shape[::-1]) // 2 - margin
    canvas = cv2.warpAffine(detail, place, (columns, rows), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    product = cv2.mulSpectrums(cv2.dft(canvas), template.spectrum, 0, conjB=True)
    surface = cv2.idft(product, flags=cv2.DFT_REAL_OUTPUT)
    first = margin - (reach_x, reach_y)
    surface = np.roll(surface, (-first[1], -first[0]), (0, 1))[: 2 * reach_y + 1, : 2 * reach_x + 1]
    # Interpolation smooths a turned picture, so heights compare only against their own scatter.
    scatter = float(cv2.meanStdDev(surface)[1][0, 0]) or 1.0
    for _ in range(PEAKS_A_TURN):
        _, height, _, (x, y) = cv2.minMaxLoc(surface)
        surface[max(y - 2, 0) : y + 3, max(x - 2, 0) : x + 3] = 0
        move = np.column_stack([place[:, :2], apply(place, first + np.array([x, y]))])
        yield height / scatter, enlarge_move(move, template.step)
