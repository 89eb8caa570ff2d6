"""The error of D after teaching, on pictures that were not taught, and the time that it takes.

Run: python benchmarks/teaching.py FOLDER
FOLDER holds a folder for each lab, with images/ and masks/, in which white is relief.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from relief.batch.masks.labelled import Labelled, read_labelled
from relief.batch.masks.teaching import teach_recipe
from relief.micrograph.measure import measure
from relief.recipe import Recipe

STROKES, STROKE_PX, BRUSH_PX = 8, 24, 5  # of each class in a picture; their length and width


def as_strokes(one: Labelled, random: np.random.Generator) -> Labelled:
    """Keep of a mask only short strokes, which stay clear of the outlines as a person's would."""
    judged = np.zeros(one.relief.shape, bool)
    for own in (one.relief, ~one.relief):
        inside = cv2.erode(own.view(np.uint8), np.ones((7, 7), np.uint8)) > 0
        points, canvas = np.argwhere(inside)[:, ::-1], np.zeros(own.shape, np.uint8)
        for point in random.permutation(points)[:STROKES]:
            angle = random.uniform(0, np.pi)
            half = (STROKE_PX / 2 * np.array([np.cos(angle), np.sin(angle)])).astype(int)
            cv2.line(canvas, (point - half).tolist(), (point + half).tolist(), (1,), BRUSH_PX)
        judged |= inside & (canvas > 0)
    return replace(one, relief=one.relief & judged, judged=judged)


def report(title: str, taught: list[Labelled], unseen: list[Labelled]) -> None:
    start = time.perf_counter()
    teaching = teach_recipe(taught, Recipe(), "lab")
    seconds = time.perf_counter() - start
    found = [measure(one.picture.grey, one.picture.white, teaching.recipe)[0] for one in unseen]
    errors = np.array([own.D - one.relief.mean() for own, one in zip(found, unseen, strict=True)])
    covered = sum(abs(error) <= 2 * own.D_uncertainty for error, own in zip(errors, found, strict=True))
    unlike = sum("unlike_taught" in own.flags for own in found)
    print(
        f"{title:32} mean {np.abs(errors).mean():.3f}  worst {np.abs(errors).max():.3f}  "
        f"bias {errors.mean():+.3f}  within 2u {covered}/{len(found)}  unlike {unlike}  "
        f"held out {teaching.error_before:.3f} -> {teaching.error_after:.3f}  {seconds:.1f} s"
    )


def speed(examples: list[Labelled]) -> None:
    image = np.ascontiguousarray(np.tile(examples[-1].picture.grey, (4, 4))[:800, :800])
    for recipe in (Recipe(), teach_recipe(examples, Recipe(), "taught").recipe):
        times = []
        for _ in range(7):
            start = time.process_time()
            measure(image, examples[-1].picture.white, recipe)
            times.append(time.process_time() - start)
        print(f"{recipe.name}: {1000 * min(times):.0f} ms for 800 x 800 pixels")


def main(folder: Path) -> None:
    cv2.setNumThreads(1)
    labs = {
        masks.parent.name: read_labelled(masks.parent / "images", masks, True)[0]
        for masks in sorted(folder.glob("*/masks"))
    }
    for name, lab in labs.items():
        chosen = range(8) if len(lab) > 8 else (0, 2, 5)
        taught = [lab[at] for at in chosen]
        unseen = [one for at, one in enumerate(lab) if at not in chosen]
        random = np.random.default_rng(0)
        report(f"{name}, {len(taught)} masks", taught, unseen)
        report(f"{name}, strokes", [as_strokes(one, random) for one in taught], unseen)
        report(f"{name}, 1 mask", taught[-1:], unseen)
    speed(next(iter(labs.values()))[:4])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
