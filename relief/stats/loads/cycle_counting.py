"""Rainflow counting by ASTM E1049."""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np
import rainflow
from numpy.typing import ArrayLike

from relief.errors import DataError
from relief.stats.checks import Floats, finite

DIGITS = 12  # so that 0.3 - 0.1 and 0.2 - 0 are one range
LARGEST_LOAD = 1e300  # leaves room for sums and differences


@dataclass(frozen=True)
class CycleCount:
    """Each distinct cycle, by rising range, in the unit of the loads. A half cycle counts 0.5."""

    ranges: Floats
    means: Floats
    counts: Floats
    warnings: tuple[str, ...] = ()

    @property
    def total_cycles(self) -> float:
        return float(self.counts.sum())

    def by_range(self) -> tuple[Floats, Floats]:
        """The distinct ranges and their counts, whatever the mean."""
        ranges, index = np.unique(self.ranges, return_inverse=True)
        return ranges, np.bincount(index, self.counts).astype(np.float64)


def count_rainflow(loads: ArrayLike, *, repeating: bool = False) -> CycleCount:
    """Count the cycles of a load history by the rainflow method of ASTM E1049.

    Parameters
    ----------
    loads : (N,) array_like
        The history in order of time, in any one unit.
    repeating : bool, optional
        Count it as one of many passes, so that every cycle closes.

    Returns
    -------
    CycleCount
        The range and mean of each distinct cycle in the unit of `loads`, and its count.

    Raises
    ------
    DataError
        If a load is not finite or too large, or the load never changes.
    """
    series = finite(loads, "loads")
    if series.min() == series.max():
        raise DataError(f"The load never changes from {series[0]:g}, so there is no cycle to count.")
    if (largest := np.abs(series).max()) > LARGEST_LOAD:
        raise DataError(f"A load of {largest:g} is too large to compute with. Correct or remove it.")
    steps = np.diff(series)
    warnings: tuple[str, ...] = ()
    if (steps >= 0).all() or (steps <= 0).all():
        warnings = ("The load only rises or only falls. Check that these are loads, and not times.",)
    if repeating:
        top = int(series.argmax())
        series = np.concatenate([series[top:], series[: top + 1]])
    # The package multiplies differences, which tiny loads would underflow. A power of two scales exactly.
    exponent = math.frexp(largest)[1]
    # Its older versions lose a series of two points; a repeated last point prevents that, and adds no cycle.
    turns = _turning_points(series)
    points = np.ldexp(np.append(turns, turns[-1]), -exponent).tolist()
    found = np.fromiter(chain.from_iterable(rainflow.extract_cycles(points)), float).reshape(-1, 5)
    rounded = _rounded(np.ldexp(found[:, :2], exponent).ravel())
    # Complex numbers sort by range and then by mean, much faster than rows do.
    cycles, index = np.unique(rounded.view(np.complex128), return_inverse=True)
    counts = np.bincount(index, found[:, 2]).astype(np.float64)
    return CycleCount(cycles.real, cycles.imag, counts, warnings)


def _turning_points(series: Floats) -> Floats:
    """The ends, peaks and valleys. The package would find them too, but one point at a time."""
    changing = series[np.append(True, series[1:] != series[:-1])]
    rises = changing[1:] > changing[:-1]
    return changing[np.concatenate([[True], rises[1:] != rises[:-1], [True]])]


def _rounded(values: Floats) -> Floats:
    """To DIGITS significant digits."""
    with np.errstate(all="ignore"):
        places = DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        rounded = np.rint(values * 10.0**places) / 10.0**places
    # Only these powers of ten are exact.
    odd = np.flatnonzero(~((places >= 0) & (places <= 22)) & (values != 0))
    rounded[odd] = [float(f"{value:.{DIGITS}g}") for value in values[odd].tolist()]
    return np.where(values == 0, 0.0, rounded)
