"""A patch of grains, and the order in which its points turn to relief."""

from dataclasses import dataclass

import cv2
import numpy as np

from relief.errors import InputError
from relief.simulate.noise import Seed, smooth_noise, stream

GRAIN_PX = 80.0  # 30 µm at 0.375 µm a pixel: about ten grains across the usual field
MARGIN_PX = 32  # metal outside the frame, which a shifted stage brings into view
# Lengths as shares of the grain size, so that `grain_px` acts as a magnification.
BOUNDARY_WAVE = 0.04
BAND_WIDTH = (0.06, 0.11)
BAND_LENGTH = (0.25, 0.6)
PATCH_SIZE = 0.6
PIT_SIZE = 0.07
# Weights against the bands' 1: soft grains fill while hard ones stay clear, and bands break into dashes.
GRAIN_WEIGHT = 0.9
PATCH_WEIGHT = 0.5
PIT_WEIGHT = 0.4
# One tile of noise serves all grains, each reading it at its own place and angle.
TILE_PX = 512
TILE_FEATURE_PX = 8.0


@dataclass(frozen=True, eq=False)
class Surface:
    """One field of a sensor. Its arrays include `MARGIN_PX` on every side of the frame."""

    seed: Seed
    grain_px: float
    grains: np.ndarray  # int32: the number of the grain at each point
    propensity: np.ndarray  # float32: higher points turn to relief sooner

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


def make_surface(seed: Seed, size: tuple[int, int] = (800, 800), grain_px: float = GRAIN_PX) -> Surface:
    """Grow the grains of a frame of `size` (rows, columns)."""
    rng = stream(seed)
    shape = (size[0] + 2 * MARGIN_PX, size[1] + 2 * MARGIN_PX)
    grains = _grains(rng, shape, grain_px)
    susceptibility = rng.standard_normal(int(grains.max()) + 1, dtype=np.float32)
    propensity = _slip_bands(rng, grains, grain_px)
    propensity += (GRAIN_WEIGHT * susceptibility)[grains]
    propensity += PATCH_WEIGHT * smooth_noise(rng, shape, PATCH_SIZE * grain_px)
    propensity += PIT_WEIGHT * smooth_noise(rng, shape, PIT_SIZE * grain_px)
    return Surface(seed, grain_px, grains, propensity)


def _coordinates(shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    return np.arange(shape[1], dtype=np.float32), np.arange(shape[0], dtype=np.float32)[:, None]


def _grains(rng: np.random.Generator, shape: tuple[int, int], grain_px: float) -> np.ndarray:
    """Voronoi cells with slightly wavy boundaries."""
    count = max(1, round(shape[0] * shape[1] / grain_px**2))
    nuclei = np.ones(shape, np.uint8)
    nuclei[rng.integers(shape[0], size=count), rng.integers(shape[1], size=count)] = 0
    _, cells = cv2.distanceTransformWithLabels(nuclei, cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL)
    x, y = (
        axis + BOUNDARY_WAVE * grain_px * smooth_noise(rng, shape, PATCH_SIZE * grain_px)
        for axis in _coordinates(shape)
    )
    wavy = cv2.remap(cells.astype(np.float32), x, y, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REPLICATE)
    return wavy.astype(np.int32)


def _slip_bands(rng: np.random.Generator, grains: np.ndarray, grain_px: float) -> np.ndarray:
    """Noise stretched along each grain's slip direction, so that bands end at the boundary."""
    count = int(grains.max()) + 1
    direction = rng.uniform(0, np.pi, count)
    x, y = _coordinates(grains.shape)

    def tile_axis(angle: np.ndarray, feature: tuple[float, float]) -> np.ndarray:
        rate = TILE_FEATURE_PX / (grain_px * rng.uniform(*feature, count))
        terms = np.array([rate * np.cos(angle), rate * np.sin(angle), rng.uniform(0, TILE_PX, count)])
        per_x, per_y, start = terms.astype(np.float32)
        return per_x[grains] * x + per_y[grains] * y + start[grains]

    along, across = tile_axis(direction, BAND_LENGTH), tile_axis(direction + np.pi / 2, BAND_WIDTH)
    tile = np.pad(
        smooth_noise(rng, (TILE_PX // 2, TILE_PX // 2), TILE_FEATURE_PX), (0, TILE_PX // 2), "symmetric"
    )
    return cv2.remap(tile, along, across, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)
