"""Scenes with a known D, for the benchmarks and tests of accuracy. None was used in training."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
from skimage import data

from relief.simulate.noise import smooth_noise
from relief.simulate.scene import Optics, make_scene, make_surface, render
from relief.simulate.slip import Slip
from relief.simulate.surface import DASHES, LONG_BANDS
from relief.simulate.waves import Objective


@dataclass(frozen=True)
class Case:
    """Cases of one `surface` show the same metal."""

    condition: str
    image: np.ndarray
    D: float
    surface: str


def sharpened(image: np.ndarray) -> np.ndarray:
    return cv2.addWeighted(image, 1.8, cv2.GaussianBlur(image, (0, 0), 1.2), -0.8, 0)


def with_gamma(image: np.ndarray, gamma: float) -> np.ndarray:
    return np.rint(255 * (image / 255) ** gamma).astype(np.uint8)


def as_jpeg(image: np.ndarray, quality: int = 75) -> np.ndarray:
    return cv2.imdecode(
        cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, quality])[1], cv2.IMREAD_UNCHANGED
    )


def reduced(image: np.ndarray) -> np.ndarray:
    return cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)


def finer(image: np.ndarray, times: float) -> np.ndarray:
    """As a camera with finer pixels would see it, with noise of its own."""
    large = cv2.resize(image, None, fx=times, fy=times, interpolation=cv2.INTER_CUBIC)
    return np.rint(large + np.random.default_rng(0).normal(0, 1.5, large.shape)).clip(0, 255).astype(np.uint8)


def relit(image: np.ndarray) -> dict[str, tuple[np.ndarray, int]]:
    """The same field as another lamp or camera would give it, with its full scale."""
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in image.shape[:2]), indexing="ij")
    gains = {"dimmed": 0.55 + 0 * x, "vignetted": 1 - 0.2 * (x * x + y * y), "side-lit": 0.775 + 0.225 * x}
    forms = {name: (np.rint((image.T * gain.T).T).astype(np.uint8), 255) for name, gain in gains.items()}
    return forms | {
        "turned": (np.ascontiguousarray(np.rot90(image)), 255),
        "JPEG": (as_jpeg(image), 255),
        "12-bit": (image.astype(np.uint16) * 16, 4095),
    }


def reference_solid(folder: Path) -> Iterator[Case]:
    with (folder / "scenes/expected.csv").open() as file:
        for row in csv.DictReader(file):
            image = cv2.imread(str(folder / "scenes/images" / row["file"]), cv2.IMREAD_GRAYSCALE)
            yield Case(row["condition"], image, float(row["D"]), row["file"])


def reference_textured(folder: Path) -> Iterator[Case]:
    with (folder / "textured/truth.csv").open() as file:
        for row in csv.DictReader(file):
            image = cv2.imread(str(folder / "textured/images" / row["file"]), cv2.IMREAD_GRAYSCALE)
            yield Case(row["view"], image, float(row["D"]), row["mask"])


def reference_real_texture(folder: Path) -> Iterator[Case]:
    """The labs of real texture on real polished aluminium."""
    with (folder / "real_texture/truth.csv").open() as file:
        for row in csv.DictReader(file):
            if row["lab"] != "steel-patches":
                path = folder / "real_texture" / row["lab"] / "images" / row["file"]
                yield Case(
                    row["lab"], cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), float(row["D"]), str(path)
                )


def photographed_textures(folder: Path, seed: int) -> Iterator[Case]:
    """The photographs that come with scikit-image, at two sizes, as relief on the real polished tiles."""
    photographs = {"brick": data.brick(), "grass": data.grass(), "gravel": data.gravel(), "moon": data.moon()}
    photographs |= {"tissue": data.immunohistochemistry()[..., 1], "fur": data.chelsea()[..., 1]}
    halves = {f"{name}, half size": reduced(image) for name, image in photographs.items()}
    tiles = [cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in sorted((folder / "polished").iterdir())]
    return patched(photographs | halves, tiles, seed)


def patched(textures: Mapping[str, np.ndarray], grounds: Sequence[np.ndarray], seed: int) -> Iterator[Case]:
    """Each texture, at any strength, multiplied into polished metal inside masks of four sizes."""
    rng, shape = np.random.default_rng(seed), (512, 512)

    def filled(image: np.ndarray) -> np.ndarray:
        whole = np.pad(np.rot90(image, rng.integers(4)), (0, 512), "symmetric").astype(np.float32)
        top, left = (rng.integers(side - 511) for side in whole.shape)
        return whole[top : top + 512, left : left + 512]

    for name, texture in textures.items():
        for saturation in (0.05, 0.2, 0.35, 0.55):
            field = smooth_noise(rng, shape, rng.uniform(40, 90))
            mask = (field > np.quantile(field, 1 - saturation)).astype(np.float32)
            detail = filled(texture)
            detail -= cv2.GaussianBlur(detail, (0, 0), 25)
            depth = rng.uniform(0.06, 0.2) * (np.quantile(detail, 0.92) - detail) / detail.std()
            light = filled(grounds[rng.integers(len(grounds))]) * (
                1 - depth * cv2.GaussianBlur(mask, (0, 0), 1)
            )
            image = as_jpeg(np.rint(light).clip(0, 255).astype(np.uint8), 90)
            yield Case(name, image, float(mask.mean()), f"{name} {saturation}")


def generated_solid(seed: int, count: int = 200) -> Iterator[Case]:
    """Every fault at once, each at a random strength."""
    rng = np.random.default_rng(seed)
    for index in range(count):
        size = (int(rng.integers(400, 1300)), int(rng.integers(400, 1600)))
        optics = Optics(
            brightness=rng.uniform(80, 230),
            contrast=rng.uniform(0.2, 0.85),
            blur_px=rng.uniform(0.5, 2),
            noise=rng.uniform(1, 7),
            vignette=rng.uniform(0, 0.45),
            side_light=rng.uniform(0, 0.4),
            side_light_deg=rng.uniform(0, 360),
            scratches=int(rng.integers(1, 10)) * (index % 4 in (1, 3)),
            hole=rng.uniform(0.08, 0.4) * (index % 4 in (2, 3)),
        )
        saturation = (0, 0.03, 0.2, 0.4, 0.6)[index % 5]
        scene = make_scene(seed * count + index, saturation, size, optics, rng.uniform(40, 110))
        condition = ("plain", "scratched", "hole", "scratched, hole")[index % 4]
        yield Case(condition, scene.image, scene.D, str(index))


VIEWS = {
    "NA 0.25": (Objective(0.25), np.asarray),
    "NA 0.40": (Objective(0.4), np.asarray),
    "NA 0.65": (Objective(0.65), np.asarray),
    "stopped down": (Objective(0.4, lamp_share=0.3), np.asarray),
    "defocused": (Objective(0.4, defocus_um=2.5), np.asarray),
    "gamma, sharpened": (Objective(0.5), lambda image: sharpened(with_gamma(image, 0.6))),
    "JPEG": (Objective(0.5), as_jpeg),
    "3 times finer": (Objective(0.4), lambda image: finer(image, 3)),
}


def generated_textured(seed: int, surfaces: int = 30, cracks: int = 0) -> Iterator[Case]:
    """Surfaces of any depth and pattern, each in every view."""
    rng = np.random.default_rng(seed)
    for index in range(surfaces):
        pattern = replace((LONG_BANDS, DASHES)[index % 2], grain_weight=rng.uniform(0.7, 3))
        surface = make_surface((seed, index), (512, 512), rng.uniform(45, 100), pattern)
        old_um, width_um = rng.uniform(0.07, 0.2), rng.uniform(0.45, 1.0)
        slip = Slip(
            young_um=max(0.035, old_um * rng.uniform(0.3, 0.6)),
            old_um=old_um,
            width_um=(0.8 * width_um, 1.2 * width_um),
            astray=rng.uniform(0, 0.5),
            grooves=rng.uniform(0.1, 1),
        )
        lamp = Optics(
            brightness=rng.uniform(150, 210),
            blur_px=0,
            noise=rng.uniform(1, 3),
            vignette=rng.uniform(0, 0.3),
            side_light=rng.uniform(0, 0.25),
            slip=slip,
            cracks=cracks,
        )
        for view, (objective, camera) in VIEWS.items():
            scene = render(surface, (0, 0.05, 0.15, 0.3, 0.45)[index % 5], replace(lamp, objective=objective))
            yield Case(view, camera(scene.image), scene.D, str(index))
