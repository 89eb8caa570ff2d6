"""Rivet rows drawn at random."""

import numpy as np
from scipy.stats import binom

from relief.errors import DataError
from relief.stats.checks import Floats, random_seed, whole
from relief.stats.cracks.ligament import RivetRow, failure_flights

LIGAMENTS_AT_ONCE = 250_000  # keeps the working arrays to some 30 MB
MOST_ROWS = 10_000_000
MOST_LIGAMENTS = 2e9  # several minutes of work


def simulate_lives(row: RivetRow, rows: int, failed_ligaments: int, seed: int) -> Floats:
    """The sorted flights at which each of `rows` rows has that many failed ligaments."""
    ligaments = row.rivets - 1
    whole("rows", rows, 1, min(MOST_ROWS, MOST_LIGAMENTS // ligaments))
    random_seed(seed)
    rng, step = np.random.default_rng(seed), max(LIGAMENTS_AT_ONCE // ligaments, 1)
    lives = np.empty(rows)
    for done in range(0, rows, step):
        starts = row.start.flights(rng.random((min(step, rows - done), ligaments, 2)))
        failures = failure_flights(row, starts[..., 0], starts[..., 1])
        lives[done : done + step] = np.partition(failures, failed_ligaments - 1)[:, failed_ligaments - 1]
    return np.sort(lives)


def sample_quantile(lives: Floats, share: float, confidence: float) -> tuple[float, float, float]:
    """A quantile of sorted lives, and the two order statistics that bound it."""
    low, high = (int(rank) for rank in binom.interval(confidence, lives.size, share))
    if low < 1 or high >= lives.size:
        raise DataError(
            f"{lives.size} simulated rows are too few to bound the life at probability {share:g}. "
            "Simulate more rows, or use quadrature."
        )
    return float(np.quantile(lives, share)), float(lives[low - 1]), float(lives[high])
