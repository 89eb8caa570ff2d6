"""The cluster model of saturation (Ignatovich and Karuskevich, §2.4.1), beside a lattice simulation."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtrit

from relief.errors import DataError
from relief.stats.checks import finite, probability, random_seed
from relief.stats.cracks.lattice import Lattice

MASS_SLOPES = {3: 1.5067, 4: 1.959, 6: 2.5272}  # b of table 2.4
CONCENTRATIONS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5)
LATTICES = 8  # enough to tell the sampling error from the model's
SIDES = (16, 1024)  # fewer cells are all noise; more take minutes
AGREEMENT = 0.1  # a closed form further than this from the simulation is named in a warning


@dataclass(frozen=True)
class ClusterPoint:
    """One concentration. Lengths and masses are in cells; counts are of masses 1 to z, per cell."""

    concentration: float
    spacing: float
    mass: float
    fitted_mass: float | None
    counts: tuple[float, ...]
    simulated_spacing: float
    simulated_mass: float
    simulated_mass_low: float
    simulated_mass_high: float
    simulated_counts: tuple[float, ...]
    simulated_largest_share: float


@dataclass(frozen=True)
class ClusterComparison:
    """Clusters merge wholesale where their mean mass reaches their mean spacing."""

    neighbours: int
    b: float
    merge_concentration: float
    simulated_merge_concentration: float
    points: tuple[ClusterPoint, ...]
    warnings: tuple[str, ...]


def compare_clusters(
    neighbours: int = 4,
    *,
    concentrations: Sequence[float] = CONCENTRATIONS,
    side_cells: int = 256,
    seed: int = 0,
    confidence: float = 0.9,
) -> ClusterComparison:
    """Compare the cluster model (2.6, 2.13, 2.15, 2.17 and 2.18) with counts on random lattices.

    Parameters
    ----------
    neighbours : {3, 4, 6}, optional
        Of each cell.
    concentrations : sequence of float, optional
        Shares of cells that are relief, between 0 and 1.
    side_cells : int, optional
        The side of a lattice: even, from 16 to 1024.
    seed : int, optional
        Of the random lattices; zero or more.
    confidence : float, optional
        Of the two-sided bounds on the simulated mean mass.

    Returns
    -------
    ClusterComparison
        A point for each concentration, rising. Lengths and masses are in cells.

    Raises
    ------
    DataError
        If a value is out of range, or a concentration is less than one cell.
    """
    if not isinstance(neighbours, Integral) or neighbours not in MASS_SLOPES:
        raise DataError(f"neighbours is {neighbours}, but must be 3, 4 or 6.")
    if not isinstance(side_cells, Integral) or side_cells % 2 or not SIDES[0] <= side_cells <= SIDES[1]:
        raise DataError(f"The side is {side_cells} cells, but must be even, from {SIDES[0]} to {SIDES[1]}.")
    random_seed(seed)
    shares = np.unique(finite(concentrations, "concentrations")).tolist()
    for share in shares:
        probability(concentration=share, confidence=confidence)
    if shares[0] * side_cells**2 < 1:
        raise DataError(f"A concentration of {shares[0]:g} is less than one cell. Use a larger lattice.")
    z, b, rng = neighbours, MASS_SLOPES[neighbours], np.random.default_rng(seed)
    lattices = [Lattice(z, side_cells, rng) for _ in range(LATTICES)]
    points = tuple(_point(z, share, lattices, confidence) for share in shares)
    merge = brentq(lambda x: z * (1 - b * x) ** 2 + math.expm1(-z * x), 0, 1 / b)
    simulated = float(np.mean([_merge_concentration(lattice) for lattice in lattices]))
    return ClusterComparison(z, b, merge, simulated, points, _warnings(points))


def _point(z: int, x: float, lattices: list[Lattice], confidence: float) -> ClusterPoint:
    cells = lattices[0].cells
    turned = round(x * cells)
    found = [lattice.masses(turned) for lattice in lattices]
    means = [turned / masses.size for masses in found]
    mass = float(np.mean(means))
    error = -stdtrit(LATTICES - 1, (1 - confidence) / 2) * np.std(means, ddof=1) / math.sqrt(LATTICES)
    pooled = np.concatenate(found)
    per_cell = -math.expm1(-z * x) / z
    return ClusterPoint(
        concentration=x,
        spacing=per_cell**-0.5,
        mass=x / per_cell,
        fitted_mass=1 / (1 - MASS_SLOPES[z] * x) if MASS_SLOPES[z] * x < 1 else None,
        counts=tuple((z * x) ** s * math.exp(-z * x) / (z * math.factorial(s)) for s in range(1, z + 1)),
        simulated_spacing=math.sqrt(LATTICES * cells / pooled.size),
        simulated_mass=mass,
        simulated_mass_low=max(mass - float(error), 1),
        simulated_mass_high=mass + float(error),
        simulated_counts=tuple(float(np.sum(pooled == s)) / (LATTICES * cells) for s in range(1, z + 1)),
        simulated_largest_share=float(np.mean([masses.max() for masses in found])) / turned,
    )


def _merge_concentration(lattice: Lattice) -> float:
    def merged(turned: int) -> bool:
        clusters = lattice.masses(turned).size
        return turned / clusters >= math.sqrt(lattice.cells / clusters)

    return bisect_left(range(lattice.cells), True, lo=1, key=merged) / lattice.cells


def _warnings(points: tuple[ClusterPoint, ...]) -> tuple[str, ...]:
    pairs = {
        "mean spacing (2.13)": [(p.spacing, p.simulated_spacing) for p in points],
        "mean mass (2.15)": [(p.mass, p.simulated_mass) for p in points],
        "fitted mass (2.17)": [(p.fitted_mass or math.inf, p.simulated_mass) for p in points],
    }
    found = []
    for name, values in pairs.items():
        apart = [
            f"{point.concentration:g}"
            for point, (model, simulated) in zip(points, values, strict=True)
            if abs(model / simulated - 1) > AGREEMENT
        ]
        if apart:
            found.append(
                f"The {name} is over {100 * AGREEMENT:g} % off the simulation at {', '.join(apart)}."
            )
    return tuple(found)
