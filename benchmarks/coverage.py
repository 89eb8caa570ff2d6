"""How often calibrated 90 % intervals hold the true life of specimens that the fit never saw.

python benchmarks/coverage.py [--labs N]

Labs are simulated. With RELIEF_REFERENCE_DATA set, real crack paths are used too: Virkler's, and
those of Alloy A.
"""

import argparse
import csv
import os
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from relief.inputs.records import Reading
from relief.inputs.sensors.specimens import read_specimens
from relief.life.calibration.data import Specimen
from relief.life.calibration.result import calibrate_specimens
from relief.life.models.model import LifeModel
from relief.life.sensor import estimate_history

Curve = Callable[[np.ndarray], np.ndarray]
CURVES: dict[str, Curve] = {
    "power": lambda n: 0.37 * n**0.8,
    "logarithmic": lambda n: np.maximum(0.42 + 0.116 * np.log(n), 0),
    "S-shaped": lambda n: 0.42 / (1 + np.exp(-7 * (n - 0.45))),
    "two-stage": lambda n: np.where(n < 0.18, 0.15 * (n / 0.18) ** 1.2, 0.15 * (n / 0.18) ** 0.55),
}
STAGES = (0.2, 0.5, 0.85)
VIRKLER_MM = (13, 20, 30)
MEDIAN_LIFE = 2e5


def simulated(
    rng: np.random.Generator, curve: Curve, lives_used: np.ndarray | None = None, life: float | None = None
) -> Specimen:
    """Life scatters by 30 %, D at the crack by 9 % and the curve's shape by 6 %; readings by 0.006."""
    life = life or MEDIAN_LIFE * rng.lognormal(0, 0.3)
    used = (np.arange(10) + rng.uniform(0.1, 1, 10)) / 10 if lives_used is None else lives_used
    values = rng.lognormal(0, 0.09) * curve(used ** rng.lognormal(0, 0.06)) + rng.normal(0, 0.006, len(used))
    readings = [Reading("s", n * life, {"D": max(d, 0.0)}) for n, d in zip(used, values, strict=True)]
    return Specimen("s", tuple(readings), life, cracked=True)


def inspected(rng: np.random.Generator, curve: Curve) -> Specimen:
    """A test that is looked at every fifth of the median life, which is all that tells when it cracked."""
    life, step = MEDIAN_LIFE * rng.lognormal(0, 0.3), MEDIAN_LIFE / 5
    counts = np.arange(0, life, step)
    readings = simulated(rng, curve, counts[1:] / life, life).readings
    # A count that is rebuilt from a share of life may come out a hair too high.
    sound_at = max((reading.cycles for reading in readings), default=0.0)
    return Specimen("s", readings, counts[-1] + step, cracked=True, sound_at=sound_at)


def stopped(specimen: Specimen, cycles: float) -> Specimen:
    """The same test, ended at `cycles` if it has not cracked by then."""
    if specimen.life <= cycles:
        return specimen
    return Specimen(specimen.name, tuple(r for r in specimen.readings if r.cycles <= cycles), cycles, False)


def trial(model: LifeModel, specimen: Specimen) -> tuple[bool, float, bool]:
    """Whether the interval at the last reading holds the true residual life, its width, and whether
    it is too hopeful: wholly above the truth.
    """
    last = estimate_history(specimen.readings, model)[-1]
    if last.residual_cycles_high is None or last.residual_cycles_low is None:
        return False, np.inf, False
    true = specimen.life - last.reading.cycles
    low, high = last.residual_cycles_low, last.residual_cycles_high
    return low <= true <= high, high - low, true < low


def lab_trials(
    curve: Curve,
    size: int,
    labs: int,
    stop: float = np.inf,
    sensors: int = 40,
    test: Callable[[np.random.Generator, Curve], Specimen] = simulated,
) -> np.ndarray:
    """As `lab_coverage`, for labs that run this `test`, with a third row: the share too hopeful."""
    rng = np.random.default_rng(size)
    results = defaultdict(list)
    for _ in range(labs):
        model = calibrate_specimens([stopped(test(rng, curve), stop) for _ in range(size)], ["D"]).model
        for stage in STAGES * sensors:
            sensor = simulated(rng, curve, stage * np.array([0.25, 0.5, 0.75, 1]))
            covered, width, hopeful = trial(model, sensor)
            results[stage].append((covered, width / sensor.life, hopeful))
    stages = (np.array(found).T for found in results.values())
    return np.array(
        [(covered.mean(), np.median(width), hopeful.mean()) for covered, width, hopeful in stages]
    ).T


def lab_coverage(curve: Curve, size: int, labs: int, stop: float = np.inf, sensors: int = 40) -> np.ndarray:
    """Coverage and median width as a share of life, in rows, at each of STAGES, in columns."""
    return lab_trials(curve, size, labs, stop, sensors)[:2]


def virkler(folder: Path, every: int) -> list[Specimen]:
    paths = defaultdict(list)
    with (folder / "fatigue/virkler_crack_paths.csv").open() as file:
        for row in csv.DictReader(file):
            name = row["specimen"]
            paths[name].append(Reading(name, float(row["cycles"]), {"crack_mm": float(row["crack_mm"])}))
    return [Specimen(name, tuple(path[::every]), path[-1].cycles, True) for name, path in paths.items()]


def virkler_coverage(specimens: list[Specimen], together: int = 1) -> np.ndarray:
    """Specimens covered and median width in cycles, in rows, at each of VIRKLER_MM, in columns.

    So many specimens are held out of one fit `together`.
    """
    results, folds = [], len(specimens) // together
    for fold in range(folds):
        others = [other for number, other in enumerate(specimens) if number % folds != fold]
        model = calibrate_specimens(others, ["crack_mm"]).model
        for held in specimens[fold::folds]:
            seen = [tuple(r for r in held.readings if r.features["crack_mm"] <= mm) for mm in VIRKLER_MM]
            results.append([trial(model, Specimen(held.name, part, held.life, True)) for part in seen])
    return np.array([np.sum(results, axis=0)[:, 0], np.median(results, axis=0)[:, 1]])


def alloy_a_coverage(folder: Path) -> tuple[int, float]:
    """Those covered, and the median width, when each cracked one is held out and seen to half its life."""
    typed, _ = read_specimens(folder / "fatigue/alloy_a_crack_paths.csv", None, ["crack_in"])
    specimens = [Specimen(name, tuple(readings), *ending) for name, readings, *ending in typed]
    results = []
    for held in (specimen for specimen in specimens if specimen.cracked):
        model = calibrate_specimens([other for other in specimens if other is not held], ["crack_in"]).model
        seen = tuple(reading for reading in held.readings if reading.cycles <= held.life / 2)
        covered, width, _ = trial(model, Specimen(held.name, seen, held.life, True))
        results.append((covered, width / held.life))
    return int(np.sum(results, axis=0)[0]), float(np.median(results, axis=0)[1])


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*titles: str) -> None:
    print()
    print_row(*titles)
    print("|---" * len(titles) + "|")


def print_labs(labs: int) -> None:
    stages = [f"n = {stage}" for stage in STAGES]
    print_head("True curve", "Specimens", *stages)
    cases = [(name, size, np.inf, "") for size in (30, 6) for name in CURVES]
    cases += [
        ("S-shaped", 30, 2.2e5, ", a third stopped early"),
        ("power", 30, 1.85e5, ", 60 % stopped early"),
    ]
    for name, size, stop, remark in cases:
        found = lab_coverage(CURVES[name], size, labs, stop)
        print_row(name, f"{size}{remark}", *(f"{share:.0%} ({width:.2f})" for share, width in found.T))
    print_head("True curve", "Specimens", *stages, f"Too hopeful at {STAGES[-1]}")
    for name, size in [*((name, 30) for name in CURVES), ("power", 8)]:
        found = lab_trials(CURVES[name], size, labs, test=inspected)
        print_row(
            name, size, *(f"{share:.0%} ({width:.2f})" for share, width, _ in found.T), f"{found[2, -1]:.0%}"
        )


def print_real(folder: Path) -> None:
    print_head("Readings", *(f"Seen to {mm} mm" for mm in VIRKLER_MM))
    for label, every in (("all", 1), ("every tenth", 10)):
        found = virkler_coverage(virkler(folder, every))
        print_row(label, *(f"{count:.0f} ({width / 1e3:.1f})" for count, width in found.T))
    covered, width = alloy_a_coverage(folder)
    print(f"\nAlloy A: {covered} of 12 covered, with a median width of {width:.3f} of life.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--labs", type=int, default=40)
    print_labs(parser.parse_args().labs)
    if reference := os.environ.get("RELIEF_REFERENCE_DATA"):
        print_real(Path(reference))
