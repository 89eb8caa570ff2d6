"""Synthetic folders to time. One that exists already is used again."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
import tifffile

from relief.simulate.scene import Optics, make_surface, render

SATURATIONS = (0.0, 0.08, 0.15, 0.22, 0.28, 0.34)  # one life, from the unloaded surface on
FIELDS = 2
MARKED_EVERY = 5  # one field in so many has scratches and dust, to be registered and left out


def _series(size: tuple[int, int], grain_px: float) -> Iterator[tuple[str, np.ndarray]]:
    """Names and images of as many sensors as are asked for."""
    for number in range(10**6):
        marked = number % MARKED_EVERY == MARKED_EVERY - 1
        optics = Optics(noise=3, vignette=0.25, blur_px=grain_px / 80, scratches=2 * marked, dust=12 * marked)
        surface = make_surface(number, size, grain_px)
        for step, saturation in enumerate(SATURATIONS):
            name = f"S{number // FIELDS:02d}_{10000 * step}_f{number % FIELDS}"
            yield name, render(surface, saturation, optics).image


def small(data: Path, count: int = 600) -> Path:
    """BMPs of 800×800. Past 600 they repeat under other sensors' names, each with one pixel changed."""
    folder = data / f"small-{count}"
    if _is_new(folder, count):
        for name, image in islice(_series((800, 800), 80), min(count, 600)):
            for copy in range(-(-count // 600)):
                image[0, 0] = 150 + copy
                cv2.imencode(".bmp", image)[1].tofile(folder / f"{chr(65 + copy)}{name}.bmp")
    return folder


def large(data: Path, count: int = 40, size: tuple[int, int] = (3648, 5472)) -> Path:
    """Uncompressed 8-bit TIFFs. The scene is drawn at a quarter of the size; the camera's noise is not."""
    folder = data / f"large-{count}-{size[1]}"
    if _is_new(folder, count):
        cv2.setRNGSeed(0)
        first = 1 if count == 1 else 0  # a lone image should have relief
        for name, image in islice(_series((size[0] // 4, size[1] // 4), 80), first, first + count):
            noise = cv2.randn(np.empty(size, np.int8), 0, 2)
            full = cv2.add(cv2.resize(image, size[::-1]), noise, dtype=cv2.CV_8U)
            tifffile.imwrite(folder / f"{name}.tif", full)
    return folder


def _is_new(folder: Path, count: int) -> bool:
    folder.mkdir(parents=True, exist_ok=True)
    return len(list(folder.iterdir())) != count
