"""How often calibrated 90 % intervals hold the true life of specimens that the fit never saw.

python benchmarks/coverage.py [--labs N]

Labs are simulated. With RELIEF_REFERENCE_DATA set, Virkler's real crack paths are used too.
"""

import argparse
import csv
import os
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from relief.inputs.records import Reading
from relief.life.calibration.data import Specimen
from relief.life.calibration.result import calibrate_specimens
from relief.life.estimate import estimate_history
from relief.life.model import LifeModel

Curve = Callable[[np.ndarray], np.ndarray]
CURVES: dict[str, Curve] = {
    "power": lambda n: 0.37 * n**0.8,
    "logarithmic": lambda n: np.maximum(0.42 + 0.116 * np.log(n), 0),
    "S-shaped": lambda n: 0.42 / (1 + np.exp(-7 * (n - 0.45))),
    "two-stage": lambda n: np.where(n < 0.18, 0.15 * (n / 0.18) ** 1.2, 0.15 * (n / 0.18) ** 0.55),
}
STAGES = (0.2, 0.5, 0.85)
VIRKLER_MM = (13, 20, 30)


def simulated(rng: np.random.Generator, curve: Curve, lives_used: np.ndarray | None = None) -> Specimen:
    """Life scatters by 30 %, D at the crack by 9 % and the curve's shape by 6 %; readings by 0.006."""
    life = 2e5 * rng.lognormal(0, 0.3)
    used = (np.arange(10) + rng.uniform(0.1, 1, 10)) / 10 if lives_used is None else lives_used
    values = rng.lognormal(0, 0.09) * curve(used ** rng.lognormal(0, 0.06)) + rng.normal(0, 0.006, len(used))
    readings = [Reading("s", n * life, {"D": max(d, 0.0)}) for n, d in zip(used, values, strict=True)]
    return Specimen("s", tuple(readings), life, cracked=True)


def stopped(specimen: Specimen, cycles: float) -> Specimen:
    """The same test, ended at `cycles` if it has not cracked by then."""
    if specimen.life <= cycles:
        return specimen
    return Specimen(specimen.name, tuple(r for r in specimen.readings if r.cycles <= cycles), cycles, False)


def trial(model: LifeModel, specimen: Specimen) -> tuple[bool, float]:
    """Whether the interval at the last reading holds the true residual life, and its width."""
    last = estimate_history(specimen.readings, model)[-1]
    if last.residual_cycles_high is None or last.residual_cycles_low is None:
        return False, np.inf
    true = specimen.life - last.reading.cycles
    low, high = last.residual_cycles_low, last.residual_cycles_high
    return low <= true <= high, high - low


def lab_coverage(curve: Curve, size: int, labs: int, stop: float = np.inf, sensors: int = 40) -> np.ndarray:
    """Coverage and median width as a share of life, in rows, at each of STAGES, in columns."""
    rng = np.random.default_rng(size)
    results = defaultdict(list)
    for _ in range(labs):
        model = calibrate_specimens([stopped(simulated(rng, curve), stop) for _ in range(size)], ["D"]).model
        for stage in STAGES * sensors:
            sensor = simulated(rng, curve, stage * np.array([0.25, 0.5, 0.75, 1]))
            covered, width = trial(model, sensor)
            results[stage].append((covered, width / sensor.life))
    return np.array([(np.mean(r[:, 0]), np.median(r[:, 1])) for r in map(np.array, results.values())]).T


def virkler(folder: Path, every: int) -> list[Specimen]:
    paths = defaultdict(list)
    with (folder / "fatigue/virkler_crack_paths.csv").open() as file:
        for row in csv.DictReader(file):
            name = row["specimen"]
            paths[name].append(Reading(name, float(row["cycles"]), {"crack_mm": float(row["crack_mm"])}))
    return [Specimen(name, tuple(path[::every]), path[-1].cycles, True) for name, path in paths.items()]


def virkler_coverage(specimens: list[Specimen]) -> np.ndarray:
    """Specimens covered and median width in cycles, in rows, at each of VIRKLER_MM, in columns."""
    results = []
    for held in specimens:
        model = calibrate_specimens([other for other in specimens if other is not held], ["crack_mm"]).model
        seen = [tuple(r for r in held.readings if r.features["crack_mm"] <= mm) for mm in VIRKLER_MM]
        results.append([trial(model, Specimen(held.name, part, held.life, True)) for part in seen])
    return np.array([np.sum(results, axis=0)[:, 0], np.median(results, axis=0)[:, 1]])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--labs", type=int, default=40)
    labs = parser.parse_args().labs
    print(
        "| True curve | Specimens | "
        + " | ".join(f"n = {stage}" for stage in STAGES)
        + " |\n"
        + "|---" * 5
        + "|"
    )
    cases = [(name, size, np.inf) for size in (30, 6) for name in CURVES] + [("S-shaped", 30, 2.2e5)]
    for name, size, stop in cases:
        cells = (
            f"{share:.0%} ({width:.2f})" for share, width in lab_coverage(CURVES[name], size, labs, stop).T
        )
        print(
            f"| {name} | {size}{', a third stopped early' * bool(stop < np.inf)} | {' | '.join(cells)} |",
            flush=True,
        )
    if reference := os.environ.get("RELIEF_REFERENCE_DATA"):
        print(
            "\n| Readings | "
            + " | ".join(f"Seen to {mm} mm" for mm in VIRKLER_MM)
            + " |\n"
            + "|---" * 4
            + "|"
        )
        for label, every in (("all", 1), ("every tenth", 10)):
            found = virkler_coverage(virkler(Path(reference), every))
            print(f"| {label} | " + " | ".join(f"{n:.0f} ({width / 1e3:.1f})" for n, width in found.T) + " |")
