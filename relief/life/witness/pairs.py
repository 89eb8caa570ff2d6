"""Lives of witnesses paired with those of their structures, and the straight line through them."""

import math
from dataclasses import dataclass
from statistics import fmean, linear_regression


@dataclass(frozen=True)
class Pairs:
    """One entry of each tuple for each test. `file` is None for the published pairs."""

    sensor_life: tuple[float, ...]
    structure_life: tuple[float, ...]
    file: str | None = None
    sensor_break: tuple[float, ...] = ()  # if the tests went on until the witness broke

    def line(self) -> tuple[float, float]:
        """The least-squares slope and intercept of the structure's life on the sensor's."""
        return linear_regression(self.sensor_life, self.structure_life)

    def predict(self, sensor_life: float, confidence: float) -> tuple[float, float]:
        """The life of one new structure, and the half-width of its Student prediction interval."""
        from scipy.special import stdtrit

        xs, count, (slope, intercept) = self.sensor_life, len(self.sensor_life), self.line()
        misfit = sum((y - intercept - slope * x) ** 2 for x, y in zip(xs, self.structure_life, strict=True))
        centre = fmean(xs)
        leverage = 1 / count + (sensor_life - centre) ** 2 / sum((x - centre) ** 2 for x in xs)
        deviation = math.sqrt(misfit / (count - 2) * (1 + leverage))
        return intercept + slope * sensor_life, float(stdtrit(count - 2, (1 + confidence) / 2)) * deviation


# Ignatovich and Karuskevich (2014), table 3.14: cycles to the sensor's crack and to the structure's break.
PUBLISHED_STRESS_MPA = 120.0
PUBLISHED = Pairs(
    (75_000, 92_500, 75_200, 101_200, 83_100, 86_100, 140_000, 120_000),
    (317_000, 325_000, 276_100, 385_000, 280_900, 351_700, 401_700, 335_500),
    sensor_break=(155_200, 162_500, 126_100, 182_800, 133_100, 151_700, 181_700, 138_300),
)
