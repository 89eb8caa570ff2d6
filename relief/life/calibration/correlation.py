"""How much of its departure from the curve a specimen keeps from one reading to the next.

Part of a departure is the noise of that reading. The rest is the specimen's own, and fades as the count
grows: its correlation between two readings is exp(-|ln(cycles ratio)| / memory).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relief.life.models.calibrated import Array

# The candidates. Some noise is always allowed, or the corners of a broken line would pin a life down.
NOISE_SHARES = (0.05, 0.12, 0.3, 0.6)
MEMORIES = (0.3, 1.0, 3.0, 10.0, 30.0)


@dataclass(frozen=True)
class Correlations:
    """For one specimen's readings, the inverse and the log determinant of each candidate's matrix."""

    inverses: Array
    ln_determinants: Array

    @classmethod
    def at(cls, cycles: Array) -> "Correlations":
        """The candidates for readings at these counts."""
        apart, own = np.abs(np.log(cycles[:, None] / cycles)), np.eye(len(cycles))
        matrices = np.array(
            [
                (1 - noise) * np.exp(-apart / memory) + noise * own
                for noise in NOISE_SHARES
                for memory in MEMORIES
            ]
        )
        return cls(np.linalg.inv(matrices), np.linalg.slogdet(matrices)[1])

    def distances(self, departures: Array, candidate: int | slice = slice(None)) -> Array:
        """The squared Mahalanobis length of each column of `departures`, which has a row for each reading."""
        return (departures * (self.inverses[candidate] @ departures)).sum(axis=-2)


def likeliest(specimens: Sequence[tuple[Correlations, Array]], masses: Array) -> int:
    """The candidate that best explains the departures, which have a column for each of `masses`."""
    readings = sum(len(departures) for _, departures in specimens)
    distance = np.sum([own.distances(departures) @ masses for own, departures in specimens], axis=0)
    volume = np.sum([own.ln_determinants for own, _ in specimens], axis=0)
    # The scale is left free, since a curve's scatter is widened for the error of its fit.
    return int(np.argmin(readings * np.log(np.maximum(distance, np.finfo(float).tiny)) + volume))
