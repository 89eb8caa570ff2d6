"""Runs the small convolutional network that sees where relief lies. `training/` makes its weights."""

import math
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import product
from typing import TYPE_CHECKING

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import METAL
from relief.micrograph.records import Grey

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

NAME = "footprint-2"  # calibrated models record it, so new weights need a new name
WEIGHTS = "footprint.onnx"
STRIDE = 4  # the network draws outlines in squares of this side
RELIEF, CRACK = slice(0, 16), slice(16, 20)  # channels: each pixel of a square, and each quarter
KIND_PX = 8  # it tells the kind of surface in squares of this side
COARSEST = 32  # its input's sides are multiples of this
TILE_PX = 1024  # bounds the memory
RIM_PX = 192  # as far as the network can see, so that tiles join without a seam
# Levels are linear within this many grey levels of the metal's, and logarithmic beyond.
LINEAR_RANGE, LINEAR_QUIET_LEVELS = 30.0, 3.0


@dataclass(frozen=True, eq=False)
class Chances:
    """What the network sees, as chances from 0 to 255. All but `relief` are on coarser grids."""

    relief: Grey
    crack: Grey
    solid: Grey  # that any relief here is a plain dark shape, and not rough metal
    unpolished: Grey  # that the ground here is too textured to tell relief from


def input_planes(even: Grey, quiet: float) -> NDArray[np.float32]:
    """The picture's contrast twice: as it is, and against the noise of its quietest metal."""
    planes = np.empty((2, *even.shape), np.float32)
    levels = np.arange(256, dtype=np.float32) - METAL
    for plane, unit in zip(planes, (LINEAR_RANGE, LINEAR_QUIET_LEVELS * quiet), strict=True):
        cv2.LUT(even, np.arcsinh(levels / np.float32(unit)), plane)
    return planes


def look_at(even: Grey, quiet: float) -> Chances:
    """Run the network over an evenly lit picture whose detail has the usual size."""
    below, right = (-side % COARSEST for side in even.shape)
    padded = np.asarray(cv2.copyMakeBorder(even, 0, below, 0, right, cv2.BORDER_REFLECT), np.uint8)
    cells_px = (1, STRIDE // 2, KIND_PX, KIND_PX)
    maps = [np.empty([side // cell for side in padded.shape], np.uint8) for cell in cells_px]
    for (rows, wide_rows), (columns, wide_columns) in product(*map(_spans, padded.shape)):
        tiles = _run(input_planes(padded[wide_rows, wide_columns], quiet))
        for whole, tile, cell in zip(maps, tiles, cells_px, strict=True):
            inside = _cells(rows, cell, wide_rows.start), _cells(columns, cell, wide_columns.start)
            whole[_cells(rows, cell), _cells(columns, cell)] = tile[inside]
    height, width = even.shape
    return Chances(
        *(
            np.ascontiguousarray(whole[: math.ceil(height / cell), : math.ceil(width / cell)])
            for whole, cell in zip(maps, cells_px, strict=True)
        )
    )


def _spans(side: int) -> list[tuple[slice, slice]]:
    """Nearly equal parts of a side, each alone and with its rim."""
    step = COARSEST * math.ceil(side / math.ceil(side / TILE_PX) / COARSEST)
    return [
        (slice(at, min(at + step, side)), slice(max(at - RIM_PX, 0), at + step + RIM_PX))
        for at in range(0, side, step)
    ]


def _cells(pixels: slice, cell_px: int, origin: int = 0) -> slice:
    return slice((pixels.start - origin) // cell_px, (pixels.stop - origin) // cell_px)


@cache
def _session() -> "InferenceSession":
    """One session serves every thread, and each call runs in the thread that makes it."""
    import onnxruntime  # slow to load, and other recipes do without it

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it would keep a block of memory for each size of picture
    options.log_severity_level = 3
    # From memory, so that the letters in the path do not matter.
    weights = files(__package__).joinpath(WEIGHTS).read_bytes()
    return onnxruntime.InferenceSession(weights, options, providers=["CPUExecutionProvider"])


def _run(planes: NDArray[np.float32]) -> tuple[Grey, ...]:
    outline, kinds = (
        cv2.convertScaleAbs(chances.reshape(chances.shape[1], -1), alpha=255).reshape(chances.shape[1:])
        for chances in _session().run(None, {"planes": planes[None]})
    )
    return _spread(outline[RELIEF]), _spread(outline[CRACK]), *kinds


def _spread(channels: Grey) -> Grey:
    """Lay the channels of each square side by side."""
    per_side, (rows, columns) = math.isqrt(len(channels)), channels.shape[1:]
    lines = [cv2.merge(list(line)) for line in channels.reshape(per_side, per_side, rows, columns)]
    return np.stack(lines, axis=1).reshape(rows * per_side, columns * per_side)
