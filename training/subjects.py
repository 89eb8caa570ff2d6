"""What the network is shown: simulated surfaces, with all that may lie on them. Nothing here is real."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.random import Generator

from relief.simulate import marks
from relief.simulate.noise import Streaks, smooth_noise
from relief.simulate.slip import RoughSurface, Slip
from relief.simulate.surface import MARGIN_PX, Pattern, Surface, make_surface
from relief.simulate.waves import Objective

SIDE_PX = 288
RIM_PX = 16  # wave optics wrap around the edges
POINTS = 2  # a subject is drawn this much finer than the usual camera sees it
SHAPE = (SIDE_PX * POINTS,) * 2


@dataclass(frozen=True)
class Subject:
    """Brightness, where clear metal has 1, and the true share of each point that is each thing."""

    light: np.ndarray
    rough: np.ndarray
    solid: np.ndarray
    crack: np.ndarray
    unpolished: float = 0.0


def spread(rng: Generator, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def rough_relief(rng: Generator) -> Subject:
    """Slip on polished metal, through a lens."""
    surface = _surface(rng)
    level = surface.level(_saturation(rng))
    width_um, old_um = spread(rng, 0.36, 1.25), spread(rng, 0.04, 0.25)
    length_um = width_um * spread(rng, 1.5, 10)
    slip = Slip(
        young_um=min(spread(rng, 0.018, 0.06), old_um)
        if rng.random() < 0.75
        else old_um * rng.uniform(0.4, 1),
        old_um=old_um,
        ageing=spread(rng, 0.5, 3.5),
        width_um=(0.85 * width_um, 1.2 * width_um),
        length_um=(0.8 * length_um, 1.3 * length_um),
        rim_um=max(rng.uniform(-0.05, 0.45), 0),
        astray=rng.choice([0, 0, 0.4, 1]),
        polish_um=spread(rng, 0.0008, 0.006),
        polish_size_um=spread(rng, 0.5, 3),
        grooves=spread(rng, 0.1, 4),
        groove_um=spread(rng, 0.005, 0.07),
        sampling=int(rng.choice([2, 3])),
    )
    aperture = rng.uniform(0.2, 0.75)
    # Up to a few depths of field, which go as λ/NA².
    defocus_um = rng.choice([0.15, 0.15, 1]) * rng.uniform(-1.2, 1.2) * 0.55 / aperture**2
    objective = Objective(aperture, rng.uniform(0.2, 0.9), defocus_um, int(rng.choice([6, 9, 15])))
    light = RoughSurface(surface, level, slip, rng).brightness(objective, POINTS)
    none = np.zeros(SHAPE, np.float32)
    return Subject(_without_rim(light), _above(surface, level), none, none)


def solid_relief(rng: Generator) -> Subject:
    """Plain dark shapes on a clean ground."""
    surface = _surface(rng) if rng.random() < 0.35 else _dashes(rng)
    shapes = (
        _above(surface, surface.level(0.75 * rng.random() ** 1.2)) if rng.random() < 0.8 else _figures(rng)
    )
    if rng.random() < 0.12:
        shapes = (_veins, _lines)[rng.integers(2)](rng)
    none = np.zeros(SHAPE, np.float32)
    return _paint(
        rng, Subject(none + 1, none, none, none), shapes, rng.uniform(0.12, 0.95), 2.4 * rng.random() ** 1.5
    )


def other_metal(rng: Generator) -> Subject:
    """Ground, speckled or etched metal, perhaps with pores and veins in it."""
    strength = spread(rng, 0.012, 0.3)
    ground = sum(rng.random() ** 2 * _GROUNDS[kind](rng) for kind in rng.integers(len(_GROUNDS), size=2))
    ground = (ground - np.median(ground)) / ground.std()
    none = np.zeros(SHAPE, np.float32)
    unpolished = float(np.interp(strength, [0.03, 0.05], [0, 1]))
    subject = Subject(np.clip(1 + strength * ground, 0.05, None), none, none, none, unpolished)
    if rng.random() < 0.35:
        return subject
    shapes = (_figures, _veins, _veins)[rng.integers(3)](rng)
    return _paint(
        rng, subject, shapes, rng.uniform(min(0.25 + 2 * strength, 0.9), 0.95), rng.uniform(0.4, 1.5)
    )


def soil(rng: Generator, subject: Subject) -> Subject:
    """Add some of what a lab adds: dust, stains, grinding marks, dirt, scratches, a hole, a crack."""
    light = subject.light * (1 + spread(rng, 0.002, 0.025) * smooth_noise(rng, SHAPE, spread(rng, 40, 300)))
    if rng.random() < 0.6:
        light *= 1 - _dust(rng)
    if rng.random() < 0.15:
        stain = (smooth_noise(rng, SHAPE, spread(rng, 100, 400)) > rng.uniform(0.5, 1.5)).astype(np.float32)
        light *= 1 - rng.uniform(0.03, 0.18) * cv2.blur(cv2.blur(stain, (21, 21)), (21, 21))
    if rng.random() < 0.15:
        marks_left = _grinding(rng)
        light *= 1 + rng.uniform(0.004, 0.02) * (marks_left - np.median(marks_left)) / marks_left.std()
    subject = replace(subject, light=light)
    if rng.random() < 0.12:
        subject = _paint(rng, subject, _figures(rng, 2), rng.uniform(0.7, 0.98), rng.uniform(0.4, 1.5))
    if rng.random() < 0.12:
        lines = np.zeros((SIDE_PX,) * 2, np.uint8)
        marks.draw_scratches(lines, rng, int(rng.integers(1, 5)))
        subject = _paint(rng, subject, _finer(lines) / max(lines.max(), 1), rng.uniform(0.4, 0.95), 0.7)
    if rng.random() < 0.06:
        hole = ~marks.metal_beside_hole(SHAPE, 0, rng.uniform(0.05, 0.4))
        subject = _paint(rng, subject, hole.astype(np.float32), rng.uniform(0.8, 1), rng.uniform(0.4, 3))
    return _crack(rng, subject) if rng.random() < 0.2 and not subject.unpolished else subject


def _surface(rng: Generator) -> Surface:
    grain_px = spread(rng, 30, 140)
    width = np.clip(spread(rng, 3.5, 16) / grain_px, 0.03, 0.5)
    length = width * spread(rng, 1.2, 20)
    pattern = Pattern(
        band_width=(0.75 * width, 1.3 * width),
        band_length=(0.7 * length, 1.4 * length),
        patch_size=spread(rng, 0.3, 3),
        pit_size=spread(rng, 0.05, 0.25),
        grain_weight=spread(rng, 0.4, 4),
        patch_weight=spread(rng, 0.2, 2),
        pit_weight=spread(rng, 0.02, 0.6),
    )
    side = SIDE_PX + 2 * RIM_PX - 2 * MARGIN_PX
    return make_surface(int(rng.integers(2**62)), (side, side), grain_px, pattern)


def _dashes(rng: Generator) -> Surface:
    side = SIDE_PX + 2 * RIM_PX - 2 * MARGIN_PX
    return make_surface(int(rng.integers(2**62)), (side, side), spread(rng, 24, rng.choice([50, 110])))


def _saturation(rng: Generator) -> float:
    return float(np.interp(rng.random(), [0.08, 0.3, 0.85, 1], [0, 0.08, 0.5, 0.85]))


def _finer(plane: np.ndarray) -> np.ndarray:
    return cv2.resize(plane.astype(np.float32), None, fx=POINTS, fy=POINTS)


def _without_rim(plane: np.ndarray) -> np.ndarray:
    return plane[RIM_PX * POINTS : -RIM_PX * POINTS, RIM_PX * POINTS : -RIM_PX * POINTS]


def _above(surface: Surface, level: float) -> np.ndarray:
    return (_without_rim(_finer(surface.propensity)) > level).astype(np.float32)


def _blur(plane: np.ndarray, sigma_px: float) -> np.ndarray:
    return cv2.GaussianBlur(plane, (0, 0), max(sigma_px * POINTS, 0.1))


def _paint(rng: Generator, subject: Subject, shapes: np.ndarray, darkness: float, blur_px: float) -> Subject:
    mottle = rng.choice([0, 0.08, 0.2]) * rng.random() * smooth_noise(rng, SHAPE, spread(rng, 10, 60))
    inside, cover = np.clip(1 - darkness * (1 + mottle), 0.01, 1), _blur(shapes, blur_px)
    return replace(
        subject,
        light=subject.light * (1 - cover) + np.minimum(subject.light, inside) * cover,
        rough=subject.rough * (1 - shapes),
        solid=np.maximum(subject.solid, shapes),
    )


def _crack(rng: Generator, subject: Subject) -> Subject:
    line = np.zeros((SIDE_PX,) * 2, np.uint8)
    marks.draw_cracks(line, rng, 1)
    shape = _finer(line) / max(line.max(), 1)
    return replace(_paint(rng, subject, shape, line.max() / 255, rng.uniform(0.2, 1.1)), crack=shape)


def _figures(rng: Generator, most: int = 60) -> np.ndarray:
    """Discs, ovals, boxes and blobs."""
    canvas, size = np.zeros(SHAPE, np.uint8), spread(rng, 10, 160)
    for _ in range(math.ceil(spread(rng, 1, min(most, 1 + (400 / size) ** 2)))):
        centre, sides = rng.uniform(0, SHAPE[0], 2), size * rng.uniform(0.6, 2) * rng.uniform(0.6, 1, 2)
        box = (centre.tolist(), sides.tolist(), float(rng.choice([0, rng.uniform(0, 180)])))
        if rng.random() < 0.2:
            cv2.fillConvexPoly(canvas, cv2.boxPoints(box).astype(np.int32), (1,))
        else:
            cv2.ellipse(canvas, box, (1,), cv2.FILLED)
    ragged = rng.choice([0, 0.12]) * smooth_noise(rng, SHAPE, max(size / 3, 4))
    return (_blur(canvas.astype(np.float32), min(size / 20, 3)) + ragged > 0.5).astype(np.float32)


def _veins(rng: Generator) -> np.ndarray:
    """Short wandering lines, such as precipitates."""
    canvas, course = np.zeros(SHAPE, np.uint8), rng.uniform(0, np.pi)
    scatter, width = rng.choice([0.1, 2]), spread(rng, 2, 9)
    for _ in range(int(spread(rng, 10, 1200 / width))):
        angles = rng.normal(course, scatter) + rng.normal(0, 0.5, int(rng.integers(2, 9)))
        steps = rng.uniform(6, 18) * np.column_stack([np.cos(angles), np.sin(angles)])
        points = (rng.uniform(0, SHAPE[0], 2) + np.cumsum(steps, axis=0)).astype(np.int32)
        cv2.polylines(canvas, [points], False, (1,), max(round(width * rng.uniform(0.6, 1.3)), 1))
    return canvas.astype(np.float32)


def _lines(rng: Generator) -> np.ndarray:
    """Straight lines across the frame, parallel or not."""
    canvas, course, scatter = np.zeros(SHAPE, np.uint8), rng.uniform(0, np.pi), rng.choice([0.01, 2])
    for angle in rng.normal(course, scatter, int(rng.integers(3, 20))):
        through, reach = rng.uniform(0, SHAPE[0], 2), 2 * SHAPE[0] * np.array([np.cos(angle), np.sin(angle)])
        start, end = np.rint([through - reach, through + reach]).astype(int).tolist()
        cv2.line(canvas, start, end, (1,), int(rng.integers(2, 12)))
    return canvas.astype(np.float32)


def _dust(rng: Generator) -> np.ndarray:
    canvas = np.zeros(SHAPE, np.float32)
    for _ in range(int(spread(rng, 1, 14))):
        centre, radius = rng.integers(SHAPE[0], size=2).tolist(), int(spread(rng, 2, 10))
        cv2.circle(canvas, centre, radius, (rng.uniform(0.1, 0.6),), cv2.FILLED)
    return _blur(canvas, rng.uniform(0.5, 1.5))


def _dark_tail(rng: Generator, noise: np.ndarray) -> np.ndarray:
    """Marks are mostly darker than their ground, and the darkest are rare."""
    return (
        noise if rng.random() < 0.3 else -(np.maximum(noise - rng.uniform(-0.5, 1.2), 0) ** rng.uniform(1, 2))
    )


def _grinding(rng: Generator) -> np.ndarray:
    width = spread(rng, 2.5, 10)
    length = width * spread(rng, 8, 120)
    x = np.arange(SHAPE[0], dtype=np.float32)
    streaks = Streaks(rng, rng.uniform(0, np.pi, 1), 1, (length, length), (width, width))
    noise = streaks.at(np.zeros((1, 1), int), x, x[:, None])
    return _dark_tail(rng, noise) + 0.05 * noise


def _speckle(rng: Generator) -> np.ndarray:
    noise = smooth_noise(rng, SHAPE, spread(rng, 3, 18))
    return _dark_tail(rng, noise) + 0.2 * smooth_noise(rng, SHAPE, spread(rng, 3, 40))


def _etched(rng: Generator) -> np.ndarray:
    grains = make_surface(int(rng.integers(2**62)), (SIDE_PX - 2 * MARGIN_PX,) * 2, spread(rng, 8, 30)).grains
    shades = rng.standard_normal(grains.max() + 1, dtype=np.float32)[grains]
    borders = cv2.dilate(shades, np.ones((2, 2), np.uint8)) != cv2.erode(shades, np.ones((2, 2), np.uint8))
    return _blur(_finer(rng.uniform(0, 0.5) * shades - borders), rng.uniform(0.4, 1.2))


_GROUNDS = (_grinding, _grinding, _speckle, _speckle, _etched)
