"""Accuracy, time and memory of `relief reconstruct`: python benchmarks/fringes.py [REFERENCE_DATA]"""

import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np

from relief.batch.reconstruction import reconstruct
from relief.io.stacks.frames import read_stack
from relief.surface.phase_shifting import phase_shifting_heights
from relief.surface.white_light import white_light_heights

NOISE = 0.03  # of the fringe amplitude
ENVELOPE_NM = 500  # standard deviation


def synthetic() -> None:
    random = np.random.default_rng(0)
    z_nm = random.uniform(3000, 5000, (200, 200))  # no pixel says anything of its neighbour
    for step_nm in (20, 70, 210):
        path = np.arange(0, 8000, step_nm)[:, None, None] - z_nm
        fringes = np.exp(-0.5 * (path / ENVELOPE_NM) ** 2) * np.cos(4 * np.pi * path / 580 + 1)
        frames = np.rint(128 + 80 * (fringes + random.normal(0, NOISE, path.shape))).astype(np.uint8)
        error = 1000 * white_light_heights(frames, 580, step_nm).z_um - z_nm
        print(f"Synthetic, {step_nm} nm: {np.nanstd(error):.2f} nm rms, {np.isnan(error).mean():.2%} missing")


def agreement(name: str, one_um: np.ndarray, other_um: np.ndarray, wavelength_nm: float) -> None:
    difference = 1000 * (one_um - other_um)
    both = difference[np.isfinite(difference)]
    both = np.abs(both - np.median(both))
    same = both < wavelength_nm / 4
    print(
        f"{name}: {both.size / difference.size:.1%} of points in both, median {np.median(both):.2f} nm, "
        f"rms {np.sqrt(np.mean(both**2)):.2f} nm; {1 - same.mean():.3%} on another fringe, "
        f"the rest {np.sqrt(np.mean(both[same] ** 2)):.2f} nm rms"
    )


def real(folder: Path) -> None:
    video = folder / "white_light" / "output.avi"
    tracemalloc.start()
    start = time.perf_counter()
    heights = reconstruct(video, wavelength_nm=629, step_nm=20, pixel_size_um=1)
    seconds, peak_mb = time.perf_counter() - start, tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"Scan: {seconds:.1f} s, {peak_mb:.0f} MB at peak, {np.isnan(heights.z_um).mean():.1%} missing")
    frames = read_stack(video).frames
    even, odd = (white_light_heights(frames[first::2], 629, 40).z_um for first in (0, 1))
    agreement("Odd and even frames", even, odd, 629)
    frames = read_stack(folder / "phase_shifting").frames
    early, late = (phase_shifting_heights(half, 654, 60).z_um for half in (frames[:6], frames[6:]))
    agreement("First and last six frames", early, late, 654)


if __name__ == "__main__":
    synthetic()
    if len(sys.argv) > 1:
        real(Path(sys.argv[1]) / "interferograms")
