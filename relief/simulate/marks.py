"""Dark things that are not relief. They belong to the surface, so they stay put between inspections."""

import cv2
import numpy as np

# Thin and about as dark as relief, so that only their shape gives them away.
SCRATCH_WIDTH_PX = (1, 4)
SCRATCH_DARKNESS = (0.35, 0.6)
# The size of young clusters, so that only an earlier picture gives them away.
DUST_RADIUS_PX = (2, 8)
DUST_DARKNESS = (0.4, 0.75)
# A crack swallows the light, turns at each grain, and closes toward its tip.
CRACK_DARKNESS = (0.8, 0.97)
CRACK_LENGTH = (0.45, 0.95)  # in frame sides
CRACK_MOUTH_PX = (3.0, 9.0)
CRACK_TIP_PX = 1.5
CRACK_STEP_PX = (8.0, 45.0)
CRACK_TURN = (0.3, 0.7)  # deviation of a step from the crack's course, in radians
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


def draw_cracks(darkness: np.ndarray, rng: np.random.Generator, count: int) -> None:
    """Draw jagged lines that start at the edge and head inward, on a uint8 map of the light lost."""
    size = np.array(darkness.shape[::-1])
    for _ in range(count):
        course = rng.uniform(0, 2 * np.pi)
        heading, through = np.array([np.cos(course), np.sin(course)]), rng.uniform(0.3, 0.7, 2) * size
        point = through - heading * np.min(np.where(heading > 0, through, size - through) / np.abs(heading))
        length_px, mouth_px = rng.uniform(*CRACK_LENGTH) * size.min(), rng.uniform(*CRACK_MOUTH_PX)
        shade, turn, gone_px = (255 * rng.uniform(*CRACK_DARKNESS),), rng.uniform(*CRACK_TURN), 0.0
        while gone_px < length_px:
            angle, step_px = course + np.clip(rng.normal(0, turn), -1.3, 1.3), rng.uniform(*CRACK_STEP_PX)
            end = point + step_px * np.array([np.cos(angle), np.sin(angle)])
            width_px = np.interp(gone_px, [0, length_px], [mouth_px, CRACK_TIP_PX])
            start, stop = np.rint([point, end]).astype(int).tolist()
            # OpenCV draws a smoothed line about a pixel wider than asked.
            cv2.line(darkness, start, stop, shade, max(round(width_px - 1), 1), cv2.LINE_AA)
            point, gone_px = end, gone_px + step_px


def metal_beside_hole(shape: tuple[int, ...], margin_px: int, hole: float) -> np.ndarray:
    """True on metal, for a hole that reaches the share `hole` into the frame from the left."""
    if hole <= 0:
        return np.ones(shape, bool)
    rows, columns = shape
    radius_px = HOLE_RADIUS * max(shape)
    centre_x = margin_px + hole * (columns - 2 * margin_px) - radius_px
    x, y = np.arange(columns, dtype=np.float32), np.arange(rows, dtype=np.float32)[:, None]
    return np.hypot(x - centre_x, y - rows / 2) > radius_px
