"""A patch of grains, and the order in which its points turn to relief."""

from dataclasses import dataclass

import cv2
import numpy as np

from relief.errors import InputError
from relief.simulate.noise import Seed, Streaks, smooth_noise, stream

PIXEL_SIZE_UM = 0.375  # the usual 0.3 mm field on 800 pixels
GRAIN_PX = 80.0  # 30 µm: about ten grains across the usual field
MARGIN_PX = 32  # metal outside the frame, which a shifted stage brings into view
BOUNDARY_WAVE = 0.04  # of the grain size


@dataclass(frozen=True)
class Pattern:
    """The shapes that relief takes. Lengths are shares of the grain size, which so acts as a magnification.

    Weights are against the bands' 1: soft grains fill while hard ones stay clear, and bands break up.
    """

    band_width: tuple[float, float] = (0.06, 0.11)
    band_length: tuple[float, float] = (0.25, 0.6)
    patch_size: float = 0.6
    pit_size: float = 0.07
    grain_weight: float = 0.9
    patch_weight: float = 0.5
    pit_weight: float = 0.4


DASHES = Pattern()
LONG_BANDS = Pattern(band_width=(0.07, 0.12), band_length=(0.7, 1.4), grain_weight=1.1, pit_weight=0.05)


@dataclass(frozen=True, eq=False)
class Surface:
    """One field of a sensor. Its arrays include `MARGIN_PX` on every side of the frame."""

    seed: Seed
    grain_px: float
    grains: np.ndarray  # int32: the number of the grain at each point
    propensity: np.ndarray  # float32: higher points turn to relief sooner
    directions: np.ndarray  # of each grain's bands, in radians

    @property
    def size(self) -> tuple[int, int]:
        """Rows and columns of the frame."""
        rows, columns = self.propensity.shape
        return rows - 2 * MARGIN_PX, columns - 2 * MARGIN_PX

    def level(self, saturation: float, metal: np.ndarray | None = None) -> float:
        """The propensity exceeded by that share of the frame, or of the `metal` in it."""
        if not 0 <= saturation <= 1:
            raise InputError(f"A saturation of {saturation} cannot be simulated. Give one from 0 to 1.")
        values = in_frame(self.propensity)
        values = values.ravel() if metal is None else values[metal]
        clear = values.size - round(saturation * values.size)
        if clear == values.size:
            return np.inf
        if clear == 0:
            return -np.inf
        return float(np.partition(values, clear - 1)[clear - 1])

    def mask(self, saturation: float) -> np.ndarray:
        """The relief in the frame. It contains the relief of every lower saturation."""
        return in_frame(self.propensity) > self.level(saturation)


def in_frame(field: np.ndarray) -> np.ndarray:
    """A surface array without its margin."""
    return field[MARGIN_PX:-MARGIN_PX, MARGIN_PX:-MARGIN_PX]


def make_surface(
    seed: Seed, size: tuple[int, int] = (800, 800), grain_px: float = GRAIN_PX, pattern: Pattern = DASHES
) -> Surface:
    """Grow the grains of a frame of `size` (rows, columns)."""
    rng = stream(seed)
    shape = (size[0] + 2 * MARGIN_PX, size[1] + 2 * MARGIN_PX)
    grains = _grains(rng, shape, grain_px)
    count = int(grains.max()) + 1
    susceptibility = rng.standard_normal(count, dtype=np.float32)
    directions = rng.uniform(0, np.pi, count)
    bands = Streaks(rng, directions, grain_px, pattern.band_length, pattern.band_width)
    propensity = bands.at(grains, *_coordinates(shape))
    propensity += (pattern.grain_weight * susceptibility)[grains]
    propensity += pattern.patch_weight * smooth_noise(rng, shape, pattern.patch_size * grain_px)
    propensity += pattern.pit_weight * smooth_noise(rng, shape, pattern.pit_size * grain_px)
    return Surface(seed, grain_px, grains, propensity, directions)


def _coordinates(shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    return np.arange(shape[1], dtype=np.float32), np.arange(shape[0], dtype=np.float32)[:, None]


def _grains(rng: np.random.Generator, shape: tuple[int, int], grain_px: float) -> np.ndarray:
    """Voronoi cells with slightly wavy boundaries."""
    count = max(1, round(shape[0] * shape[1] / grain_px**2))
    nuclei = np.ones(shape, np.uint8)
    nuclei[rng.integers(shape[0], size=count), rng.integers(shape[1], size=count)] = 0
    _, cells = cv2.distanceTransformWithLabels(nuclei, cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL)
    x, y = (
        axis + BOUNDARY_WAVE * grain_px * smooth_noise(rng, shape, DASHES.patch_size * grain_px)
        for axis in _coordinates(shape)
    )
    wavy = cv2.remap(cells.astype(np.float32), x, y, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REPLICATE)
    return wavy.astype(np.int32)
