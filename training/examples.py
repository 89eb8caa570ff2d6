"""Photographs the subjects with many cameras, and prepares each picture as the product would."""

from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
import subjects
from numpy.random import Generator
from subjects import Subject
from textures import SIDE_PX, blur, spread

from relief.micrograph.levels import METAL
from relief.micrograph.prepare import lighting
from relief.micrograph.segment import detail, network
from relief.simulate.noise import smooth_noise

# From light and a zoom, a camera gives a picture and the grey level of its clear metal.
Camera = Callable[[Generator, np.ndarray, float], tuple[np.ndarray, float]]

SEED = 12
CROP_PX = 256
SUBJECTS_A_FILE = 100
# The evenly lit picture and its truth, which is on the grids of the network's answers, from 0 to 255.
EXAMPLE = np.dtype(
    [
        ("even", np.uint8, (CROP_PX,) * 2),
        ("relief", np.uint8, (CROP_PX,) * 2),
        ("crack", np.uint8, (CROP_PX // 2,) * 2),
        ("solid", np.uint8, (CROP_PX // network.STRIDE,) * 2),
        ("quiet", np.float32),
        ("unpolished", np.float32),
    ]
)


def make_examples(kind: int, number: int) -> np.ndarray:
    """The pictures of one subject."""
    cv2.setNumThreads(1)
    make, _, cameras = KINDS[kind]
    subject = make(np.random.default_rng((SEED, kind, number)))
    rng = np.random.default_rng((SEED, kind, number, 1))
    return np.array([_example(rng, subjects.soil(rng, subject), one) for one in cameras], EXAMPLE)


def _example(rng: Generator, subject: Subject, camera: Camera) -> tuple:
    is_fine = len(subject.light) > SIDE_PX
    zoom = 1.0 if rng.random() < (0.5 if is_fine else 0.8) else spread(rng, 0.6, 3 if is_fine else 1.7)
    enlarged = zoom > 1 and rng.random() < 0.4  # in software, noise and all
    picture, metal = camera(rng, subject.light, 1.0 if enlarged else zoom)
    if enlarged:
        picture = _to_side(picture, round(SIDE_PX * zoom), rng.choice([cv2.INTER_LINEAR, cv2.INTER_CUBIC]))
    if rng.random() < 0.35:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(45, 96))]
        picture = cv2.imdecode(cv2.imencode(".jpg", picture, quality)[1], cv2.IMREAD_GRAYSCALE)
    relief = np.maximum(subject.rough, subject.solid)
    # A real frame is larger than this one, and has clear metal to read the lighting from.
    if relief.mean() < 0.65 and rng.random() < 0.6:
        field = lighting.estimate_lighting(picture, None)
    else:
        field = metal * (1 + rng.uniform(0, 0.025) * smooth_noise(rng, (40, 40), 20))
    even = lighting.flatten(picture, field)
    factor = 1.0
    if rng.random() < (0.9 if is_fine else 0.4):
        factor = detail.oversampling(even, None) * spread(rng, 0.9, 1.1)
    factor = max(factor, zoom / 2.2)
    even = detail.resample(even, factor if factor > 1.1 else 1)
    top, left = rng.integers(max(len(even) - CROP_PX, 0) + 1, size=2)

    def cropped(plane: np.ndarray) -> np.ndarray:
        lacking = max(CROP_PX - len(plane), 0)
        return np.pad(plane, (0, lacking), "symmetric")[top : top + CROP_PX, left : left + CROP_PX]

    truths = (
        np.rint(255 * _to_side(cropped(_to_side(truth, len(even))), EXAMPLE[name].shape[0]).clip(0, 1))
        for name, truth in (("relief", relief), ("crack", subject.crack), ("solid", subject.solid))
    )
    return cropped(even), *truths, detail.quiet_level(even, None), subject.unpolished


def _any_camera(rng: Generator, light: np.ndarray, zoom: float) -> tuple[np.ndarray, float]:
    if rng.random() < 0.3:
        light = blur(light, len(light) / SIDE_PX * spread(rng, 0.3, 2.4 if len(light) > SIDE_PX else 1.5))
    flare = rng.uniform(0, 0.12) if rng.random() < 0.85 else rng.uniform(0.1, 0.5)
    light = flare + (1 - flare) * _to_side(light, round(SIDE_PX * zoom), cv2.INTER_CUBIC).clip(0)
    noise = spread(rng, 0.3, 4.5) if rng.random() < 0.85 else spread(rng, 4, 14)
    shot = np.sqrt(0.3 + 0.7 * light) if rng.random() < 0.6 else 1
    light = light + noise / METAL * shot * rng.standard_normal(light.shape, dtype=np.float32)
    if rng.random() < 0.25:
        light = _denoised(rng, light.astype(np.float32))
    if rng.random() < 0.4:
        light = light.clip(0.002) ** spread(rng, 0.42, 1.5)
    if rng.random() < 0.22:
        light += rng.uniform(0.3, 1.6) * (light - cv2.GaussianBlur(light, (0, 0), rng.uniform(0.7, 2)))
    metal = rng.uniform(150, 225) if rng.random() < 0.8 else rng.uniform(60, 252)
    return np.rint(light * metal).clip(0, 255).astype(np.uint8), metal


def _good_camera(rng: Generator, light: np.ndarray, zoom: float) -> tuple[np.ndarray, float]:
    flare, metal = rng.uniform(0, 0.08), rng.uniform(140, 215)
    light = flare + (1 - flare) * _to_side(light, round(SIDE_PX * zoom), cv2.INTER_CUBIC)
    light = light + rng.uniform(0.7, 3.2) / metal * rng.standard_normal(light.shape, dtype=np.float32)
    if rng.random() < 0.35:
        light = light.clip(0.002) ** rng.uniform(0.5, 0.9)
        light += rng.choice([0, 1]) * rng.uniform(0.4, 1.3) * (light - blur(light, rng.uniform(0.9, 1.6)))
    return np.rint(light * metal).clip(0, 255).astype(np.uint8), metal


def _soft_camera(rng: Generator, light: np.ndarray, zoom: float) -> tuple[np.ndarray, float]:
    picture, metal = _good_camera(rng, light, zoom)
    if rng.random() < 0.45:
        return cv2.medianBlur(picture, int(rng.choice([3, 5, 5]))), metal
    return blur(picture, zoom * rng.uniform(1, 2.4)), metal


# Each kind of subject, how many are made, and the cameras that take each.
KINDS = (
    (subjects.rough_relief, 1500, [_any_camera] * 5),
    (subjects.solid_relief, 2000, [_any_camera] * 2),
    (subjects.other_metal, 600, [_any_camera] * 2),
    (subjects.textured_patches, 10_000, [_any_camera]),
    (subjects.texture_everywhere, 600, [_any_camera]),
    (subjects.marked_patches, 2000, [_any_camera]),
    (subjects.rough_relief, 1000, [_good_camera] * 3 + [_soft_camera]),
    (subjects.plain_scene, 1200, [_good_camera, _any_camera]),
)


def _denoised(rng: Generator, light: np.ndarray) -> np.ndarray:
    kind = rng.random()
    if kind < 0.4:
        return cv2.medianBlur(light, int(rng.choice([3, 5])))
    if kind < 0.65:
        return cv2.bilateralFilter(light, 5, spread(rng, 0.02, 0.15), 2)
    return blur(light, spread(rng, 0.5, 2 if kind < 0.85 else 1))


def _to_side(plane: np.ndarray, side: int, enlarging: int = cv2.INTER_LINEAR) -> np.ndarray:
    return cv2.resize(plane, (side, side), interpolation=cv2.INTER_AREA if side < len(plane) else enlarging)


def make_batch(store: Path, kind: int, first: int) -> np.ndarray:
    """The pictures of some subjects, mapped from `store`, where an earlier run may have left them."""
    path = store / f"{kind}-{first}.npy"
    if not path.exists():
        np.save(path, np.concatenate([make_examples(kind, first + n) for n in range(SUBJECTS_A_FILE)]))
    return np.load(path, mmap_mode="r")
