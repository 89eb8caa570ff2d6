"""What a fit shows: its parameters, each specimen's residual, and whether stress matters.

A specimen's readings share one error, so every test and standard error here counts specimens.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtr

from relief.life.calibration.censoring import Sample
from relief.life.calibration.data import FEWEST_CRACKED, Rows, Specimen
from relief.life.calibration.forms import Form
from relief.life.calibration.misfits import OTHER_STRESS, bending_curve, departures
from relief.life.models.calibrated import CalibratedCurve
from relief.life.models.model import Parameter

SIGNIFICANCE = 0.05
STRESS = "stress_mpa"


@dataclass(frozen=True)
class Residual:
    """`deviations` is the mean distance of the readings from the curve; `life_ratio` is implied / given.

    Both are None without a crack or a usable reading.
    """

    specimen: Specimen
    readings: int
    deviations: float | None
    life_ratio: float | None


def residuals(specimens: Sequence[Specimen], rows: Rows, curve: CalibratedCurve) -> tuple[Residual, ...]:
    """One for each specimen."""
    found, counts = (
        departures(rows.take(rows.cracked), curve),
        np.bincount(rows.specimen, None, len(specimens)),
    )
    return tuple(
        Residual(specimen, int(counts[n]), found[n].level, math.exp(found[n].ln_life))
        if n in found
        else Residual(specimen, int(counts[n]), None, None)
        for n, specimen in enumerate(specimens)
    )


def r_squared(rows: Rows, curve: CalibratedCurve) -> float:
    """The share of the index's variance, on the scale that was fitted, that the curve explains."""
    rows = rows.take(rows.cracked)
    index = curve.index_of(rows.features)
    off = index - np.interp(np.log(rows.life_used), np.log(curve.life_used), curve.index)
    spread = index - np.average(index, weights=rows.shares)
    return max(1 - float(rows.shares @ off**2 / (rows.shares @ spread**2)), 0.0)


def parameters(sample: Sample, form: Form) -> dict[str, Parameter]:
    """With standard errors by the jackknife, which leaves out one specimen at a time."""
    whole, numbers = _values(sample.fit(form), form), np.unique(sample.rows.specimen)
    fewer = sample.specimens * (1 - 1 / len(numbers))
    parts = [
        list(_values(Sample(sample.rows.take(rest), sample.weights[rest], fewer).fit(form), form).values())
        for rest in (sample.rows.specimen != number for number in numbers)
    ]
    errors = np.sqrt((len(numbers) - 1) * np.var(parts, axis=0))
    return {
        name: Parameter(value=float(f"{value:.5g}"), standard_error=float(f"{error:.3g}"))
        for (name, value), error in zip(whole.items(), errors, strict=True)
    }


def _values(curve: CalibratedCurve, form: Form) -> dict[str, float]:
    """A broken line has no a and b, so its heights stand for them."""
    at = {n: float(np.interp(n, curve.life_used, curve.index)) for n in (0.2, 0.5, 1)}
    b = (at[1] - at[0.5]) / (math.log(2) if form.log_life else 0.5)
    line = {"a": at[1] if form.log_life else at[1] - b, "b": b}
    heights = {f"curve at n = {n}": value for n, value in at.items()}
    weights = {f"weight of {name}": weight for name, weight in list(curve.weights.items())[1:]}
    return (heights if form.flexible else line) | weights


def stress_finding(specimens: Sequence[Specimen], rows: Rows, misfits: Collection[int]) -> tuple[str, bool]:
    """Whether specimens lie higher or lower with their stress: in words, and if that calls for a warning."""
    stresses = {}
    for number in sorted(set(rows.specimen[rows.cracked].tolist()) - set(misfits)):
        if own := [
            r.features[STRESS] for r in specimens[number].readings if r.cycles and STRESS in r.features
        ]:
            stresses[number] = float(np.median(own))
    others = {name: column for name, column in rows.features.items() if name != STRESS}
    if len(stresses) < FEWEST_CRACKED or not others:
        return "Too few cracked specimens have a recorded stress to test whether stress matters.", False
    low, high = min(stresses.values()), max(stresses.values())
    span = f"{low:g} MPa" if low == high else f"{low:g} to {high:g} MPa"
    if high <= OTHER_STRESS * low or high == low:
        return f"The specimens were tested at one stress, {span}, so its effect could not be tested.", False
    pooled = replace(rows, features=others)
    found = departures(pooled, bending_curve(pooled, list(stresses)))
    r = np.corrcoef(list(stresses.values()), [found[number].level for number in stresses])[0, 1]
    freedom = len(stresses) - 2
    p = float(2 * stdtr(freedom, -abs(r) * math.sqrt(freedom / max(1 - r**2, 1e-12))))
    test = f"{'p < 0.001' if p < 0.001 else f'p = {p:.3f}'}, {len(stresses)} specimens, {span}"
    if not p < SIGNIFICANCE:
        action = "The model need not use it" if STRESS in rows.features else "The stresses were pooled"
        return f"No effect of stress was found ({test}). {action}. A small effect can go unseen.", False
    if STRESS in rows.features:
        return f"Stress matters ({test}), and the model allows for it.", False
    return (
        f"Stress matters ({test}), but this model pools the stresses, so it overstates the life at "
        f"{'low' if r > 0 else 'high'} stress. Calibrate each stress alone, or use relief calibrate "
        f"--features {','.join(others)},{STRESS}.",
        True,
    )
