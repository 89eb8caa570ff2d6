"""N95/95 at each stress level, and the fatigue threshold of a composite (Li and Shen, section 1.5)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from relief.errors import DataError
from relief.stats._float_range import in_range
from relief.stats.checks import positive
from relief.stats.composites.lef import scatter_factors
from relief.stats.composites.sendeckyj import ONE_LEVEL, EquivalentSpecimen, SendeckyjFit

BASIS = 0.95  # reliability and one-sided confidence, as the name N95/95 fixes them
THRESHOLD_CYCLES = 1e7
DISAGREEMENT = 0.9  # the two extrapolations usually differ by less than a tenth


@dataclass(frozen=True)
class SafeLevel:
    """The tests at one stress. N95/95 is the scale over both factors (18)."""

    stress_mpa: float
    tests: int
    failures: int
    scale_cycles: float
    reliability_factor: float
    confidence_factor: float
    n95_95_cycles: float


@dataclass(frozen=True)
class CompositeThreshold:
    """`threshold_mpa` is the lower of two extrapolations to `threshold_cycles`, or the line's as published.

    The line runs through the levels' N95/95 on log-log axes, with the slope `line_slope` of stress on life.
    The curve is Sendeckyj's own, from the 95/95 equivalent strength.
    """

    threshold_mpa: float
    line_threshold_mpa: float
    curve_threshold_mpa: float
    threshold_cycles: float
    line_slope: float
    life_shape_used: float
    levels: tuple[SafeLevel, ...]
    warnings: tuple[str, ...]


@in_range
def composite_threshold(
    fit: SendeckyjFit,
    *,
    cycles: float = THRESHOLD_CYCLES,
    life_shape: float | None = None,
    as_published: bool = False,
) -> CompositeThreshold:
    """Find the peak stress that 95 % survive for `cycles`, at 95 % confidence if the shapes were known.

    Parameters
    ----------
    fit : SendeckyjFit
        From `fit_sendeckyj`.
    cycles : float, optional
        The life at which the threshold is taken.
    life_shape : float, optional
        The Weibull shape of life; by default the fit's effective one, or S·α if `as_published`.
    as_published : bool, optional
        Go by the straight line alone, and not by the lower of the line and Sendeckyj's curve.

    Returns
    -------
    CompositeThreshold
        The thresholds in MPa, and N95/95 in cycles at each stress level.

    Raises
    ------
    DataError
        If fewer than two levels have failures, N95/95 does not fall as stress rises, or a value is out of
        range.
    """
    if life_shape is None:
        life_shape = fit.life_shape if as_published else fit.effective_life_shape
    positive(life_shape=life_shape)
    measured = sum(not specimen.censored for specimen in fit.specimens)
    curve = (
        fit.stress(cycles, survival=BASIS) / scatter_factors(fit.strength_shape, measured, BASIS, BASIS)[1]
    )
    groups = _groups(fit)
    levels = tuple(_level(group, life_shape) for group in groups if any(each.failed for each in group))
    if len(levels) < 2:
        raise DataError("a threshold needs failures at two or more stress levels.")
    stress, safe = np.log([(level.stress_mpa, level.n95_95_cycles) for level in levels]).T
    # Life is regressed on stress, since the stress was set and the life observed.
    slope, centre = np.polyfit(stress - stress.mean(), safe, 1).tolist()
    if slope >= 0:
        raise DataError("N95/95 does not fall as the stress rises, so it gives no threshold.")
    line = math.exp(stress.mean() + (math.log(cycles) - centre) / slope)
    positive(threshold=min(line, curve))
    warnings = []
    if min(line, curve) < DISAGREEMENT * max(line, curve):
        warnings.append(
            f"The straight line gives a threshold of {line:.4g} MPa and Sendeckyj's curve {curve:.4g} MPa. "
            "Only longer tests can tell which holds."
        )
    if len(levels) < len(groups):
        warnings.append("Stress levels without a failure have no N95/95, and are left out of the line.")
    threshold = line if as_published else min(line, curve)
    return CompositeThreshold(threshold, line, curve, cycles, 1 / slope, life_shape, levels, tuple(warnings))


def _groups(fit: SendeckyjFit) -> list[list[EquivalentSpecimen]]:
    """The cycled specimens by stress level, highest first."""
    groups: list[list[EquivalentSpecimen]] = []
    for specimen in sorted(fit.specimens, key=lambda each: -each.stress_mpa):
        if specimen.cycles > 1:
            if not groups or groups[-1][0].stress_mpa >= ONE_LEVEL * specimen.stress_mpa:
                groups.append([])
            groups[-1].append(specimen)
    return groups


def _level(group: list[EquivalentSpecimen], shape: float) -> SafeLevel:
    failures = sum(each.failed for each in group)
    total = logsumexp(shape * np.log([each.cycles for each in group]))
    scale = math.exp((total - math.log(failures)) / shape)  # (2)
    for_reliability, for_confidence = scatter_factors(shape, failures, BASIS, BASIS)
    stress = float(np.mean([each.stress_mpa for each in group]))
    safe = scale / (for_reliability * for_confidence)
    return SafeLevel(stress, len(group), failures, scale, for_reliability, for_confidence, safe)
