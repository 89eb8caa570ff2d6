"""Relief as rough metal: its heights, and their image. The depths and widths are assumed, not measured."""

from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np

from relief.simulate.noise import Streaks
from relief.simulate.surface import PIXEL_SIZE_UM, Surface
from relief.simulate.waves import Objective, image_of

WINDOW_PX = 640  # bounds the memory; each window is computed with a rim that is then dropped
RIM_PX = 32
GROOVE_WIDTH_UM = 0.35  # Gaussian sigma
GROOVE_LENGTH_PX = (60, 400)
GROOVE_BEND = 0.002  # the most that a polishing line turns, in radians a pixel


@dataclass(frozen=True)
class Slip:
    """Heights are root mean squares, in µm."""

    young_um: float = 0.05  # where relief has just formed
    old_um: float = 0.16
    ageing: float = 1.5  # how far the propensity must lie above the level for relief to be old
    width_um: tuple[float, float] = (0.45, 0.8)  # of a slip line; each grain draws its own
    length_um: tuple[float, float] = (2.0, 4.0)
    rim_um: float = 0.2  # Gaussian sigma over which the depth fades at the outline
    astray: float = 0.0  # share of the grains whose slip does not run along their bands
    polish_um: float = 0.002
    polish_size_um: float = 1.5
    grooves: float = 0.3  # polishing lines in each 100 × 100 pixels
    groove_um: float = 0.015  # the depth of the deepest
    sampling: int = 2  # points of the height map along a pixel


class RoughSurface:
    """A surface on which everything above a `level` of propensity has slipped."""

    def __init__(self, surface: Surface, level: float, slip: Slip, rng: np.random.Generator) -> None:
        self._surface, self._level, self._slip = surface, level, slip
        count, per_um = surface.directions.size, 1 / PIXEL_SIZE_UM
        directions = np.where(
            rng.random(count) < slip.astray, rng.uniform(0, np.pi, count), surface.directions
        )
        self._lines = Streaks(rng, directions, per_um, slip.length_um, slip.width_um)
        self._polish = Streaks(rng, rng.uniform(0, np.pi, 1), slip.polish_size_um * per_um, (1, 1), (1, 1))
        self._grooves = [_groove(rng, surface.grains.shape) for _ in range(self._groove_count())]

    def brightness(self, objective: Objective, points: int = 1) -> np.ndarray:
        """The image, with `points` along each of the surface's pixels. Clear metal has about 1."""
        shape = self._surface.grains.shape
        image = np.empty([side * points for side in shape], np.float32)
        for corner in product(*(range(0, side, WINDOW_PX) for side in shape)):
            wide = [slice(max(at - RIM_PX, 0), at + WINDOW_PX + RIM_PX) for at in corner]
            fine = image_of(self.heights_um(*wide), PIXEL_SIZE_UM / self._slip.sampling, objective)
            size = [side // self._slip.sampling * points for side in fine.shape[::-1]]
            seen = cv2.resize(fine, size, interpolation=cv2.INTER_AREA)
            rim_top, rim_left = (min(at, RIM_PX) * points for at in corner)
            top, left, side = corner[0] * points, corner[1] * points, WINDOW_PX * points
            image[top : top + side, left : left + side] = seen[rim_top:, rim_left:][:side, :side]
        return image

    def heights_um(self, rows: slice, columns: slice) -> np.ndarray:
        """The heights in a window of the surface."""
        slip, fine = self._slip, self._slip.sampling
        age = cv2.resize(self._surface.propensity[rows, columns], None, fx=fine, fy=fine) - self._level
        grains = self._surface.grains[rows, columns].repeat(fine, 0).repeat(fine, 1)
        x = columns.start + np.arange(age.shape[1], dtype=np.float32) / fine
        y = rows.start + np.arange(age.shape[0], dtype=np.float32)[:, None] / fine
        depth_um = (age > 0) * (
            slip.young_um + (slip.old_um - slip.young_um) * (age / slip.ageing).clip(0, 1)
        )
        if slip.rim_um:
            depth_um = cv2.GaussianBlur(depth_um, (0, 0), slip.rim_um / PIXEL_SIZE_UM * fine)
        cut = np.zeros(age.shape, np.uint8)
        for line, depth in self._grooves:
            points = np.rint((line - (columns.start, rows.start)) * fine * 16).astype(np.int32)
            cv2.polylines(cut, [points], False, (255 * depth,), fine, cv2.LINE_AA, shift=4)
        grooves = cv2.GaussianBlur(cut / np.float32(255), (0, 0), GROOVE_WIDTH_UM / PIXEL_SIZE_UM * fine)
        polish = self._polish.at(np.zeros((1, 1), int), x, y)
        return (
            depth_um * self._lines.at(grains, x, y) + slip.polish_um * polish - 2 * slip.groove_um * grooves
        )

    def _groove_count(self) -> int:
        return round(self._slip.grooves * self._surface.grains.size / 100**2)


def _groove(rng: np.random.Generator, shape: tuple[int, ...]) -> tuple[np.ndarray, float]:
    """The points of a slightly bent line, and its share of the greatest depth."""
    along_px, step_px = np.linspace(0, rng.uniform(*GROOVE_LENGTH_PX), 24, retstep=True)
    angles = rng.uniform(0, 2 * np.pi) + rng.uniform(-GROOVE_BEND, GROOVE_BEND) * along_px
    line = np.cumsum(step_px * np.column_stack([np.cos(angles), np.sin(angles)]), axis=0)
    return line - line.mean(axis=0) + rng.random(2) * shape[::-1], rng.random() ** 2
