"""Linear and logarithmic chart axes with round ticks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

# More labels than this collide on a chart half a page wide.
MOST_INTERVALS = 6
# A range narrower than this share of its values is drawn as a single value.
NARROWEST_RANGE = 1e-9
# Far beyond any measurement, and safely inside what tick arithmetic can hold.
SMALLEST, LARGEST = 1e-100, 1e100


@dataclass(frozen=True)
class Axis:
    """What an axis shows. It covers the data and each value in `include`; error bars stop at `floor`."""

    label: str
    log: bool = False
    include: tuple[float, ...] = ()
    floor: float = -math.inf

    def shows(self, value: float) -> bool:
        """Whether the value has a place on this axis."""
        return SMALLEST < value < LARGEST if self.log else abs(value) < LARGEST

    def ticks(self, values: Iterable[float]) -> list[float]:
        """At least two rising round values, of which the first and last enclose the data."""
        shown = [value for value in (*values, *self.include) if self.shows(value)] or [1.0]
        return (_log_ticks if self.log else _linear_ticks)(min(shown), max(shown))

    def share(self, value: float, ticks: list[float]) -> float:
        """Where a value lies, from 0 at the first tick to 1 at the last."""
        if self.log:
            return math.log(value / ticks[0]) / math.log(ticks[-1] / ticks[0])
        return (value - ticks[0]) / (ticks[-1] - ticks[0])


def _linear_ticks(low: float, high: float) -> list[float]:
    if high - low <= max(NARROWEST_RANGE * abs(high), SMALLEST):
        low, high = (low - abs(low) / 10, high + abs(high) / 10) if abs(high) > SMALLEST else (0, 1)
    least = (high - low) / MOST_INTERVALS
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(decade * factor for factor in (1, 2, 5, 10, 20) if decade * factor >= least)
    first, last = math.floor(round(low / step, 9)), math.ceil(round(high / step, 9))
    return [float(f"{index * step:.12g}") for index in range(first, last + 1)]


def _log_ticks(low: float, high: float) -> list[float]:
    if high <= low * (1 + NARROWEST_RANGE):
        low, high = low / 2, high * 2
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    if last - first > MOST_INTERVALS / 2:
        stride = math.ceil((last - first) / MOST_INTERVALS)
        return [10.0**power for power in range(first, last + stride, stride)]
    ticks = [float(f"{factor}e{power}") for power in range(first - 1, last + 1) for factor in (1, 2, 5)]
    start, stop = max(tick for tick in ticks if tick <= low), min(tick for tick in ticks if tick >= high)
    return [tick for tick in ticks if start <= tick <= stop]
