"""Dark things that are not relief. They belong to the surface, so they stay put between inspections."""

import cv2
import numpy as np

# Thin and about as dark as relief, so that only their shape gives them away.
SCRATCH_WIDTH_PX = (1, 4)
SCRATCH_DARKNESS = (0.35, 0.6)
# The size of young clusters, so that only an earlier picture gives them away.
DUST_RADIUS_PX = (2, 8)
DUST_DARKNESS = (0.4, 0.75)
HOLE_RADIUS = 1.2  # in frame sides: a rivet hole is larger than the field, so only an arc shows


def draw_scratches(darkness: np.ndarray, rng: np.random.Generator, count: int) -> None:
    """Draw lines from edge to edge on a uint8 map of the light lost."""
    for _ in range(count):
        through = rng.uniform(0.1, 0.9, 2) * darkness.shape[::-1]
        angle = rng.uniform(0, np.pi)
        reach = sum(darkness.shape) * np.array([np.cos(angle), np.sin(angle)])
        start, end = np.rint([through - reach, through + reach]).astype(int).tolist()
        width_px = int(rng.integers(*SCRATCH_WIDTH_PX))
        cv2.line(darkness, start, end, (255 * rng.uniform(*SCRATCH_DARKNESS),), width_px, cv2.LINE_AA)


def draw_dust(darkness: np.ndarray, rng: np.random.Generator, count: int) -> None:
    """Draw small ovals on a uint8 map of the light lost."""
    for _ in range(count):
        centre = rng.integers(darkness.shape[::-1]).tolist()
        axes = rng.integers(*DUST_RADIUS_PX, size=2).tolist()
        shade = (255 * rng.uniform(*DUST_DARKNESS),)
        cv2.ellipse(darkness, centre, axes, rng.uniform(0, 180), 0, 360, shade, cv2.FILLED, cv2.LINE_AA)


def metal_beside_hole(shape: tuple[int, ...], margin_px: int, hole: float) -> np.ndarray:
    """True on metal, for a hole that reaches the share `hole` into the frame from the left."""
    if hole <= 0:
        return np.ones(shape, bool)
    rows, columns = shape
    radius_px = HOLE_RADIUS * max(shape)
    centre_x = margin_px + hole * (columns - 2 * margin_px) - radius_px
    x, y = np.arange(columns, dtype=np.float32), np.arange(rows, dtype=np.float32)[:, None]
    return np.hypot(x - centre_x, y - rows / 2) > radius_px
