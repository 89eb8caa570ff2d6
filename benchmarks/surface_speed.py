"""Time reading, levelling and measuring a 1-megapoint TIFF against SurfaceTopography, in one run.

Exits with status 1 if relief is the slower. SurfaceTopography is handed the array, so reads nothing.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import cv2
import numpy as np
from SurfaceTopography import Topography

from relief.io.heights import Hints, decode_height_map, encode_height_tiff
from relief.recipe import SurfaceSettings
from relief.surface.measure import measure_surface

SIDE = 1000
STEP_UM = 0.7
ROUNDS = 15


def synthetic_map(missing_share: float) -> np.ndarray:
    rng = np.random.default_rng(0)
    y, x = np.indices((SIDE, SIDE))
    z_um = cv2.GaussianBlur(rng.normal(size=x.shape), (0, 0), 2) + 0.002 * x - 0.001 * y + 40
    return np.where(rng.random(x.shape) < missing_share, np.nan, z_um).astype(np.float32)


def ours(path: Path) -> float:
    found = decode_height_map(path.read_bytes(), path.name, Hints())
    return measure_surface(found.z_um, found.step_x_um, found.step_y_um, SurfaceSettings())[0].Sq_um


def theirs(z_um: np.ndarray) -> float:
    levelled = Topography(z_um, (SIDE * STEP_UM,) * 2, unit="um").detrend("height")
    levelled.rms_gradient()
    return float(levelled.rms_height_from_area())


def seconds(work: Callable[..., float], argument: object) -> float:
    start = time.perf_counter()
    work(argument)
    return time.perf_counter() - start


def compare(path: Path, missing_share: float) -> bool:
    """Print one row. The two take turns, so that other load on the machine falls on both."""
    z_um = synthetic_map(missing_share)
    path.write_bytes(encode_height_tiff(z_um, STEP_UM, STEP_UM))
    np.testing.assert_allclose(ours(path), theirs(z_um), rtol=1e-3)  # also warms both up
    times = [(seconds(ours, path), seconds(theirs, z_um)) for _ in range(ROUNDS)]
    our_ms, their_ms = (1000 * median(column) for column in zip(*times, strict=True))
    print(f"| {100 * missing_share:g} % | {our_ms:.0f} | {their_ms:.0f} | {our_ms / their_ms:.2f} |")
    return our_ms <= their_ms


def main() -> int:
    print("| Missing points | relief, ms | SurfaceTopography, ms | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        results = [compare(Path(folder) / "map.tif", share) for share in (0, 0.01)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
