"""Finds what the microscope's software drew on the image: scale bars, their labels, and data bars.

Drawn things have long, exactly level edges and a flat ink that metal and relief do not have.
Each search looks for level edges, and is run again on the transposed image.
"""

import math
from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import rank
from relief.micrograph.prepare.lighting import sample
from relief.micrograph.records import Grey, Mask
from relief.micrograph.scaling import enlarge, reduce, reduction, square

Box = tuple[slice, slice]

COLUMNS = 200  # an edge is followed at about this many columns
BORDER_ZONE = 0.3  # of the height: drawings keep to the top and bottom of a frame
MIN_BAR = 0.05  # of the frame's side
LABEL = 0.06  # of the frame's side: room for the text above or below a bar
MAX_BARS = 12  # more level edges than this are a pattern on the metal
# Grey levels, as shares of the metal's.
STEP = 0.12
FLAT = 0.03
BLACK_INK, DARK_INK, PALE, WHITE_INK = 0.1, 0.35, 0.55, 1.1
RARE_INK = 0.001  # of the middle of the frame
SHARP, SHARPER, CRISP = 0.5, 0.7, 0.9  # of a drawn edge falls within one pixel; optics spread it wider
DATA_BAR_SPAN = 0.7  # of the width; the rest of its edge may lie on a void or relief of the same grey
PURE_COLOUR = 200  # saturation, of 255, that no metal has
MIN_COLOUR_VALUE = 50  # darker pixels have no reliable hue
MAX_DRAWN = 0.15  # of the frame; more colour than this belongs to the specimen


def find_bars(grey: Grey, colour: NDArray[np.uint8] | None, wary: bool) -> Mask | None:
    """Return the drawings and a margin around them; None if there are none.

    If `wary`, a colour or a grey is taken for ink only where the metal itself could not have it.
    """
    samples = sample(grey)[::4, ::4]
    middle = samples[len(samples) // 4 : -len(samples) // 4, len(samples) // 4 : -len(samples) // 4]
    metal = float(rank(middle, 0.9))
    boxes = [*_level_boxes(grey, metal, wary), *(box[::-1] for box in _level_boxes(grey.T, metal, wary))]
    drawn = None if colour is None else _coloured(colour, wary)
    for box in boxes:
        drawn = np.zeros(grey.shape, bool) if drawn is None else drawn
        drawn[box] = True
    return drawn


def _level_boxes(grey: Grey, metal: float, wary: bool) -> list[Box]:
    height, width = grey.shape
    if min(height, width) < 32:
        return []
    stride = max(1, width // COLUMNS)
    comb = np.ascontiguousarray(grey[:, ::stride])
    # Row y of these compares rows y and y + 2, so that a slightly soft edge still counts.
    least = int(STEP * metal)
    rises = (cv2.subtract(comb[2:], comb[:-2]) > least).view(np.uint8)
    falls = (cv2.subtract(comb[:-2], comb[2:]) > least).view(np.uint8)
    steps = rises | falls
    top, bottom = _data_bar(comb, steps, metal), _data_bar(comb[::-1], steps[::-1], metal)
    zone = int(BORDER_ZONE * height)
    zones = (top, zone), (height - zone, len(steps) - bottom)
    length = max(int(MIN_BAR * math.sqrt(grey.size) / stride), 8)
    bars = []
    runs = (run for edges in (rises, falls) for a, b in zones for run in _runs(edges, a, b, length))
    for y, start, stop in runs:
        tick = (stop - start) // 6  # the ends of a bar may carry ticks
        # Side light makes the metal here brighter than in the middle of the frame.
        nearby = comb[max(y - zone // 2, 0) : y + zone // 2 : stride, start:stop]
        local = max(metal, float(rank(nearby, 0.6)))
        rows = comb[max(y - 3, 0) : y + 6, start + tick : stop - tick]
        if (ink := _ink(rows, local)) is None:
            continue
        box = _with_label(grey, y + 1, start * stride, stop * stride, ink, metal)
        if not wary or _sharpness(rows) > SHARPER or not _relief_has(ink, grey, box, metal):
            bars.append(box)
    strips = [(rows, slice(None)) for rows in (slice(top), slice(height - bottom, height)) if top or bottom]
    return strips + (bars if len(bars) <= MAX_BARS else [])


def _data_bar(comb: Grey, steps: NDArray[np.uint8], metal: float) -> int:
    """The number of first rows that are a flat strip, unlike the metal, behind a full-width edge."""
    zone = int(BORDER_ZONE * len(comb))
    spans = cv2.reduce(steps[:zone], 1, cv2.REDUCE_SUM, dtype=cv2.CV_32S).ravel()
    edges = np.flatnonzero(spans >= DATA_BAR_SPAN * comb.shape[1])
    if not edges.size:
        return 0
    flat = (cv2.absdiff(comb[:zone, 1:], comb[:zone, :-1]) <= FLAT * metal + 1).mean(axis=1)
    for y in edges[np.cumsum(flat)[edges] > 0.6 * (edges + 1)][::-1]:
        strip, beyond = comb[: y + 1], comb[y + 2 : y + 2 + max(zone // 4, 3)]
        level = np.median(strip)
        # Behind a level scratch lies the same metal as before it.
        differs = abs(level - np.quantile(beyond, 0.8)) > STEP * metal
        if differs and np.mean(np.abs(strip - level) <= STEP * metal) > 0.6:
            return int(y) + 3
    return 0


def _runs(steps: NDArray[np.uint8], top: int, bottom: int, length: int) -> Iterator[tuple[int, int, int]]:
    """Row, start and stop of each unbroken level edge of at least `length` columns, between two rows."""
    if top >= bottom:
        return
    element = np.ones((1, length | 1), np.uint8)
    centres = cv2.erode(steps[top:bottom], element, borderType=cv2.BORDER_CONSTANT, borderValue=(0,))
    if not np.count_nonzero(centres):
        return
    for contour in cv2.findContours(centres, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, width, height = cv2.boundingRect(contour)
        yield top + y + (height - 1) // 2, x - length // 2, x + width + length // 2


def _ink(rows: Grey, metal: float) -> float | None:
    """The grey level of a drawn line among these rows, if there is one."""
    low, high = rows.min(axis=1), rows.max(axis=1)
    if low.min() > DARK_INK * metal and high.max() < min(WHITE_INK * metal, 250):
        return None
    flat = (cv2.absdiff(rows[:, 1:], rows[:, :-1]) <= FLAT * metal + 1).mean(axis=1) >= 0.9
    if not flat.any():
        return None
    level, sharpness = rows.mean(axis=1), _sharpness(rows)
    if sharpness < SHARP:
        return None
    # Shading that was applied afterwards moves white ink more than black.
    flat &= high - low <= 2 * FLAT * metal + 1.5 * STEP * level
    white = flat & ((level >= WHITE_INK * metal) | ((low >= 250) & (metal < 240)))
    # Ink that is merely dark must be perfectly crisp, or lie between two flat pale rows, as in a label's box.
    pale = np.flatnonzero(flat & (level > PALE * metal))
    boxed = np.full_like(flat, sharpness > CRISP)
    boxed[pale[0] if pale.size else 0 : pale[-1] if pale.size else 0] = True
    # Black relief has a ragged or blurred edge; beside a drawn line, a row within two is wholly clear of it.
    clear = np.convolve(low > 2 * BLACK_INK * metal, np.ones(5), "same")[: len(low)] > 0
    dark = flat & clear & ((high <= BLACK_INK * metal) | (boxed & (level <= DARK_INK * metal)))
    inked = level[white | dark]
    return float(inked[0]) if inked.size else None


def _sharpness(rows: Grey) -> float:
    level = rows.mean(axis=1)
    return float(np.abs(np.diff(level)).max() / max(np.ptp(level), 1))


def _relief_has(ink: float, grey: Grey, box: Box, metal: float) -> bool:
    """Whether the picture is as black or as white as this ink in other places too."""
    beyond = grey > ink - FLAT * metal if ink > metal else grey < ink + FLAT * metal
    beyond[box] = False
    return bool(beyond.mean() > RARE_INK)


def _with_label(grey: Grey, y: int, left: int, right: int, ink: float, metal: float) -> Box:
    """The bar with room for its label, widened over any text beside it in an ink that relief lacks."""
    room = math.ceil(LABEL * math.sqrt(grey.size))
    rows = slice(max(y - room, 0), y + room)
    start = max(left - 3 * room, 0)
    inked = np.abs(grey[rows, start : right + 3 * room] - np.float32(ink)) <= FLAT * metal
    is_rare = np.mean(np.abs(sample(grey)[50:-50, 50:-50] - np.float32(ink)) <= FLAT * metal) < RARE_INK
    columns = start + np.flatnonzero(inked.any(axis=0) & is_rare)
    left, right = int(columns.min(initial=left)), int(columns.max(initial=right))
    return rows, slice(max(left - room // 3, 0), right + room // 3)


def _coloured(colour: NDArray[np.uint8], wary: bool) -> Mask | None:
    """Boxes around everything in a pure colour, if some of it is a bar."""
    factor = reduction(colour.shape, 4 * COLUMNS)
    hsv = cv2.cvtColor(reduce(colour, factor), cv2.COLOR_RGB2HSV)
    pure = cv2.inRange(hsv, np.array([0, PURE_COLOUR, MIN_COLOUR_VALUE]), np.array([255, 255, 255]))
    side = math.sqrt(pure.size)
    if not 0 < np.count_nonzero(pure) <= MAX_DRAWN * pure.size:
        return None
    line = np.ones((1, max(int(MIN_BAR * side), 8)), np.uint8)
    if not (cv2.erode(pure, line).any() or cv2.erode(pure, line.T).any()):
        return None
    if wary and not _is_drawn(pure, line):
        return None
    words = cv2.dilate(pure, square(int(LABEL * side / 4) | 1))
    drawn = np.zeros_like(pure)
    for contour in cv2.findContours(words, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        cv2.rectangle(drawn, cv2.boundingRect(contour), (1,), cv2.FILLED)
    return enlarge(drawn, factor, colour.shape)


def _is_drawn(pure: NDArray, line: NDArray[np.uint8]) -> bool:
    """Whether the colour keeps out of the middle of the frame, and has one long, exactly level edge."""
    top, left = (int(BORDER_ZONE * side) for side in pure.shape)
    if np.mean(pure[top : len(pure) - top, left : pure.shape[1] - left] > 0) > RARE_INK:
        return False
    # JPEG keeps colour at half the resolution, so the edge may take two rows.
    edges = (cv2.absdiff(plane[2:], plane[:-2]) for plane in (pure, np.ascontiguousarray(pure.T)))
    return any(cv2.erode(edge, line, borderValue=(0,)).any() for edge in edges if edge is not None)
