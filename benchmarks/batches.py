"""Synthetic folders to time. One that exists already is used again."""

from collections.abc import Iterator
from functools import cache
from itertools import islice, product
from pathlib import Path

import cv2
import numpy as np
import tifffile

from relief.simulate.scene import Optics, render
from relief.simulate.surface import LONG_BANDS, make_surface
from relief.simulate.waves import Objective

SATURATIONS = (0.0, 0.08, 0.15, 0.22, 0.28, 0.34)  # one life, from the unloaded surface on
FIELDS, SURFACES = 2, 15
MARKED_EVERY = 5  # one field in so many has scratches and dust, to be registered and left out


@cache
def _field(number: int, size: tuple[int, int]) -> list[np.ndarray]:
    """One surface through its life, textured by wave optics."""
    marked = number % MARKED_EVERY == MARKED_EVERY - 1
    optics = Optics(
        objective=Objective(), blur_px=0, noise=3, vignette=0.25, scratches=2 * marked, dust=12 * marked
    )
    surface = make_surface(number, size, pattern=LONG_BANDS)
    return [render(surface, saturation, optics).image for saturation in SATURATIONS]


def _series(size: tuple[int, int]) -> Iterator[tuple[str, np.ndarray]]:
    """Names and images of as many sensors as are asked for. The surfaces come again, turned and mirrored."""
    for number in range(8 * SURFACES):
        turn, surface = divmod(number, SURFACES)
        for step, image in enumerate(_field(surface, size)):
            turned = np.rot90(image.T if turn > 3 else image, turn)
            yield f"S{number // FIELDS:02d}_{10000 * step}_f{number % FIELDS}", turned.copy()


def small(data: Path, count: int = 600) -> Path:
    """BMPs of 800×800. Past 600 they repeat under other sensors' names, each with one pixel changed."""
    folder = data / f"small-{count}"
    if _is_new(folder, count):
        for name, image in islice(_series((800, 800)), min(count, 600)):
            for copy in range(-(-count // 600)):
                image[0, 0] = 150 + copy
                cv2.imencode(".bmp", image)[1].tofile(folder / f"{chr(65 + copy)}{name}.bmp")
    return folder


def large(data: Path, count: int = 12, size: tuple[int, int] = (3648, 5472), finer: int = 3) -> Path:
    """Uncompressed 8-bit TIFFs. The pixels are `finer` than the lens can fill; their noise is their own."""
    folder = data / f"large-{count}-{size[1]}"
    if _is_new(folder, count):
        cv2.setRNGSeed(0)
        first = 1 if count == 1 else 0  # a lone image should have relief
        for name, image in islice(_series((size[0] // finer, size[1] // finer)), first, first + count):
            noise = cv2.randn(np.empty(size, np.int8), 0, 2)
            full = cv2.add(cv2.resize(image, size[::-1]), noise, dtype=cv2.CV_8U)
            tifffile.imwrite(folder / f"{name}.tif", full)
    return folder


def sharp(data: Path, fields: int = 4) -> Path:
    """The worst case for memory: marked colour mosaics that cannot be reduced, with zero-cycle images."""
    folder = data / "sharp"
    if _is_new(folder, 2 * fields):
        for field, step in product(range(fields), (0, 3)):
            grey = np.tile(_field(MARKED_EVERY * (field + 1) - 1, (800, 800))[step], (5, 7))[:3648, :5472]
            colour = np.dstack([grey, grey, cv2.multiply(grey, 0.95)])
            tifffile.imwrite(folder / f"S_{10000 * step}_f{field}.tif", colour)
    return folder


def _is_new(folder: Path, count: int) -> bool:
    folder.mkdir(parents=True, exist_ok=True)
    return len(list(folder.iterdir())) != count
