"""Random textures of many kinds. None imitates one real surface: it is their variety that teaches."""

import math

import cv2
import numpy as np
from numpy.random import Generator

from relief.simulate.noise import smooth_noise

SIDE_PX = 288
SHAPE = (SIDE_PX, SIDE_PX)
Y, X = np.indices(SHAPE, dtype=np.float32)
_DOWN = np.fft.fftfreq(SIDE_PX).astype(np.float32)[:, None]
_ACROSS = np.fft.rfftfreq(SIDE_PX).astype(np.float32)


def spread(rng: Generator, low: float, high: float) -> float:
    """A number whose logarithm is uniform."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def standard(plane: np.ndarray) -> np.ndarray:
    """With mean 0 and deviation 1."""
    mean, deviation = (value.item() for value in cv2.meanStdDev(plane))
    return ((plane - mean) / max(deviation, 1e-6)).astype(np.float32)


def blur(plane: np.ndarray, sigma_px: float) -> np.ndarray:
    return cv2.GaussianBlur(plane, (0, 0), max(sigma_px, 0.1))


def waves(rng: Generator, period_px: float, stretch: float, angle: float, octaves: float) -> np.ndarray:
    """Noise whose periods lie within some `octaves` of one, stretched along an angle."""
    along = _ACROSS * math.cos(angle) + _DOWN * math.sin(angle)
    across = _DOWN * math.cos(angle) - _ACROSS * math.sin(angle)
    frequency = np.sqrt((along * stretch) ** 2 + across**2) * period_px + 1e-3
    gain = np.exp(-0.5 * (np.log2(frequency) / octaves) ** 2) / frequency
    phases = rng.random(gain.shape, dtype=np.float32) * np.float32(2 * np.pi)
    return standard(np.fft.irfft2(gain * np.cos(phases) + 1j * (gain * np.sin(phases))))


def warp(rng: Generator, plane: np.ndarray, scale_px: float, strength: float) -> np.ndarray:
    x, y = (axis + strength * scale_px * smooth_noise(rng, SHAPE, scale_px) for axis in (X, Y))
    return cv2.remap(plane, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)


def grains(rng: Generator, size_px: float) -> tuple[np.ndarray, np.ndarray]:
    """The number of each pixel's grain, and its distance from the grain's seed."""
    seeds = np.ones(SHAPE, np.uint8)
    seeds[tuple(rng.integers(SIDE_PX, size=(2, 2 + int((SIDE_PX / size_px) ** 2))))] = 0
    distance, numbers = cv2.distanceTransformWithLabels(seeds, cv2.DIST_L2, 5)
    return numbers, distance


def per_grain(values: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    return values.astype(np.float32).take(numbers, mode="wrap")


def borders(numbers: np.ndarray, width_px: int = 2) -> np.ndarray:
    kernel = np.ones((width_px, width_px), np.uint8)
    return (cv2.morphologyEx(numbers.astype(np.float32), cv2.MORPH_GRADIENT, kernel) > 0).astype(np.float32)


def texture(rng: Generator) -> np.ndarray:
    """One or two kinds of texture, perhaps bent, lit from the side or mirrored. Its deviation is 1."""
    plane = _any_kind(rng)
    if rng.random() < 0.4:
        other = _any_kind(rng)
        if rng.random() < 0.4:
            plane = np.where(smooth_noise(rng, SHAPE, spread(rng, 10, 90)) > 0, plane, other)
        else:
            plane = plane + spread(rng, 0.2, 1) * other
    if rng.random() < 0.3:
        plane = warp(rng, plane, spread(rng, 8, 100), spread(rng, 0.03, 0.25))
    if rng.random() < 0.15:
        soft = blur(plane, rng.uniform(0.6, 1.5))
        slope = soft - np.roll(soft, (1, int(rng.integers(-1, 2))), (0, 1))
        plane = standard(slope) + rng.uniform(0, 1) * plane
    if rng.random() < 0.35:
        plane = plane * np.exp(rng.uniform(0.1, 0.45) * smooth_noise(rng, SHAPE, spread(rng, 15, 120)))
    if rng.random() < 0.35:
        plane = plane + rng.uniform(0.1, 0.7) * smooth_noise(rng, SHAPE, spread(rng, 15, 120))
    if rng.random() < 0.5:
        plane = plane + spread(rng, 0.05, 0.5) * smooth_noise(rng, SHAPE, spread(rng, 2, 5))
    return standard(blur(plane, spread(rng, 0.35, 1.4)))


def thin_marks(rng: Generator) -> np.ndarray:
    """Lines, nets or dots, from 0 to 1, with much bare metal between them."""
    kind, gap_px = rng.random(), spread(rng, 7, 26)
    if kind < 0.3:
        marks = warp(rng, borders(grains(rng, gap_px)[0], rng.integers(2, 4)), gap_px, rng.uniform(0, 0.25))
    elif kind < 0.55:
        marks = (np.abs(_any_waves(rng, 1.6 * gap_px, spread(rng, 0.3, 1))) < rng.uniform(0.12, 0.3)) * 1.0
    else:
        plane = standard((_stripes, _dots, _mottle)[rng.integers(3)](rng))
        marks = (3 * (np.quantile(plane[::4, ::4], rng.uniform(0.12, 0.35)) - plane)).clip(0, 1)
    strength = 1 + rng.uniform(0, 0.6) * smooth_noise(rng, SHAPE, spread(rng, 5, 40))
    return blur((marks * strength.clip(0, 1.3)).astype(np.float32), spread(rng, 0.4, 1))


def _any_kind(rng: Generator) -> np.ndarray:
    plane = standard(_KINDS[rng.integers(len(_KINDS))](rng))
    return -plane if rng.random() < 0.25 else plane


def _any_waves(rng: Generator, period_px: float, octaves: float) -> np.ndarray:
    stretch = 1 if rng.random() < 0.5 else spread(rng, 1.2, 10)
    plane = waves(rng, period_px, stretch, rng.uniform(0, np.pi), octaves)
    if stretch == 1 or rng.random() < 0.4:
        return plane
    numbers, _ = grains(rng, spread(rng, 15, 120))
    angles = rng.uniform(0, np.pi, 97)
    cos, sin = per_grain(np.cos(angles), numbers), per_grain(np.sin(angles), numbers)
    return cv2.remap(plane, cos * X + sin * Y, cos * Y - sin * X, cv2.INTER_LINEAR, None, cv2.BORDER_WRAP)


def _mottle(rng: Generator) -> np.ndarray:
    plane = _any_waves(rng, spread(rng, 3, 28), spread(rng, 0.5, 2.5))
    return plane if rng.random() < 0.5 else -np.exp(rng.uniform(0.2, 0.7) * plane.clip(-3, 3))


def _two_phases(rng: Generator) -> np.ndarray:
    """Spots, worms and labyrinths."""
    plane = _any_waves(rng, spread(rng, 4, 20), spread(rng, 0.15, 0.9))
    return -np.tanh(spread(rng, 1.5, 8) * (plane - rng.uniform(-0.3, 1.0)))


def _ridges(rng: Generator) -> np.ndarray:
    plane = _any_waves(rng, spread(rng, 8, 36), spread(rng, 0.3, 1.3))
    return np.minimum(np.abs(plane), spread(rng, 0.3, 2))


def _stripes(rng: Generator) -> np.ndarray:
    """Lamellae, steps and slip lines, evenly spaced or not, with one direction in each grain."""
    numbers, _ = grains(rng, spread(rng, 20, 300))
    angles = rng.uniform(0, np.pi) + rng.choice([0.1, 2, 2]) * rng.standard_normal(97)
    rates = np.exp(0.25 * rng.standard_normal(97)) / spread(rng, 3.5, 30)
    phase = per_grain(rates * np.cos(angles), numbers) * X + per_grain(rates * np.sin(angles), numbers) * Y
    phase += spread(rng, 0.01, 0.4) * smooth_noise(rng, SHAPE, spread(rng, 10, 120))
    steps = np.cumsum(np.exp(rng.uniform(0, 0.7) * smooth_noise(rng, (1, 2048), 32)[0]))
    steps *= 64 / steps[-1]
    within = steps % 1
    profile = (
        np.sin(2 * np.pi * within),
        within ** spread(rng, 0.3, 3),
        -1.0 * (within < rng.uniform(0.15, 0.6)),
        -np.exp(-(((within - 0.5) / rng.uniform(0.07, 0.25)) ** 2)),
        -np.gradient(np.exp(-(((within - 0.5) / rng.uniform(0.1, 0.25)) ** 2))),
    )[rng.integers(5)]
    profile = profile * np.exp(rng.uniform(0, 0.5) * rng.standard_normal(66))[steps.astype(int)]
    lines = standard(per_grain(profile, (phase * 32).astype(np.int32) % 2048))
    return lines + rng.uniform(0, 0.7) * per_grain(rng.standard_normal(97), numbers)


def _leaves(rng: Generator) -> np.ndarray:
    """Needles, plates and particles that cover one another."""
    canvas = np.full(SHAPE, rng.uniform(128, 255), np.uint8)
    width, slim = spread(rng, 2, 12), spread(rng, 1, 10)
    count = min(int(spread(rng, 0.35, 2.5) * SIDE_PX**2 / (width**2 * slim)), 3000)
    sizes = width * np.exp(rng.uniform(0.1, 0.6) * rng.standard_normal(count))
    angles = rng.choice(rng.uniform(0, 180, rng.choice([1, 2, 3, 50])), count) + rng.normal(0, 6, count)
    shades = rng.uniform(0, rng.uniform(40, 255), count)
    is_outlined = rng.random() < 0.25
    for x, y, size, angle, shade in np.c_[
        rng.uniform(0, SIDE_PX, (count, 2)), sizes, angles, shades
    ].tolist():
        box = ((x, y), (size * slim, size), angle)
        cv2.ellipse(canvas, box, (150 + shade / 3 if is_outlined else shade,), cv2.FILLED)
        if is_outlined:
            cv2.ellipse(canvas, box, (0,), 1)
    return canvas.astype(np.float32)


def _cells(rng: Generator) -> np.ndarray:
    """Etched grains and dimples."""
    size_px = spread(rng, 5, 26)
    numbers, distance = grains(rng, size_px)
    parts = per_grain(rng.standard_normal(997), numbers), -borders(numbers, rng.integers(2, 4)), -distance
    plane = sum(rng.random() ** 2 * standard(part) for part in parts)
    return warp(rng, plane, size_px * rng.uniform(0.6, 2), rng.uniform(0, 0.2))


def _dots(rng: Generator) -> np.ndarray:
    sigma_px = spread(rng, 0.7, 2.8)
    points = rng.random(SHAPE, dtype=np.float32) < spread(rng, 0.015, 0.08) / sigma_px**2
    dots = blur(points.astype(np.float32), sigma_px) * (2 * math.pi * sigma_px**2)
    return -np.tanh(dots * spread(rng, 0.5, 3))


_KINDS = (
    _mottle,
    _mottle,
    _two_phases,
    _two_phases,
    _ridges,
    _stripes,
    _stripes,
    _leaves,
    _leaves,
    _cells,
    _dots,
)
