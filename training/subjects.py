"""What the network is shown: simulated surfaces, with all that may lie on them. Nothing here is real."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np
import textures
from numpy.random import Generator
from polish import polish
from textures import SIDE_PX, spread

from relief.simulate import marks
from relief.simulate.noise import Streaks, smooth_noise
from relief.simulate.scene import Optics, make_scene
from relief.simulate.slip import RoughSurface, Slip
from relief.simulate.surface import DASHES, MARGIN_PX, Pattern, Surface, make_surface
from relief.simulate.waves import Objective

RIM_PX = 16  # wave optics wrap around the edges
POINTS = 2  # a subject with sharp detail is drawn this much finer than the usual camera sees it
SHAPE = (SIDE_PX * POINTS,) * 2


@dataclass(frozen=True)
class Subject:
    """Brightness, where clear metal has 1, and the true share of each point that is each thing."""

    light: np.ndarray
    rough: np.ndarray
    solid: np.ndarray
    crack: np.ndarray
    unpolished: float = 0.0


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


def plain_scene(rng: Generator) -> Subject:
    """Solid relief as the product simulates it. Young, it is a swarm of marks, which is not yet a patch."""
    none = np.zeros(textures.SHAPE, np.float32)
    if rng.random() < 0.15:  # the borders of large grains
        net = textures.borders(textures.grains(rng, spread(rng, 22, 80))[0], rng.integers(2, 5))
        net = textures.warp(rng, net, spread(rng, 15, 50), rng.uniform(0.03, 0.2))
        net *= smooth_noise(rng, none.shape, 25) > rng.uniform(-2, -0.5)
        return _paint(rng, Subject(polish(rng) ** 0.5, none, none, none), net, rng.uniform(0.3, 0.8), 0.6)
    optics = Optics(
        contrast=rng.uniform(0.14, 0.85),
        texture=rng.uniform(0.04, 0.22),
        mottle=rng.uniform(0.003, 0.028),
        blur_px=spread(rng, 0.6, 2.6),
        noise=0,
    )
    pattern = replace(DASHES, grain_weight=DASHES.grain_weight * spread(rng, 0.7, 2.5))
    saturation = spread(rng, 0.02, 0.7)
    scene = make_scene(
        int(rng.integers(2**62)), saturation, none.shape, optics, rng.uniform(40, 115), pattern
    )
    return Subject(scene.image / np.float32(optics.brightness), none, scene.relief.astype(np.float32), none)


def textured_patches(rng: Generator) -> Subject:
    """Patches of any texture on any polish, stronger than the polish's own marks."""
    ground, shapes = polish(rng), _patches(rng)
    least = max(0.022, 1.7 * float(ground.std()))
    inside = _shaded(rng, spread(rng, least, 0.36) if rng.random() < 0.6 else rng.uniform(least, 0.36))
    cover = textures.blur(shapes, spread(rng, 0.4, 2))
    if rng.random() < 0.25:  # young relief is paler
        cover *= 1 - rng.uniform(0.2, 0.6) * (1 - cv2.blur(shapes, (25, 25))) * 1.5
    none = np.zeros_like(ground)
    return Subject(ground * (1 + cover * (inside - 1)), shapes, none, none)


def marked_patches(rng: Generator) -> Subject:
    """Patches that only thin marks tell from the metal. Marks that fill the frame count for themselves."""
    ground, thin = polish(rng), textures.thin_marks(rng)
    depth = rng.uniform(min(0.15 + 6 * float(ground.std()), 0.7), 0.75)
    none = np.zeros_like(ground)
    if rng.random() < 0.15:
        return Subject(ground * (1 - depth * thin), none, (thin > thin.max() / 3).astype(np.float32), none)
    shapes = _patches(rng, least_px=55)
    inside = (1 - depth * thin) * (
        1 - rng.choice([0, 0.04]) * (rng.random() + smooth_noise(rng, none.shape, 9) / 3)
    )
    return Subject(ground * (1 + textures.blur(shapes, 1) * (inside - 1)), shapes, none, none)


def texture_everywhere(rng: Generator) -> Subject:
    """With no clear metal to compare with, only what is dark can be counted."""
    light = _shaded(rng, spread(rng, 0.08, 0.35))
    light /= np.quantile(light[::4, ::4], 0.75)
    none = np.zeros_like(light)
    return Subject(light, none, (textures.blur(light, 0.7) < 0.7).astype(np.float32), none, 1.0)


def _shaded(rng: Generator, contrast: float) -> np.ndarray:
    """A texture as brightness: mostly darker than the metal, often with parts as bright or brighter."""
    plane = textures.texture(rng)
    share = rng.uniform(0.75, 0.995) if rng.random() < 0.8 else rng.uniform(0.45, 0.8)
    plane = contrast * (plane - float(np.quantile(plane[::4, ::4], share)))
    light = np.exp(plane) if rng.random() < 0.5 else 1 + plane
    if rng.random() < 0.25:
        light *= 1 - min(contrast * rng.uniform(0, 2.5), 0.5)
    return light.clip(0.04, rng.uniform(1.05, 1.6))


def _patches(rng: Generator, least_px: float = 28) -> np.ndarray:
    shape, size_px = textures.SHAPE, spread(rng, least_px, 190)
    kind = rng.random()
    if kind < 0.15:
        field = textures.per_grain(rng.standard_normal(997), textures.grains(rng, 0.6 * size_px)[0])
    elif kind < 0.3:
        field = textures.waves(rng, size_px, spread(rng, 1, 4), rng.uniform(0, np.pi), 0.7)
    else:
        field = smooth_noise(rng, shape, size_px)
    if rng.random() < 0.4:
        field = field + rng.uniform(0.05, 0.4) * smooth_noise(rng, shape, size_px / rng.uniform(2, 5))
    share = np.interp(rng.random(), [0.14, 0.3, 0.9, 1], [0, 0.08, 0.6, 0.85])
    return (field > (np.quantile(field[::4, ::4], 1 - share) if share else np.inf)).astype(np.float32)


def other_metal(rng: Generator) -> Subject:
    """Ground, speckled or etched metal, perhaps with pores and veins in it."""
    strength = spread(rng, 0.02, 0.3)
    ground = sum(rng.random() ** 2 * _GROUNDS[kind](rng) for kind in rng.integers(len(_GROUNDS), size=2))
    ground = (ground - np.median(ground)) / ground.std()
    none = np.zeros(SHAPE, np.float32)
    unpolished = float(np.interp(strength, [0.05, 0.08], [0, 1]))
    subject = Subject(np.clip(1 + strength * ground, 0.05, None), none, none, none, unpolished)
    if rng.random() < 0.35:
        return subject
    shapes = (_figures, _veins, _veins)[rng.integers(3)](rng)
    return _paint(
        rng, subject, shapes, rng.uniform(min(0.25 + 2 * strength, 0.9), 0.95), rng.uniform(0.4, 1.5)
    )


def soil(rng: Generator, subject: Subject) -> Subject:
    """Add some of what a lab adds: dust, stains, grinding marks, dirt, scratches, a hole, a crack."""
    shape = subject.light.shape
    light = subject.light * (1 + spread(rng, 0.002, 0.025) * smooth_noise(rng, shape, spread(rng, 40, 300)))
    if rng.random() < 0.4:
        light *= 1 - _like(light, _dust(rng))
    if rng.random() < 0.12:
        stain = (smooth_noise(rng, SHAPE, spread(rng, 100, 400)) > rng.uniform(0.5, 1.5)).astype(np.float32)
        light *= 1 - rng.uniform(0.03, 0.18) * _like(light, cv2.blur(cv2.blur(stain, (21, 21)), (21, 21)))
    if shape == SHAPE and rng.random() < 0.3:  # the others have their polish already
        light *= _finer(polish(rng)) ** rng.uniform(0.4, 1)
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


def _like(other: np.ndarray, plane: np.ndarray) -> np.ndarray:
    return cv2.resize(plane.astype(np.float32), other.shape, interpolation=cv2.INTER_AREA)


def _without_rim(plane: np.ndarray) -> np.ndarray:
    return plane[RIM_PX * POINTS : -RIM_PX * POINTS, RIM_PX * POINTS : -RIM_PX * POINTS]


def _above(surface: Surface, level: float) -> np.ndarray:
    return (_without_rim(_finer(surface.propensity)) > level).astype(np.float32)


def _blur(plane: np.ndarray, sigma_px: float) -> np.ndarray:
    return cv2.GaussianBlur(plane, (0, 0), max(sigma_px * len(plane) / SIDE_PX, 0.1))


def _paint(rng: Generator, subject: Subject, shapes: np.ndarray, darkness: float, blur_px: float) -> Subject:
    shapes = _like(subject.light, shapes)
    mottle = rng.choice([0, 0.08, 0.2]) * rng.random() * smooth_noise(rng, shapes.shape, spread(rng, 10, 60))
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
    shape = _like(subject.light, _finer(line) / max(line.max(), 1))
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
