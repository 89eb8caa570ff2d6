"""Clean metal, as varied as the relief: whatever is drawn here must not be counted."""

import cv2
import numpy as np
from numpy.random import Generator
from textures import SHAPE, SIDE_PX, blur, borders, grains, per_grain, spread, waves

from relief.simulate.noise import smooth_noise


def polish(rng: Generator) -> np.ndarray:
    """The brightness of polished metal, about 1, with some of the marks that polishing leaves."""
    course, lost = rng.uniform(0, np.pi), np.zeros(SHAPE, np.float32)
    for chance, draw in _MARKS:
        if rng.random() < chance:
            lost += draw(rng, course)
    lost = blur(lost, spread(rng, 0.3, 1.1))
    return (1 - lost + np.median(lost[::4, ::4])).clip(0.1)


def _streaks(rng: Generator, course: float) -> np.ndarray:
    noise = waves(rng, spread(rng, 3.5, 16), spread(rng, 3, 50), course, spread(rng, 0.8, 2))
    if rng.random() < 0.7:
        noise = np.exp(rng.uniform(0.2, 0.7) * noise.clip(-3, 3.5))
    if rng.random() < 0.6:  # broken into beads
        noise = (noise - noise.min()) * (
            1 + rng.uniform(0.1, 0.5) * smooth_noise(rng, SHAPE, spread(rng, 3, 8))
        )
    noise = (noise - noise.mean()) / noise.std()
    uneven = np.exp(rng.uniform(0, 0.4) * smooth_noise(rng, SHAPE, spread(rng, 50, 250)))
    return spread(rng, 0.004, 0.05) * noise * uneven


def _peel(rng: Generator, _: float) -> np.ndarray:
    return spread(rng, 0.002, 0.022) * waves(rng, spread(rng, 3, 40), 1, 0, spread(rng, 0.7, 2.5))


def _pits(rng: Generator, course: float) -> np.ndarray:
    """Many faint ones and a few dark ones, perhaps drawn out into tails."""
    canvas, count = np.zeros(SHAPE, np.float32), int(spread(rng, 4, 700))
    depths = np.minimum(spread(rng, 0.03, 0.12) * np.exp(0.7 * rng.standard_normal(count)), 0.6)
    sizes = spread(rng, 1.2, 3) * np.exp(0.35 * rng.standard_normal(count))
    tail = 1 if rng.random() < 0.6 else spread(rng, 1.3, 5)
    for x, y, depth, size in np.c_[rng.uniform(0, SIDE_PX, (count, 2)), depths, sizes].tolist():
        cv2.ellipse(canvas, ((x, y), (size * tail, size), np.degrees(course)), (depth,), cv2.FILLED)
    return blur(canvas, spread(rng, 0.5, 1.3))


def _scratches(rng: Generator, course: float) -> np.ndarray:
    canvas, scatter = np.zeros(SHAPE, np.uint8), rng.choice([0.02, 0.1, 2])
    for angle in rng.normal(course, scatter, int(spread(rng, 1, 30))):
        through = rng.uniform(0, SIDE_PX, 2)
        reach = spread(rng, 15, 500) * np.array([np.cos(angle), np.sin(angle)])
        start, end = np.rint([through - reach, through + reach]).astype(int).tolist()
        cv2.line(canvas, start, end, (spread(rng, 30, 255),), int(spread(rng, 1, 3.6)), cv2.LINE_AA)
    beads = 1 + rng.uniform(0, 0.6) * smooth_noise(rng, SHAPE, spread(rng, 3, 40))
    lines = blur(canvas * beads.clip(0), spread(rng, 0.4, 1.3)) * (spread(rng, 0.04, 0.35) / 255)
    return lines - rng.choice([0, 0, 0.7]) * np.roll(lines, (2, 1), (0, 1))


def _smudges(rng: Generator, course: float) -> np.ndarray:
    """Soft shadows, as of dust in the camera or of a smear."""
    canvas = np.zeros(SHAPE, np.float32)
    for _ in range(int(spread(rng, 1, 8))):
        size = spread(rng, 3, 14)
        angle = np.degrees(course) if rng.random() < 0.6 else rng.uniform(0, 180)
        box = (rng.uniform(0, SIDE_PX, 2).tolist(), (size * spread(rng, 1, 40 / size), size), angle)
        cv2.ellipse(canvas, box, (spread(rng, 0.02, 0.25),), cv2.FILLED)
    return blur(canvas, spread(rng, 1.5, 4))


def _grain_contrast(rng: Generator, _: float) -> np.ndarray:
    numbers, _distance = grains(rng, spread(rng, 25, 150))
    shades = spread(rng, 0.003, 0.018) * per_grain(rng.standard_normal(97), numbers)
    return blur(shades + rng.choice([0, 1]) * spread(rng, 0.01, 0.1) * borders(numbers), spread(rng, 0.6, 2))


_MARKS = (
    (0.55, _streaks),
    (0.45, _peel),
    (0.7, _pits),
    (0.5, _scratches),
    (0.4, _smudges),
    (0.15, _grain_contrast),
)
