"""The curve that `relief calibrate` fits, stored as tables so that every form is used alike.

The features are summed into one index that rises with the life used n. Around its curve, specimens
scatter by `sd`. The interval of a reading is every n whose band holds the reading's index.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from relief.recipe import Section

Array = NDArray[np.float64]
Positive = Annotated[float, Field(gt=0)]

# Beyond this many deviations a sensor is not from the calibrated population, and its count says nothing.
MAX_LIFE_DEVIATIONS = 3.5


@lru_cache(256)
def student(z: float, freedom: float) -> float:
    """The quantile of Student's t that has the probability of the normal quantile `z`."""
    from scipy.special import ndtr, stdtrit

    return math.copysign(float(stdtrit(freedom, ndtr(-abs(z)))), z)


def _check_table(table: Section, *rising: str) -> None:
    lengths = {len(value) for _, value in table if isinstance(value, list)}
    if len(lengths) != 1 or lengths.pop() < 2:
        raise ValueError("its lists must have one length, of 2 or more")
    for name in rising:
        if any(a > b for a, b in pairwise(getattr(table, name))):
            raise ValueError(f"{name} must rise")


class CyclesTable(Section):
    """At each stage, a regression of ln(life) on the ln(life) that the curve alone implies.

    It helps where a specimen that was slow at first is not equally slow afterwards.
    """

    stage: list[float]  # ln n by the curve
    implied_mean: list[float]
    implied_sd: list[Positive]
    life_mean: list[float]
    slope: list[float]
    sd: list[Positive]
    specimens: float = Field(gt=2)

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        _check_table(self, "stage")
        return self

    def ln_life_used(self, stages: Array, ln_cycles: Array, z: float) -> tuple[Array, NDArray[np.bool_]]:
        """The quantile of ln n, and where the regression applies: a row for each count, along `stages`.

        Each row rises, and applies over one unbroken run, so that more relief never means less life used.
        """
        columns = (self.implied_mean, self.implied_sd, self.life_mean, self.slope, self.sd)
        mean, spread, life, slope, sd = (np.interp(stages, self.stage, column) for column in columns)
        offset = ln_cycles[:, None] - stages - mean
        error = sd * np.sqrt(1 + (1 + (offset / spread) ** 2) / self.specimens)
        ln_used = ln_cycles[:, None] - life - slope * offset + student(z, self.specimens - 2) * error
        # A sensor that is too slow at one stage is slower still with less relief, and the reverse.
        reach = student(MAX_LIFE_DEVIATIONS, self.specimens) * spread
        too_slow = np.logical_or.accumulate((offset > reach)[:, ::-1], axis=1)[:, ::-1]
        applies = ~(too_slow | np.logical_or.accumulate(offset < -reach, axis=1))
        # Where a row turns back, the ends take the side that widens the interval.
        upper = np.maximum.accumulate(np.where(applies, ln_used, -np.inf), axis=1)
        lower = np.minimum.accumulate(np.where(applies, ln_used, np.inf)[:, ::-1], axis=1)[:, ::-1]
        upper, lower = np.where(applies, upper, 0), np.where(applies, lower, 0)
        return (upper if z > 0 else lower if z < 0 else (upper + lower) / 2), applies


class CalibratedCurve(Section):
    """A feature in `log_floors` enters the index as its logarithm, after being raised to that floor."""

    form: Literal["calibrated"]
    shape: str
    equation: str
    weights: dict[str, float] = Field(min_length=1)
    log_floors: dict[str, Positive] = Field(default_factory=dict)
    freedom: float = Field(gt=0)
    life_used: list[Positive]
    index: list[float]
    sd: list[Positive]
    cycles: CyclesTable | None = None

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        _check_table(self, "life_used", "index")
        if not any(self.weights.values()):
            raise ValueError("its weights must not all be 0")
        return self

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(self.weights)

    def formula(self) -> str:
        return self.equation

    def index_of(self, values: Mapping[str, ArrayLike]) -> Array:
        """The index of one reading, or of arrays of them."""
        total = np.zeros(())
        for name, weight in self.weights.items():
            value, floor = np.asarray(values[name], float), self.log_floors.get(name)
            total = total + weight * (np.log(np.maximum(value, floor)) if floor else value)
        return total

    def quantile(self, values: Mapping[str, ArrayLike], z: float) -> Array:
        """The life used that the truth stays below with the probability of the normal quantile `z`."""
        index, lives = self.index_of(values), np.log(self.life_used)
        edge = np.array(self.index) - student(z, self.freedom) * np.array(self.sd)
        # Where an edge of the band turns back, take the crossing that widens the interval.
        edge = np.minimum.accumulate(edge[::-1])[::-1] if z > 0 else np.maximum.accumulate(edge)
        ln_used = np.interp(index, edge, lives)
        if self.cycles is not None:
            ln_used = self._by_cycles(self.cycles, values, z, ln_used)[0]
        return np.exp(np.minimum(ln_used, lives[-1]))

    def has_unusual_life(self, values: Mapping[str, float]) -> bool:
        """Whether the cycle count, though known, had to be set aside."""
        if self.cycles is None or not values["cycles"]:
            return False
        return not self._by_cycles(self.cycles, values, 0.0, np.zeros(()))[1]

    def life(self, values: Mapping[str, float]) -> float:
        return float(self.quantile(values, 0.0))

    def bounds(self, values: Mapping[str, float], z: float) -> tuple[float, float]:
        return float(self.quantile(values, -z)), float(self.quantile(values, z))

    def value(self, life: float, z: float = 0.0) -> float:
        """For a curve of one feature: its value at a life fraction, `z` deviations above the curve."""
        ((name, weight),) = self.weights.items()
        middle, sd = (np.interp(math.log(life), np.log(self.life_used), c) for c in (self.index, self.sd))
        term = float(middle / weight + student(z, self.freedom) * sd / abs(weight))
        return math.exp(min(term, 700)) if name in self.log_floors else term

    def _by_cycles(
        self, table: CyclesTable, values: Mapping[str, ArrayLike], z: float, by_curve: Array
    ) -> tuple[Array, NDArray[np.bool_]]:
        """Correct the curve's ln n by the count, and tell where that could be done."""
        lives = np.log(self.life_used)
        stages = np.union1d(lives, table.stage)
        found = np.interp(self.index_of(values), self.index, lives)
        found, cycles, by_curve = np.broadcast_arrays(found, np.asarray(values["cycles"], float), by_curve)
        stage, counts, plain = found.ravel(), cycles.ravel(), by_curve.ravel()
        lines, applies = table.ln_life_used(stages, np.log(np.where(counts > 0, counts, 1)), z)
        first, last = applies.argmax(axis=1), len(stages) - 1 - applies[:, ::-1].argmax(axis=1)
        place = np.interp(stage, stages, np.arange(len(stages)))
        nearest, row = np.clip(place, first, last), np.arange(len(stage))
        below, above = lines[row, np.floor(nearest).astype(int)], lines[row, np.ceil(nearest).astype(int)]
        ln_used = below + nearest % 1 * (above - below)
        # Outside the run the curve speaks alone, but must not step back where the two meet.
        ln_used = np.where(place < first, np.minimum(plain, ln_used), ln_used)
        ln_used = np.where(place > last, np.maximum(plain, ln_used), ln_used)
        usable = applies.any(axis=1) & (counts > 0)
        inside = usable & (place == nearest)
        return np.where(usable, ln_used, plain).reshape(found.shape), inside.reshape(found.shape)
