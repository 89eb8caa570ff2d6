"""Reliability and life of a rivet row with multiple-site damage (Ignatovich and Karuskevich, ch. 4)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, betaincinv, gammainc, gammaincinv

from relief.errors import DataError
from relief.stats._float_range import within_range
from relief.stats.checks import all_positive, finite, one_of, probability, whole
from relief.stats.cracks import msd_published
from relief.stats.cracks.growth import PowerGrowth
from relief.stats.cracks.ligament import RivetRow, ligament_failure
from relief.stats.cracks.msd_simulation import sample_quantile, simulate_lives

METHODS = ("quadrature", "monte-carlo", "published")
PROBABILITIES = (0.05, 0.5, 0.95)
CURVE_SHARES = np.concatenate([[0.001, 0.003], np.linspace(0.01, 0.99, 50), [0.997, 0.999]])
PLAUSIBLE_GROWTH = (1e-3, 1e3)  # time of growth over time to a crack; beyond, a unit is probably wrong
NOTABLE_SHARE = 1e-3  # of rows that are cracked when new


@dataclass(frozen=True)
class RowLife:
    """The flights by which this share of rows has failed. Bounds are the sampling error of a simulation."""

    probability: float
    flights: float
    flights_low: float | None = None
    flights_high: float | None = None


@dataclass(frozen=True)
class RowState:
    """Chances at one time: of a ligament's states (4.2 to 4.4) and failure, and of the row's survival."""

    flights: float
    no_crack: float
    one_crack: float
    two_cracks: float
    link_up: float
    ligament_failure: float
    reliability: float


@dataclass(frozen=True)
class RowReliability:
    """`curve_flights` and `curve_reliability` trace the row's reliability, for drawing."""

    method: str
    failed_ligaments: int
    median_flights: float
    lives: tuple[RowLife, ...]
    states: tuple[RowState, ...]
    curve_flights: tuple[float, ...]
    curve_reliability: tuple[float, ...]
    warnings: tuple[str, ...]


def rivet_row_life(
    row: RivetRow | None = None,
    *,
    method: str = "quadrature",
    probabilities: Sequence[float] = PROBABILITIES,
    at_flights: Sequence[float] = (),
    failed_ligaments: int = 1,
    rows: int = 100_000,
    seed: int = 0,
    confidence: float = 0.9,
    printed_integral: bool = False,
) -> RowReliability:
    """Find the flights until a rivet row with multiple-site damage fails.

    Parameters
    ----------
    row : RivetRow, optional
        By default the book's example.
    method : {"quadrature", "monte-carlo", "published"}, optional
        The published method is unconservative, and only for comparing with the book.
    probabilities : sequence of float, optional
        The shares of failed rows at which the life is wanted.
    at_flights : sequence of float, optional
        When the row's state is wanted; by default at each of those lives.
    failed_ligaments : int, optional
        How many must fail for the row to count as failed.
    rows, seed : int, optional
        For "monte-carlo": how many rows are drawn, and the seed.
    confidence : float, optional
        For "monte-carlo": of the two-sided bounds on the sampling error.
    printed_integral : bool, optional
        Make "published" repeat the book's wrong Paris integral.

    Returns
    -------
    RowReliability
        The lives in flights, the states, and the curve of reliability.

    Raises
    ------
    DataError
        If a value is out of range, or a probability is too extreme for the method or for the rows drawn.
    """
    row = row or RivetRow()
    one_of("method", method, METHODS)
    if printed_integral and method != "published":
        raise DataError("The printed integral can be kept only with the published method.")
    whole("failed_ligaments", failed_ligaments, 1, row.rivets - 1)
    shares = finite(probabilities, "probabilities").tolist()
    for share in shares:
        probability(probability=share, confidence=confidence)
    times = all_positive(at_flights, "at_flights").tolist() if np.size(at_flights) else []
    with within_range():
        model = _Model(row, failed_ligaments, method == "published", printed_integral)
        if method == "monte-carlo":
            sample = simulate_lives(row, rows, failed_ligaments, seed)
            lives = [RowLife(share, *sample_quantile(sample, share, confidence)) for share in shares]
            median, curve = float(np.median(sample)), np.quantile(sample, CURVE_SHARES).tolist()
        else:
            sample, lives = None, [RowLife(share, model.life(share)) for share in shares]
            median, curve = model.life(0.5), [model.life(share) for share in CURVE_SHARES]
        states = []
        for flights in times or [life.flights for life in lives]:
            started, (failed, met) = float(row.start.share(flights)), model.ligament(flights)
            broken = model.row_failure(failed) if sample is None else float(np.mean(sample <= flights))
            cracks = (1 - started) ** 2, 2 * started * (1 - started), started**2
            states.append(RowState(flights, *cracks, met, failed, 1 - broken))
        warnings = _warnings(row, method, failed_ligaments)
    traced = tuple(curve), tuple((1 - CURVE_SHARES).tolist())
    return RowReliability(method, failed_ligaments, median, tuple(lives), tuple(states), *traced, warnings)


class _Model:
    """From one ligament to the row: binomial (4.11, 4.12), or as published Poisson (4.13 to 4.15)."""

    def __init__(self, row: RivetRow, failed: int, published: bool, printed_integral: bool) -> None:
        self.row, self.failed, self.poisson = row, failed, published and failed > 1
        self.ligament: Callable[[float], tuple[float, float]] = partial(ligament_failure, row)
        self.growth = float(row.growth_flights(row.ligament_mm)[0])
        self.least_share = 0.5 if published else 0.0
        if published:
            self.ligament = partial(msd_published.published_failure, row, printed_integral=printed_integral)
            self.growth *= msd_published.printed_time_factor(row) if printed_integral else 1

    def row_failure(self, ligament: float) -> float:
        if self.poisson:
            return float(gammainc(self.failed, (self.row.rivets - 1) * ligament))
        return float(betainc(self.failed, self.row.rivets - self.failed, ligament))

    def life(self, share: float) -> float:
        if self.poisson:
            target = gammaincinv(self.failed, share) / (self.row.rivets - 1)
        else:
            target = betaincinv(self.failed, self.row.rivets - self.failed, share)
        if not 0 < target < 1:
            raise DataError(
                f"This method gives no life at probability {share:g} for {self.failed} failed of "
                f"{self.row.rivets - 1} ligaments. Choose a less extreme probability, or another method."
            )
        if self.ligament(0)[0] >= target:
            return 0.0
        # By then a crack that started at this quantile has crossed the ligament alone.
        latest = 2 * (self.row.start.flights(max(target, self.least_share)) + self.growth)
        try:
            return float(brentq(lambda t: self.ligament(t)[0] - target, 0, latest, xtol=1e-300, rtol=1e-10))
        except (ValueError, RuntimeError) as error:
            raise FloatingPointError("no root within the range of floats") from error


def _warnings(row: RivetRow, method: str, failed_ligaments: int) -> tuple[str, ...]:
    found, example = [msd_published.WARNING] if method == "published" else [], RivetRow()
    if failed_ligaments > 1:
        found.append(
            "A failed ligament loads its neighbours, which the model ignores. "
            "Lives beyond the first failure are therefore too long."
        )
    if (new := float(row.start.share(0))) * 2 * (row.rivets - 1) > NOTABLE_SHARE:
        found.append(
            f"The crack-start distribution puts {100 * new:.2g} % of the cracks before the first flight. "
            "They are taken to start at it; a Weibull or lognormal fit avoids this."
        )
    growth, start = float(row.growth_flights(row.critical_mm)[0]), float(row.start.flights(0.5))
    if not PLAUSIBLE_GROWTH[0] * start < growth < PLAUSIBLE_GROWTH[1] * start:
        found.append(
            f"A crack starts after about {start:.3g} flights, but grows for {growth:.3g}. "
            "Check the units: growth constants are for metres, MPa and flights."
        )
    if row.stress_range_mpa != example.stress_range_mpa and row.start == example.start:
        found.append("The crack-start distribution is the book's for 138 MPa. It does not follow the stress.")
    if row.stress_range_mpa != example.stress_range_mpa and isinstance(row.growth, PowerGrowth):
        found.append("The power law does not follow the stress: Q must have been measured at this stress.")
    return tuple(found)
