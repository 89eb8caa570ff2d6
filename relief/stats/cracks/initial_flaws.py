"""Equivalent initial flaws (Ignatovich and Karuskevich, §4.4.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relief.stats._float_range import within_range
from relief.stats.checks import finite, positive, probability
from relief.stats.cracks.ligament import RivetRow


@dataclass(frozen=True)
class InitialFlaw:
    """The size that this share of flaws stays below: grown backwards from the crack starts, and by (4.19)."""

    probability: float
    extrapolated_mm: float
    distribution_mm: float


def equivalent_initial_flaws(
    row: RivetRow | None = None,
    *,
    probabilities: Sequence[float] = (0.05, 0.5, 0.95),
    largest_mm: float = 0.24,
    phi: float = 1.8012,
    eta: float = 0.9323,
) -> tuple[InitialFlaw, ...]:
    """Find the flaws of a new row that would reach the initial crack at its crack-start times.

    Parameters
    ----------
    row : RivetRow, optional
        By default the book's example.
    probabilities : sequence of float, optional
        The shares of flaws that stay below the sizes wanted.
    largest_mm, phi, eta : float, optional
        Constants of F(a) = exp(-(ln(largest_mm/a)/phi)^eta), with sizes in mm; by default the book's.

    Returns
    -------
    tuple of InitialFlaw
        For each probability, the size in mm by growing backwards, and by F.

    Raises
    ------
    DataError
        If a value is out of range.
    """
    row = row or RivetRow()
    positive(largest_mm=largest_mm, phi=phi, eta=eta)
    shares = finite(probabilities, "probabilities")
    for share in shares:
        probability(probability=share)
    with within_range():
        # The largest flaws are those that start first.
        extrapolated = row._curve.length_mm(-row.start.flights(1 - shares))
        fitted = largest_mm * np.exp(-phi * (-np.log(shares)) ** (1 / np.float64(eta)))
    return tuple(map(InitialFlaw, shares.tolist(), extrapolated.tolist(), fitted.tolist()))
