"""The tests that a calibration rests on, and whether they can support one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relief.errors import DataError
from relief.inputs.records import Reading
from relief.life.estimate.findings import SLIGHT_BELOW_D
from relief.life.models.calibrated import Array
from relief.life.models.validity import is_possible

FEWEST_CRACKED = 4  # with one held out, three remain to give a scatter
ENOUGH_CRACKED = 10  # with fewer, the scatter itself is uncertain by more than a quarter
MAX_READINGS = 30  # of one specimen; more are so correlated that they add only time
ALIKE, IDENTICAL = 0.975, 0.9995  # multiple correlation of one feature with the others
WEAKEST_LINK = 0.3  # multiple correlation of the life used with the features
NARROWEST_LIFE_SPAN = 0.2
STAGES = {"early": (0.0, 1 / 3), "midway": (1 / 3, 2 / 3), "late": (2 / 3, 1.0)}


@dataclass(frozen=True)
class Specimen:
    """One test. `life` is the cycles to its crack or, if not `cracked`, the cycles that it survived.

    With `sound_at`, the crack was only found at `life`, and came at some time after that count.
    """

    name: str
    readings: tuple[Reading, ...]
    life: float
    cracked: bool
    sound_at: float | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        """The shortest and the longest life that the test allows."""
        if not self.cracked:
            return self.life, math.inf
        return self.life if self.sound_at is None else self.sound_at, self.life


@dataclass(frozen=True)
class Rows:
    """One row for each reading, which repeats what is known of its specimen's life.

    The life lies from `shortest` to `longest`. Where those differ, `life` is one value between them.
    `likely` has a column for each of some equally likely lives, against which predictions are scored.
    """

    specimen: NDArray[np.intp]
    cycles: Array
    life: Array
    shortest: Array
    longest: Array
    likely: Array
    features: dict[str, Array]

    @property
    def cracked(self) -> NDArray[np.bool_]:
        return np.isfinite(self.longest)

    @property
    def exact(self) -> NDArray[np.bool_]:
        return np.equal(self.shortest, self.longest)

    @property
    def bracketed(self) -> NDArray[np.bool_]:
        """Where the crack came between two inspections."""
        return self.cracked & ~self.exact

    @property
    def life_used(self) -> Array:
        return self.cycles / self.life

    @property
    def values(self) -> dict[str, Array]:
        return {**self.features, "cycles": self.cycles}

    @property
    def shares(self) -> Array:
        """Weights that give every specimen one vote, however often it was read."""
        return 1 / np.bincount(self.specimen)[self.specimen]

    def take(self, which: NDArray) -> "Rows":
        features = {name: column[which] for name, column in self.features.items()}
        lives = (column[which] for column in (self.life, self.shortest, self.longest, self.likely))
        life, shortest, longest, likely = lives
        return Rows(self.specimen[which], self.cycles[which], life, shortest, longest, likely, features)


def gather(specimens: Sequence[Specimen], features: Sequence[str]) -> tuple[Rows, list[str]]:
    """Return the usable readings, and warnings. Raises DataError if they cannot support a model."""
    table, lacking, late = [], 0, 0
    for number, specimen in enumerate(specimens):
        usable, (shortest, longest) = [], specimen.bounds
        for reading in sorted((r for r in specimen.readings if r.cycles), key=lambda r: r.cycles or 0):
            values = _checked_values(reading, features)
            if reading.features.get("D", 1) < SLIGHT_BELOW_D:
                continue
            if reading.cycles == longest and (shortest < longest or values is None):
                continue  # the inspection that found the crack gives the life, and needs no reading
            if values is None:
                lacking += 1
            elif reading.cycles and reading.cycles > shortest:
                late += 1
            else:
                usable.append([number, reading.cycles, shortest, longest, *values])
        picks = np.linspace(0, len(usable) - 1, min(len(usable), MAX_READINGS)).round().astype(int)
        table += [usable[pick] for pick in picks]
    columns = np.array(table, float).reshape(-1, 4 + len(features)).T
    named = dict(zip(features, columns[4:], strict=True))
    numbers, cycles, low, high = columns[:4]
    life = np.where(np.isfinite(high), (low + high) / 2, low)
    rows = Rows(numbers.astype(np.intp), cycles, life, low, high, life[:, None], named)
    warnings = []
    if lacking:
        warnings.append(f"{lacking} readings lack one of {', '.join(features)} and were not used.")
    if late:
        warnings.append(f"{late} readings were taken after the crack and were not used.")
    if unused := [specimen.name for number, specimen in enumerate(specimens) if number not in numbers]:
        warnings.append(
            f"{len(unused)} specimens have no usable reading before a crack and were left out, "
            f"such as {', '.join(unused[:5])}."
        )
    cracked = rows.take(rows.cracked)
    return rows, [
        *warnings,
        *_check_count(cracked, warnings),
        *_check_stages(cracked),
        *_check_features(cracked, specimens),
    ]


def _checked_values(reading: Reading, features: Sequence[str]) -> list[float] | None:
    for name in features:
        if name in reading.features and not is_possible(name, reading.features[name]):
            raise DataError(
                f"{name} = {reading.features[name]:g} of {reading.sensor} at {reading.cycles:.0f} is "
                "impossible. Correct it; D is a fraction, not a percentage."
            )
    return [reading.features[name] for name in features] if set(features) <= set(reading.features) else None


def _check_count(cracked: Rows, dropped: list[str]) -> list[str]:
    count, needed = len(set(cracked.specimen)), FEWEST_CRACKED + len(cracked.features) - 1
    if count < needed:
        raise DataError(
            f"Only {count} specimens have both a crack and usable readings before it, and at least {needed} "
            f"are needed. Test {needed - count} more to a crack. {' '.join(dropped)}".strip()
        )
    text = (
        f"Only {count} specimens cracked, so intervals are wide. {ENOUGH_CRACKED} or more would narrow them."
    )
    return [text] if count < ENOUGH_CRACKED else []


def _check_stages(cracked: Rows) -> list[str]:
    used = cracked.life_used
    if np.ptp(used) < NARROWEST_LIFE_SPAN or len(used) < 2 * FEWEST_CRACKED:
        raise DataError(
            f"The {len(used)} readings lie between {used.min():.0%} and {used.max():.0%} of life, which is "
            "too little to show growth. Read each specimen several times, early and late."
        )
    return [
        f"Fewer than three specimens were read {stage} in life, so estimates there are extrapolated."
        for stage, (low, high) in STAGES.items()
        if len(set(cracked.specimen[(low < used) & (used <= high)])) < 3
    ]


def _check_features(cracked: Rows, specimens: Sequence[Specimen]) -> list[str]:
    features, warnings = cracked.features, []
    for name, column in features.items():
        if np.ptp(column) == 0:
            raise DataError(
                f"{name} is {column[0]:g} in every reading, so its effect cannot be found. Leave it out of "
                "the features, or test at other values of it."
            )
    for name, column in features.items() if len(features) > 1 else ():
        others = {key: value for key, value in features.items() if key != name}
        likeness = _correlation(column, list(others.values()))
        text = (
            f"{name} cannot be told apart from {', '.join(others)} (correlation {likeness:.4f}). Leave one "
            "out of the features, or add tests in which they differ."
        )
        if likeness > IDENTICAL:
            raise DataError(text)
        if likeness > ALIKE:
            warnings.append(text)
    ranks = [np.unique(column, return_inverse=True)[1] for column in features.values()]
    if _correlation(cracked.life_used, ranks) < WEAKEST_LINK:
        read_on = cracked.specimen[cracked.life_used > NARROWEST_LIFE_SPAN]
        doubtful = ", ".join(specimens[number].name for number in np.setdiff1d(cracked.specimen, read_on))
        raise DataError(
            f"{', '.join(features)} hardly changes with the life used in these tests. Choose other "
            "features, and check that each specimen has its own cycles_to_crack."
            + (f" The life of {doubtful} may be too long: the readings end very early." if doubtful else "")
        )
    return warnings[:1]


def _correlation(target: Array, columns: Sequence[NDArray]) -> float:
    design = np.column_stack([(column - column.mean()) / column.std() for column in columns])
    centred = target - target.mean()
    fitted = design @ np.linalg.lstsq(design, centred)[0]
    return math.sqrt(float(fitted @ fitted / (centred @ centred)))
