"""Plotting positions for lives with run-outs."""

import numpy as np
from numpy.typing import NDArray

from relief.stats.checks import Floats


def median_ranks(life: Floats, failed: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """The failures in order, and the share failed at each: Johnson's adjusted rank in Benard's formula."""
    order = np.lexsort((~failed, life))  # a run-out outlives a failure at the same count
    remaining = (life.size - np.arange(life.size))[failed[order]]
    ranks = (life.size + 1) * (1 - np.cumprod(remaining / (remaining + 1)))
    return life[order][failed[order]], (ranks - 0.3) / (life.size + 0.4)
