"""Error in D on simulated and real textures, the finding of cracks, and stability on real images.

python -m benchmarks.accuracy [--seed N]

Scenes are generated. With RELIEF_REFERENCE_DATA set, the reference scenes and micrographs are used too.
"""

import argparse
import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from skimage.filters import threshold_otsu, threshold_sauvola

from benchmarks import scenes
from benchmarks.scenes import Case
from relief.io.images import decode_image
from relief.library import load_recipe
from relief.micrograph.measure import measure
from relief.recipe import Recipe

LARGE_ERROR = 0.05
DARK_AREA = load_recipe("dark-area")
OTHERS = {
    "`dark-area`": lambda image: measure(image, 255, DARK_AREA)[0].D,
    "Otsu": lambda image: np.mean(image <= threshold_otsu(image)),
    "Sauvola": lambda image: np.mean(image < threshold_sauvola(image, window_size=101, k=0.2)),
}


def print_errors(title: str, cases: Iterable[Case]) -> None:
    errors, views, doubts, flags = defaultdict(list), defaultdict(list), [], []
    for case in cases:
        found = measure(case.image, 255, Recipe())[0]
        values = [found.D, *(method(case.image) for method in OTHERS.values())]
        errors[case.condition].append(np.abs(np.array(values) - case.D))
        views[case.surface].append(found.D)
        flags.append((abs(found.D - case.D) > LARGE_ERROR, found.flags))
        if case.D:
            doubts.append((abs(found.D - case.D), found.D_uncertainty))
    errors["all"] = [row for rows in errors.values() for row in rows]
    print(f"\n| {title} | Images | Default | {' | '.join(OTHERS)} |\n|---|---|---|---|---|---|")
    for condition, rows in errors.items():
        cells = (f"{column.mean():.4f} / {column.max():.4f}" for column in np.array(rows).T)
        print(f"| {condition} | {len(rows)} | {' | '.join(cells)} |")
    error, doubt = np.array(doubts).T
    print(
        f"\nOne surface's views differ by up to {max(map(np.ptp, views.values())):.3f}. Twice the "
        f"uncertainty covers {np.mean(error <= 2 * doubt):.0%}; its median is {np.median(doubt):.4f}. "
        f"False cracks: {sum('possible_crack' in raised for _, raised in flags)}. "
        f"Flagged: {sum(bool(raised) for _, raised in flags)}. Errors over {LARGE_ERROR} with no flag: "
        f"{sum(large and not raised for large, raised in flags)} of {sum(large for large, _ in flags)}."
    )


def print_cracks(seed: int) -> None:
    cases = scenes.generated_textured(seed + 1, surfaces=15, cracks=1)
    found = ["possible_crack" in measure(case.image, 255, Recipe())[0].flags for case in cases]
    print(f"\nGenerated cracks found: {sum(found)} of {len(found)}.")


def print_stability(folder: Path) -> None:
    print(
        "\n| Micrograph | D | Dark area | Largest change | When | At half size |\n|---|---|---|---|---|---|"
    )
    for path in sorted((folder / "micrographs").iterdir()):
        image = decode_image(path.read_bytes(), path.name).grey
        first, dark = (measure(image, 255, recipe)[0].D for recipe in (Recipe(), DARK_AREA))
        moves = {
            name: abs(measure(*form, Recipe())[0].D - first) for name, form in scenes.relit(image).items()
        }
        worst = max(moves, key=moves.__getitem__)
        half = measure(scenes.reduced(image), 255, Recipe())[0].D
        print(f"| {path.stem} | {first:.3f} | {dark:.3f} | {moves[worst]:.4f} | {worst} | {half:.3f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=7)
    seed = parser.parse_args().seed
    print("Error in D, mean / worst")
    if name := os.environ.get("RELIEF_REFERENCE_DATA"):
        textured = list(scenes.reference_textured(Path(name)))
        print_errors("Reference, textured", textured)
        print_errors(
            "The same, finer",
            (
                replace(c, condition=f"{k} times", image=scenes.finer(c.image, k))
                for k in (2, 3)
                for c in textured
            ),
        )
        print_errors("Reference, solid", scenes.reference_solid(Path(name)))
        print_errors("Real texture, reference", scenes.reference_real_texture(Path(name)))
        print_errors("Real texture, photographs", scenes.photographed_textures(Path(name), seed))
        print_stability(Path(name))
    print_errors("Generated, textured", scenes.generated_textured(seed))
    print_errors("Generated, solid", scenes.generated_solid(seed))
    print_cracks(seed)
