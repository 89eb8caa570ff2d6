"""The size of a waisted witness: which amplification K it needs, and which waist gives that."""

import math
from collections.abc import Sequence

from relief.errors import DataError
from relief.life.witness.stress import NO_RELIEF_MPA, PEAK_OVER_MEAN, YIELD_MPA

WAIST_LENGTH = 0.26  # of the length between the bolts; not published, and chosen to come near the table
PUBLISHED_K = {0.2: 2.70, 0.3: 1.90, 0.4: 1.77}  # by the waist's share of the width: the source's table 3.13


def amplification_range(stresses_mpa: Sequence[float], loading: str) -> tuple[float, float]:
    """K must lie above the first, for relief at the least stress, and not above the second, for yield.

    The stresses are peaks of a constant amplitude, or means of a spectrum. No K will do if the two cross.
    """
    sizes = [abs(stress) for stress in stresses_mpa]
    if not all(1e-6 < size < 1e6 for size in sizes):
        raise DataError("a stress must be a number of MPa other than zero.")
    return NO_RELIEF_MPA / min(sizes), YIELD_MPA / (PEAK_OVER_MEAN.get(loading, 1.0) * max(sizes))


def amplification(waist: float, length: float = WAIST_LENGTH) -> float:
    """K of a waist that has these shares of the width and of the length, between rigid bolts."""
    _check_length(length)
    if not 0 < waist <= 1:
        raise DataError(f"the waist is {waist:g} of the width, but must lie above 0, and up to 1.")
    return 1 / (length + (1 - length) * waist)


def waist_for(k: float, length: float = WAIST_LENGTH) -> float | None:
    """The waist's share of the width that gives this K; None if no waist of this length does."""
    _check_length(length)
    if not 0 < k < math.inf:
        raise DataError(f"K is {k:g}, but must be a number above zero.")
    return (1 / k - length) / (1 - length) if 1 <= k < 1 / length else None


def _check_length(length: float) -> None:
    if not 0 < length < 1:
        raise DataError(
            f"the waist's length is {length:g} of that between the bolts, but must lie from 0 to 1."
        )
