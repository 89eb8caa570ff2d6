"""Kachanov's continuum damage over the regimes of a flight (Karimbaev, equations 3 and 4)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from relief.errors import DataError
from relief.stats._float_range import in_range
from relief.stats.checks import all_positive, finite, not_negative, positive


@dataclass(frozen=True)
class KachanovDamage:
    """`damage` after `flights` runs from 0 to 1. `shares` are the regimes' parts in using up the life."""

    flights_to_failure: float
    flights: float
    damage: float
    shares: tuple[float, ...]
    coefficient: float
    exponent: float
    warnings: tuple[str, ...]


@in_range
def kachanov_damage(
    stress_mpa: ArrayLike, durations: ArrayLike, *, coefficient: float, exponent: float, flights: float = 1
) -> KachanovDamage:
    """Integrate Kachanov's damage, dω/dt = coefficient·(σ/(1 - ω))^exponent, over repeated flights.

    Parameters
    ----------
    stress_mpa : (N,) array_like
        The stress in each regime of a flight, in MPa; zero or more.
    durations : (N,) array_like
        The time in each regime, in the coefficient's unit of time.
    coefficient, exponent : float
        The material's constants, for stresses in MPa.
    flights : float, optional
        The flights after which the damage is wanted.

    Returns
    -------
    KachanovDamage
        The flights to failure, the damage from 0 to 1, and each regime's share.

    Raises
    ------
    DataError
        If the lists differ in length, no regime is loaded, or a value is out of range.
    """
    stress, time = finite(stress_mpa, "stress"), all_positive(durations, "duration")
    positive(coefficient=coefficient, exponent=exponent)
    not_negative(flights=flights, stress=stress.min())
    if stress.size != time.size:
        raise DataError("Each regime needs one stress and one duration.")
    if not stress.any():
        raise DataError("No regime has a stress above zero.")
    logs = np.full(stress.size, -np.inf)
    loaded = stress > 0
    logs[loaded] = exponent * np.log(stress[loaded]) + np.log(time[loaded])
    total = float(logsumexp(logs))
    life = 1 / math.exp(math.log(coefficient) + math.log1p(exponent) + total)
    failed = flights >= life
    damage = 1.0 if failed else -math.expm1(math.log1p(-flights / life) / (exponent + 1))
    warnings = []
    if failed:
        warnings.append(f"The part fails after {life:.5g} flights, within the {flights:g} asked for.")
    if life < 1:
        warnings.append("It fails within one flight. Is the coefficient for MPa and for this unit of time?")
    shares = tuple(np.exp(logs - total).tolist())
    return KachanovDamage(life, flights, damage, shares, coefficient, exponent, tuple(warnings))
