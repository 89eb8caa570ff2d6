"""Oding's equivalent zero-based stress (Dmytriienko, §7.3) and Miner's sum."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relief.errors import DataError
from relief.stats.checks import Floats, all_positive, finite, not_negative, positive
from relief.stats.loads.cycle_counting import CycleCount

CHI = 0.5  # the source's choice where no tests at several stress ratios exist
SN_EXPONENT = 4.0  # customary for aluminium airframes
LARGEST_LOG = 700.0  # exp() of more leaves the range of floats


@dataclass(frozen=True)
class MinerSum:
    """`equivalent_cycles` zero-based cycles of `equivalent_stress` do the same damage as the history."""

    equivalent_stress: float
    equivalent_cycles: float
    damage: float | None
    warnings: tuple[str, ...]


def oding_stress(amplitude: ArrayLike, maximum: ArrayLike, *, chi: float = CHI) -> Floats:
    """Find Oding's equivalent zero-based stress, (2·amplitude)^(1-chi)·maximum^chi.

    Parameters
    ----------
    amplitude, maximum : (N,) array_like
        Of each cycle, in the same unit.
    chi : float, optional
        The weight of the maximum, from 0 to 1.

    Returns
    -------
    (N,) ndarray
        In that unit. A cycle without tension gives 0, unless `chi` is 0.

    Raises
    ------
    DataError
        If the lists differ in length, or a value is out of range.
    """
    amplitudes, maxima = all_positive(amplitude, "amplitude"), finite(maximum, "maximum")
    if amplitudes.size != maxima.size:
        raise DataError("amplitude and maximum must have the same number of values.")
    if not 0 <= chi <= 1:
        raise DataError(f"chi is {chi:g}, but must lie from 0 to 1, such as 0.5.")
    if amplitudes.max() > np.finfo(np.float64).max / 2:
        raise DataError("An amplitude is too large to compute with.")
    return (2 * amplitudes) ** (1 - chi) * np.maximum(maxima, 0) ** chi


def miner_sum(
    cycles: CycleCount,
    *,
    chi: float = CHI,
    sn_exponent: float = SN_EXPONENT,
    sn_stress: float | None = None,
    sn_cycles: float | None = None,
    fatigue_limit: float = 0.0,
    equivalent_cycles: float | None = None,
) -> MinerSum:
    """Sum the damage of counted cycles on the curve N = sn_cycles·(sn_stress/σ)^sn_exponent.

    σ is the maximum of a zero-based cycle. All stresses are in the unit of the loads.

    Parameters
    ----------
    cycles : CycleCount
        From `count_rainflow`.
    chi : float, optional
        As in `oding_stress`, which makes each cycle zero-based.
    sn_exponent : float, optional
        The curve's exponent; 1 or more.
    sn_stress, sn_cycles : float, optional
        One point of the curve. Give both or neither.
    fatigue_limit : float, optional
        A σ up to this does no damage.
    equivalent_cycles : float, optional
        How many cycles of the equivalent stress stand for the history; by default as many as it has.

    Returns
    -------
    MinerSum
        The equivalent stress, and the damage, which is None without a point of the curve.

    Raises
    ------
    DataError
        If half a point is given, or a value or the result is out of range.
    """
    reference = cycles.total_cycles if equivalent_cycles is None else equivalent_cycles
    positive(sn_exponent=sn_exponent, equivalent_cycles=reference)
    if sn_exponent < 1:
        raise DataError(f"sn_exponent is {sn_exponent:g}, but must be 1 or more: it is m in N·σ^m = const.")
    not_negative(fatigue_limit=fatigue_limit)
    if (sn_stress is None) != (sn_cycles is None):
        raise DataError("A point of the S-N curve needs both its stress and its cycles.")
    if sn_stress is not None and sn_cycles is not None:
        positive(sn_stress=sn_stress, sn_cycles=sn_cycles)
    stress = oding_stress(cycles.ranges / 2, cycles.means + cycles.ranges / 2, chi=chi)
    warnings = []
    if chi and (compressed := cycles.counts[cycles.means < 0].sum()):
        warnings.append(
            f"{compressed:g} of {cycles.total_cycles:g} cycles have a negative mean, where Oding's formula "
            "is extrapolated. Those without tension count as harmless."
        )
    harmful = stress > fatigue_limit
    if not harmful.any():
        warnings.append("No cycle has tension above the fatigue limit, so the model gives no damage.")
        return MinerSum(0.0, reference, None if sn_stress is None else 0.0, tuple(warnings))
    # In logarithms and relative to the largest cycle, so that no unit or exponent overflows.
    top = math.log(stress.max())
    with np.errstate(over="ignore", divide="ignore"):
        shares = np.exp(sn_exponent * (np.log(stress[harmful]) - top))
        total = float(np.log(np.sum(shares * cycles.counts[harmful])))
    damage = None
    if sn_stress is not None and sn_cycles is not None:
        damage = _exp(total + sn_exponent * (top - math.log(sn_stress)) - math.log(sn_cycles))
        if sn_exponent * (top - math.log(sn_stress)) > math.log(sn_cycles):
            warnings.append("The largest cycle lasts less than one cycle on this S-N curve. Check the units.")
    equivalent = _exp(top + (total - math.log(reference)) / sn_exponent)
    return MinerSum(equivalent, reference, damage, tuple(warnings))


def _exp(logarithm: float) -> float:
    if not abs(logarithm) < LARGEST_LOG:
        raise DataError("The result is too large or too small to compute. Check the S-N curve and the units.")
    return math.exp(logarithm)
