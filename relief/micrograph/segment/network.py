"""Runs the small convolutional network that sees where relief lies. `training/` makes its weights."""

import math
import threading
from dataclasses import dataclass
from importlib.resources import files
from itertools import product

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import METAL
from relief.micrograph.records import Grey

NAME = "footprint-2"  # calibrated models record it, so new weights need a new name
WEIGHTS = "footprint.onnx"
STRIDE = 4  # the network answers for each square of this side
COARSEST = 16  # its input's sides are multiples of this
# Its channels: relief in each pixel of a square, a crack in each quarter, then the kinds of surface.
RELIEF, CRACK, SOLID, UNPOLISHED = slice(0, 16), slice(16, 20), slice(20, 21), slice(21, 22)
TILE_PX = 1024  # bounds the memory
RIM_PX = 128  # further than the network can see, so that tiles join without a seam
# Levels are linear within this many grey levels of the metal's, and logarithmic beyond.
LINEAR_RANGE, LINEAR_QUIET_LEVELS = 30.0, 3.0

_own = threading.local()  # a `cv2.dnn.Net` cannot serve two threads


@dataclass(frozen=True, eq=False)
class Chances:
    """What the network sees, as chances from 0 to 255. All but `relief` are on coarser grids."""

    relief: Grey
    crack: Grey
    solid: Grey  # that any relief here is a plain dark shape, and not rough metal
    unpolished: Grey  # that the ground here is too textured to tell relief from


def input_planes(even: Grey, quiet: float) -> NDArray[np.float32]:
    """The picture's contrast twice: as it is, and against the noise of its quietest metal.

    Each is dealt into four half-size planes, since OpenCV is several times slower on fewer than eight.
    """
    padded = cv2.copyMakeBorder(even, 1, 1, 1, 1, cv2.BORDER_REPLICATE)
    quarters = np.vstack([padded[row::2, column::2] for row in (0, 1) for column in (0, 1)])
    planes = np.empty((2, *quarters.shape), np.float32)
    levels = np.arange(256, dtype=np.float32) - METAL
    for plane, unit in zip(planes, (LINEAR_RANGE, LINEAR_QUIET_LEVELS * quiet), strict=True):
        cv2.LUT(quarters, np.arcsinh(levels / np.float32(unit)), plane)
    return planes.reshape(8, -1, quarters.shape[1])


def look_at(even: Grey, quiet: float) -> Chances:
    """Run the network over an evenly lit picture whose detail has the usual size."""
    below, right = (-side % COARSEST for side in even.shape)
    padded = np.asarray(cv2.copyMakeBorder(even, 0, below, 0, right, cv2.BORDER_REFLECT), np.uint8)
    answers = np.empty((UNPOLISHED.stop, *(side // STRIDE for side in padded.shape)), np.uint8)
    for (rows, wide_rows), (columns, wide_columns) in product(*map(_spans, padded.shape)):
        tile = _run(input_planes(padded[wide_rows, wide_columns], quiet))
        inside = _squares(rows, wide_rows.start), _squares(columns, wide_columns.start)
        answers[:, _squares(rows), _squares(columns)] = tile[:, inside[0], inside[1]]
    return Chances(*(_spread(answers[part], even.shape) for part in (RELIEF, CRACK, SOLID, UNPOLISHED)))


def _spans(side: int) -> list[tuple[slice, slice]]:
    """Nearly equal parts of a side, each alone and with its rim."""
    step = COARSEST * math.ceil(side / math.ceil(side / TILE_PX) / COARSEST)
    return [
        (slice(at, min(at + step, side)), slice(max(at - RIM_PX, 0), at + step + RIM_PX))
        for at in range(0, side, step)
    ]


def _squares(pixels: slice, origin: int = 0) -> slice:
    return slice((pixels.start - origin) // STRIDE, (pixels.stop - origin) // STRIDE)


def _run(planes: NDArray[np.float32]) -> Grey:
    if not hasattr(_own, "net"):
        # From memory: OpenCV cannot open Cyrillic paths on Windows.
        weights = files(__package__).joinpath(WEIGHTS).read_bytes()
        _own.net = cv2.dnn.readNetFromONNX(np.frombuffer(weights, np.uint8))
    _own.net.setInput(planes[None])
    chances = _own.net.forward()[0]
    return cv2.convertScaleAbs(chances.reshape(len(chances), -1), alpha=255).reshape(chances.shape)


def _spread(channels: Grey, shape: tuple[int, ...]) -> Grey:
    """Lay the channels of each square side by side, and drop the padding."""
    per_side, (rows, columns) = math.isqrt(len(channels)), channels.shape[1:]
    lines = [cv2.merge(list(line)) for line in channels.reshape(per_side, per_side, rows, columns)]
    whole = np.stack(lines, axis=1).reshape(rows * per_side, columns * per_side)
    height, width = (math.ceil(side * per_side / STRIDE) for side in shape)
    return np.ascontiguousarray(whole[:height, :width])
