"""Error in D of the default recipe, Otsu and Sauvola on the same scenes, and stability on real images.

python benchmarks/accuracy.py [--seed N]

Scenes are generated. With RELIEF_REFERENCE_DATA set, the reference scenes and micrographs are used too.
"""

import argparse
import csv
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import cv2
import numpy as np
from skimage.filters import threshold_otsu, threshold_sauvola

from relief.io.images import decode_image
from relief.micrograph.measure import measure
from relief.micrograph.segment import Aids
from relief.recipe import Recipe
from relief.simulate.scene import Optics, make_scene

Case = tuple[str, np.ndarray, float]
METHODS = {
    "Default": lambda image: measure(image, 255, Recipe())[0].D,
    "Otsu": lambda image: np.mean(image <= threshold_otsu(image)),
    "Sauvola": lambda image: np.mean(image < threshold_sauvola(image, window_size=101, k=0.2)),
}


def reference_scenes(folder: Path) -> Iterator[Case]:
    with (folder / "scenes/expected.csv").open() as file:
        for row in csv.DictReader(file):
            image = cv2.imread(str(folder / "scenes/images" / row["file"]), cv2.IMREAD_GRAYSCALE)
            yield row["condition"], image, float(row["D"])


def generated_scenes(seed: int, count: int = 200) -> Iterator[Case]:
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
        yield ("plain", "scratched", "hole", "scratched, hole")[index % 4], scene.image, scene.D


def relit(image: np.ndarray) -> dict[str, tuple[np.ndarray, int]]:
    """The same field as another lamp or camera would give it, with its full scale."""
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in image.shape[:2]), indexing="ij")
    gains = {"dimmed": 0.55 + 0 * x, "vignetted": 1 - 0.2 * (x * x + y * y), "side-lit": 0.775 + 0.225 * x}
    forms = {name: (np.rint((image.T * gain.T).T).astype(np.uint8), 255) for name, gain in gains.items()}
    jpeg = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 75])[1]
    return forms | {
        "turned": (np.ascontiguousarray(np.rot90(image)), 255),
        "JPEG": (cv2.imdecode(jpeg, cv2.IMREAD_UNCHANGED), 255),
        "12-bit": (image.astype(np.uint16) * 16, 4095),
    }


def print_errors(title: str, cases: Iterable[Case]) -> None:
    errors = defaultdict(list)
    for condition, image, true in cases:
        errors[condition].append([abs(method(image) - true) for method in METHODS.values()])
    errors["all"] = [row for rows in errors.values() for row in rows]
    print(f"\n| {title} | Images | {' | '.join(METHODS)} |\n|---|---|---|---|---|")
    for condition, rows in errors.items():
        cells = (f"{column.mean():.4f} / {column.max():.4f}" for column in np.array(rows).T)
        print(f"| {condition} | {len(rows)} | {' | '.join(cells)} |")


def print_stability(folder: Path) -> None:
    print("\n| Micrograph | D | Largest change | When |\n|---|---|---|---|")
    for path in sorted((folder / "micrographs").iterdir()):
        picture = decode_image(path.read_bytes(), path.name)
        first = measure(picture.grey, picture.white, Recipe(), Aids(picture.colour))[0].D
        moves = {
            name: abs(measure(*form, Recipe())[0].D - first) for name, form in relit(picture.grey).items()
        }
        worst = max(moves, key=moves.__getitem__)
        print(f"| {path.stem} | {first:.3f} | {moves[worst]:.4f} | {worst} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=7)
    seed = parser.parse_args().seed
    print("Error in D, mean / worst")
    if reference := os.environ.get("RELIEF_REFERENCE_DATA"):
        print_errors("Reference scenes", reference_scenes(Path(reference)))
        print_stability(Path(reference))
    print_errors("Generated scenes", generated_scenes(seed))
