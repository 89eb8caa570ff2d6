"""Plotting positions for lives with run-outs."""

import numpy as np
from numpy.typing import NDArray

from relief.stats.checks import Floats

TURNBULL_ROUNDS = 3000  # the iteration is slow, but each round is cheap


def median_ranks(life: Floats, failed: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """The failures in order, and the share failed at each: Johnson's adjusted rank in Benard's formula."""
    order = np.lexsort((~failed, life))  # a run-out outlives a failure at the same count
    remaining = (life.size - np.arange(life.size))[failed[order]]
    ranks = (life.size + 1) * (1 - np.cumprod(remaining / (remaining + 1)))
    return life[order][failed[order]], (ranks - 0.3) / (life.size + 0.4)


def turnbull(low: Floats, life: Floats, failed: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """Counts at which the share failed is known without a model, and that share: Turnbull's estimate."""
    ends = np.column_stack([np.where(failed, low, life), np.where(failed, life, np.inf)])
    spans, counts = np.unique(ends, axis=0, return_counts=True)
    # The mass lies just before the upper ends, so the share is known at each.
    points = np.unique(spans[:, 1])
    first = np.searchsorted(points, spans[:, 0], "right") - (spans[:, 0] == spans[:, 1])
    last = np.searchsorted(points, spans[:, 1], "right")
    masses = np.full(points.size, 1 / points.size)
    for _ in range(TURNBULL_ROUNDS):
        below = np.append(0, np.cumsum(masses))
        weights = counts / counts.sum() / (below[last] - below[first])
        steps = np.bincount(first, weights, points.size + 1) - np.bincount(last, weights, points.size + 1)
        masses = masses * np.cumsum(steps)[:-1]
    known = np.isfinite(points)
    return points[known], np.cumsum(masses)[known]
