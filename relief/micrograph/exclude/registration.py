"""Propose how one picture of a field lies on another. Whether a proposal is true is judged elsewhere.

A move is a 2×3 matrix from (x, y) in the earlier picture to (x, y) in the later one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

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
PROPOSALS = 5  # bounds the time spent on a picture of another field; the true one is nearly always first
FIT_REACHES_PX = (5, 3, 3)  # from the error of the search down to that of an edge
SETTLED_PX = 0.08  # a last correction this small is noise
FIT_DAMPING = 0.5  # in edge points: holds still whatever the edges leave undetermined


@dataclass(frozen=True, eq=False)
class Template:
    """The earlier picture, ready for correlation at 1/`step` of its size, in the middle of a canvas."""

    canvas: NDArray
    step: int
    shape: tuple[int, ...]
    _spectra: dict[float, tuple[NDArray, NDArray]] = field(default_factory=dict)

    def turned(self, turn_deg: float) -> tuple[NDArray, NDArray]:
        """The spectrum of the turned canvas, and the move from the picture to that canvas."""
        if turn_deg not in self._spectra:
            margin = _margin(self.canvas.shape, self.shape)
            centre = margin + (np.array(self.shape[::-1]) - 1) / 2
            turn = cv2.getRotationMatrix2D(tuple(centre.tolist()), turn_deg, 1)
            spectrum = cv2.dft(cv2.warpAffine(self.canvas, turn, self.canvas.shape[::-1]))
            self._spectra[turn_deg] = spectrum, np.column_stack([turn[:, :2], apply(turn, margin)])
        return self._spectra[turn_deg]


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
    canvas = _centred(detail, tuple(_fast_size(side * (1 + REACH * 0.8)) for side in detail.shape))
    spectrum = np.fft.fftshift(np.fft.fft2(canvas))
    power = cv2.blur(np.abs(spectrum) ** 2, (WHITENING_PX, WHITENING_PX))
    level = np.fft.ifft2(np.fft.ifftshift(spectrum / np.sqrt(power + 2 * power.mean() + 1e-9)))
    return Template(level.real.astype(np.float32), step, detail.shape)


def propose(template: Template, even: Grey) -> Iterator[NDArray]:
    """Likely moves, best first. Turns are searched only if the first, unturned, is not taken."""
    detail = _detail(reduce(even, template.step))
    reach = (REACH * (np.array(template.shape[::-1]) - 1)).astype(int)
    # Rolled by the reach, so that the shifts worth a look lie together in a corner of the correlation.
    spectrum = cv2.dft(np.roll(_centred(detail, template.canvas.shape), reach[::-1], (0, 1)))
    origin = reach + _margin(template.canvas.shape, detail.shape)

    def move(turn_deg: float, peak: tuple[int, int]) -> NDArray:
        place = template.turned(turn_deg)[1]
        return enlarge_move(np.column_stack([place[:, :2], place[:, 2] + peak - origin]), template.step)

    found = _peaks(template, spectrum, reach, 0.0)
    yield move(*next(found)[1:])
    others = [*found, *(peak for turn in TURNS_DEG for peak in _peaks(template, spectrum, reach, turn))]
    yield from (move(turn, peak) for _, turn, peak in sorted(others, reverse=True)[:PROPOSALS])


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


def _margin(canvas: tuple[int, ...], shape: tuple[int, ...]) -> NDArray:
    """The (x, y) at which a picture starts when it lies in the middle of a canvas."""
    return (np.array(canvas[::-1]) - shape[::-1]) // 2


def _centred(detail: NDArray, canvas: tuple[int, ...]) -> NDArray:
    shift = np.column_stack([np.eye(2), _margin(canvas, detail.shape)])
    return cv2.warpAffine(detail, shift, canvas[::-1], flags=cv2.INTER_NEAREST)


def _peaks(
    template: Template, spectrum: NDArray, reach: NDArray, turn_deg: float
) -> Iterator[tuple[float, float, tuple[int, int]]]:
    """The height, turn and (x, y) of the highest peaks of the correlation at one turn."""
    product = cv2.mulSpectrums(spectrum, template.turned(turn_deg)[0], 0, conjB=True)
    surface = cv2.idft(product, flags=cv2.DFT_REAL_OUTPUT)[: 2 * reach[1] + 1, : 2 * reach[0] + 1]
    # Interpolation smooths a turned picture, so heights compare only against their own scatter.
    scatter = float(cv2.meanStdDev(surface)[1][0, 0]) or 1.0
    for _ in range(PEAKS_A_TURN):
        _, height, _, (x, y) = cv2.minMaxLoc(surface)
        surface[max(y - 2, 0) : y + 3, max(x - 2, 0) : x + 3] = 0
        yield height / scatter, turn_deg, (x, y)
