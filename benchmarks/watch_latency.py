"""Seconds from saving an image to its result, in a watched folder of 5000.

python -m benchmarks.watch_latency [--images N] [--sensors N]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2

from relief.simulate.scene import Optics, make_scene
from relief.simulate.surface import LONG_BANDS
from relief.simulate.waves import Objective


def bmp(seed: int, side: int) -> bytes:
    scene = make_scene(seed, 0.2, (side, side), Optics(objective=Objective(), blur_px=0), 60, LONG_BANDS)
    return cv2.imencode(".bmp", scene.image)[1].tobytes()


def main(images: int, sensors: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, small = Path(scratch), bmp(0, 200)  # the size of the old images does not matter here
        for number in range(images):
            path = folder / f"S{number % sensors}/{1000 * (1 + number // sensors)}/a.bmp"
            path.parent.mkdir(parents=True)
            path.write_bytes(small)
        table = folder / "relief-results/images.csv"
        command = [sys.executable, "-m", "relief", "watch", scratch]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watch:
            try:
                while not table.exists() and watch.poll() is None:
                    time.sleep(0.2)
                for seed in range(1, 6):
                    data, name = bmp(seed, 800), f"new{seed}_5000.bmp"
                    time.sleep(1 + seed / 7)
                    (folder / name).write_bytes(data)
                    start = time.perf_counter()
                    next(line for line in watch.stdout if name in line)
                    shown = time.perf_counter() - start
                    while name.encode() not in table.read_bytes():
                        time.sleep(0.02)
                    print(f"on the screen {shown:.2f} s, in the tables {time.perf_counter() - start:.2f} s")
            finally:
                watch.kill()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--images", type=int, default=5000)
    parser.add_argument("--sensors", type=int, default=250)
    main(**vars(parser.parse_args()))
