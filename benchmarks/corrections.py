"""CPU time of a correction, and of an idle page, in large studies of small synthetic pictures.

python -m benchmarks.corrections DATA SENSORS INSPECTIONS [--earlier 500] [--profile]

DATA keeps the pictures and their results for the next run. The page's requests go to the application itself,
so the browser's own drawing is not counted.
"""

import argparse
import cProfile
import pstats
import re
import time
from contextlib import nullcontext
from pathlib import Path
from statistics import median

import cv2
import numpy as np

from relief.batch.live.review import Review
from relief.batch.live.watching import POLL_S
from relief.batch.options import build_options
from relief.batch.study.changes import Change, store
from relief.edits import ImageEdit, Stroke
from relief.simulate.scene import Optics, render
from relief.simulate.surface import make_surface
from relief.web.app import create_app
from relief.web.catalogue import id_of

SIDE, PORT, TRIES, IDLE_S, STATUS_S = 96, 80, 5, 10, 0.4


def make_study(folder: Path, sensors: int, inspections: int) -> None:
    """Each sensor has a pattern of its own, which grows, under fresh noise."""
    folder.mkdir(parents=True)
    random = np.random.default_rng(1)
    for sensor in range(sensors):
        surface = make_surface((sensor,), (SIDE, SIDE))
        for at in range(1, inspections + 1):
            grey = render(surface, 0.15 * (at / inspections) ** 0.5, Optics()).image
            grey = (grey + random.normal(0, 2, grey.shape)).clip(0, 255)
            cv2.imwrite(str(folder / f"S{sensor}_{100 * at}.png"), grey.astype(np.uint8))


def painted(at: int) -> ImageEdit:
    return ImageEdit(
        painted=(Stroke(points=tuple((10 + 3 * n, 10 + at % 70) for n in range(20)), width_px=3),)
    )


def opened(folder: Path, earlier: int) -> Review:
    """With as many corrections behind it, spread over the study."""
    for path in folder.glob("relief-*.json"):
        path.unlink()
    files = sorted(path.name for path in folder.glob("*.png"))
    for at in range(earlier):
        store(Change("Painted", {files[at * len(files) // earlier]: painted(at)}), folder)
    review = Review(build_options(folder, None, {}))
    while not (review.now.outcomes and review.is_written):
        review.poll()
        time.sleep(POLL_S)
    return review


def main(data: Path, sensors: int, inspections: int, earlier: int, profile: bool) -> None:
    folder = data / f"{sensors}x{inspections}"
    if not folder.exists():
        make_study(folder, sensors, inspections)
    review = opened(folder, earlier)
    page = create_app(review, PORT).test_client()
    token = re.findall(r'name="token" content="([^"]+)', page.get("/").text)[0]

    def ask(route: str, method: str = "GET", body: object = None) -> None:
        answer = page.open(f"/api/{route}", method=method, json=body, headers={"X-Relief-Token": token})
        assert answer.status_code == 200, answer.text

    shown, saved, profiler = [], [], cProfile.Profile()
    for at in range(TRIES):
        image = f"images/{id_of(f'S0_{100 * (inspections - at * inspections // TRIES)}.png')}"
        ask(f"{image}/preview", "POST", {})
        with profiler if profile else nullcontext():
            start, edit = time.process_time(), painted(at + 35).model_dump()
            ask(f"{image}/preview?numbers", "POST", edit)
            shown.append(time.process_time() - start)
            ask(f"{image}/edit", "PUT", edit)
            for route in ("study", f"sensors/{id_of('S0')}", image):
                ask(route)
            saved.append(time.process_time() - start)
    for what, times in (("New D and verdict", shown), ("Saved, and the page read again", saved)):
        print(f"{what}: median {median(times):.2f} s, at most {max(times):.2f} s")
    if profile:
        pstats.Stats(profiler).sort_stats("cumulative").print_stats("relief/", 60)
        return
    review.finish()
    began, start, asked = time.monotonic(), time.process_time(), 0
    while (passed := time.monotonic() - began) < IDLE_S:
        review.poll()
        if passed > asked * STATUS_S:
            ask("status")
            asked += 1
        time.sleep(POLL_S)
    print(f"Idle: {100 * (time.process_time() - start) / passed:.1f} % of a core")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("sensors", type=int)
    parser.add_argument("inspections", type=int)
    parser.add_argument("--earlier", type=int, default=0)
    parser.add_argument("--profile", action="store_true")
    main(**vars(parser.parse_args()))
