"""Photographs the subjects with many cameras, and prepares each picture as the product would."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator
from subjects import POINTS, SIDE_PX, Subject, other_metal, rough_relief, soil, solid_relief, spread

from relief.micrograph.levels import METAL
from relief.micrograph.prepare import lighting
from relief.micrograph.segment import detail
from relief.simulate.noise import smooth_noise

CROP_PX = 192
# Each kind of subject, and how many pictures are taken of it. Wave optics are the slow part.
KINDS = ((rough_relief, 3),) * 6 + ((solid_relief, 2),) * 4 + ((other_metal, 2),) * 3


@dataclass(frozen=True)
class Example:
    """`planes` are bytes: the evenly lit picture, then the true relief, its solid part and the crack."""

    planes: np.ndarray
    quiet: float
    unpolished: float


def make_examples(seed: tuple[int, int]) -> list[Example]:
    """The pictures of one subject. `seed` is that of the run, and the subject's number."""
    cv2.setNumThreads(1)
    rng = np.random.default_rng(seed)
    make, pictures = KINDS[seed[1] % len(KINDS)]
    subject = make(rng)
    return [_example(rng, soil(rng, subject)) for _ in range(pictures)]


def _example(rng: Generator, subject: Subject) -> Example:
    zoom = 1.0 if rng.random() < 0.4 else spread(rng, 0.7, 3.3)
    enlarged = zoom > 1 and rng.random() < 0.4  # in software, noise and all
    picture, metal = _photograph(rng, subject.light, 1.0 if enlarged else zoom)
    if enlarged:
        picture = _to_side(picture, round(SIDE_PX * zoom), rng.choice([cv2.INTER_LINEAR, cv2.INTER_CUBIC]))
    if rng.random() < 0.3:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(45, 96))]
        picture = cv2.imdecode(cv2.imencode(".jpg", picture, quality)[1], cv2.IMREAD_GRAYSCALE)
    relief = np.maximum(subject.rough, subject.solid)
    # A real frame is larger than this one, and has clear metal to read the lighting from.
    if relief.mean() < 0.65 and rng.random() < 0.6:
        field = lighting.estimate_lighting(picture, None)
    else:
        field = metal * (1 + rng.uniform(0, 0.025) * smooth_noise(rng, (40, 40), 20))
    even = lighting.flatten(picture, field)
    factor = max(detail.oversampling(even, None) * spread(rng, 0.9, 1.1), 1) if rng.random() < 0.9 else 1.0
    factor = min(max(factor, zoom / 2.2), len(even) / CROP_PX)
    even = detail.resample(even, factor if factor > 1.1 else 1)
    truths = (
        np.rint(255 * _to_side(t, len(even)).clip(0, 1)) for t in (relief, subject.solid, subject.crack)
    )
    top, left = rng.integers(len(even) - CROP_PX + 1, size=2)
    planes = np.array([even, *truths], np.uint8)[:, top : top + CROP_PX, left : left + CROP_PX]
    return Example(planes.copy(), detail.quiet_level(even, None) * spread(rng, 0.8, 1.2), subject.unpolished)


def _photograph(rng: Generator, light: np.ndarray, zoom: float) -> tuple[np.ndarray, float]:
    """A picture, and the grey level of its clear metal."""
    if rng.random() < 0.3:
        light = cv2.GaussianBlur(light, (0, 0), POINTS * rng.uniform(0.2, 0.9))
    flare = rng.uniform(0, 0.12) if rng.random() < 0.85 else rng.uniform(0.1, 0.5)
    light = flare + (1 - flare) * _to_side(light, round(SIDE_PX * zoom), cv2.INTER_CUBIC).clip(0)
    noise = spread(rng, 0.3, 4.5) if rng.random() < 0.85 else spread(rng, 4, 14)
    shot = np.sqrt(0.3 + 0.7 * light) if rng.random() < 0.6 else 1
    light = light + noise / METAL * shot * rng.standard_normal(light.shape, dtype=np.float32)
    if rng.random() < 0.5:
        light = light.clip(0.002) ** spread(rng, 0.42, 1.5)
    if rng.random() < 0.3:
        light += rng.uniform(0.3, 1.6) * (light - cv2.GaussianBlur(light, (0, 0), rng.uniform(0.7, 2)))
    metal = rng.uniform(150, 225) if rng.random() < 0.8 else rng.uniform(60, 252)
    return np.rint(light * metal).clip(0, 255).astype(np.uint8), metal


def _to_side(plane: np.ndarray, side: int, enlarging: int = cv2.INTER_LINEAR) -> np.ndarray:
    return cv2.resize(plane, (side, side), interpolation=cv2.INTER_AREA if side < len(plane) else enlarging)
