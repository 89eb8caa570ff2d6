"""Finds the specimens that do not follow the others. Each is judged by a curve that it had no part in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from relief.life.calibration.data import Rows, Specimen
from relief.life.calibration.forms import FORMS, fit_form
from relief.life.models.calibrated import Array, CalibratedCurve

FALSE_ALARMS = 0.01  # the share of clean labs in which the t tests may point at a specimen
GROSS_RATIO, GROSS_DEVIATIONS = 4.0, 3.5  # of the life; such an error needs no t test, which few could pass
LEAST_RATIO = 1.3  # a smaller departure does no harm, however certain it is
LEAST_DRIFT = 1.15  # likewise, for the change of the implied life during the test
TRIMMED = 0.25  # of the specimens stay out of the first curve, so that two misfits cannot hide each other
FEWEST_OTHERS = 3
LATE_RATIO = 2.0  # tests may go on after the crack, but hardly for as long again
OTHER_STRESS = 1.05


@dataclass(frozen=True)
class Departure:
    """How one specimen's readings lie about a curve.

    `level` is their mean distance, in deviations, and `bend` is 0 if there are too few to show one.
    `ln_life` is ln(the life that they imply / the given life), and `ln_drift` is late less early.
    """

    level: float
    bend: float
    ln_life: float
    ln_drift: float


def departures(rows: Rows, curve: CalibratedCurve) -> dict[int, Departure]:
    """By the number of the specimen."""
    ln_used, grid = np.log(rows.life_used), np.log(curve.life_used)
    middle, sd = (np.interp(ln_used, grid, column) for column in (curve.index, curve.sd))
    index = curve.index_of(rows.features)
    off, ln_life = (index - middle) / sd, ln_used - np.minimum(np.interp(index, curve.index, grid), 0)
    owns = {int(number): rows.specimen == number for number in np.unique(rows.specimen)}
    return {
        number: Departure(
            off[own].mean(), _bend(middle[own], index[own]), np.median(ln_life[own]), _drift(ln_life[own])
        )
        for number, own in owns.items()
    }


def bending_curve(rows: Rows, numbers: Sequence[int]) -> CalibratedCurve:
    """A curve through these specimens. A stiff one would blame them for its own misfit."""
    own = rows.take(np.isin(rows.specimen, numbers))
    curves = [fit_form(own, own.shares, len(numbers), form) for form in FORMS if form.flexible]
    return min(
        curves, key=lambda c: own.shares @ abs(np.minimum(c.quantile(own.values, 0), 1) - own.life_used)
    )


def find_misfits(specimens: Sequence[Specimen], rows: Rows) -> dict[int, str]:
    """A warning for each specimen that does not fit, by its number."""
    causes = {
        number: cause for number, specimen in enumerate(specimens) if (cause := _contradiction(specimen))
    }
    cracked = [int(number) for number in np.unique(rows.specimen[rows.cracked]) if number not in causes]
    if len(cracked) > FEWEST_OTHERS:
        causes = _gross(rows, cracked) | causes
        causes |= _beyond_chance(rows, [number for number in cracked if number not in causes])
    return {
        number: f"Specimen {specimens[number].name} does not fit: {cause}. "
        "Check its life, its counts and its load. Correct them, or exclude it."
        for number, cause in sorted(causes.items())
    }


def _bend(expected: Array, found: Array) -> float:
    """How much steeper than the curve the later readings rise, less the same for the earlier: an angle."""
    half = len(found) // 2
    if half < 2:
        return 0.0
    parts = (slice(half + 1), slice(half, None) if len(found) % 2 else slice(half - 1, None))
    early, late = (np.arctan2(*np.cov(found[part], expected[part])[:, 1]) for part in parts)
    return float(late - early)


def _drift(values: Array) -> float:
    half = len(values) // 2
    return float(values[-half:].mean() - values[:half].mean()) if half else 0.0


def _contradiction(specimen: Specimen) -> str | None:
    """What is wrong with the specimen's own record."""
    last = max((reading.cycles or 0 for reading in specimen.readings), default=0)
    if specimen.cracked and last > LATE_RATIO * specimen.life:
        return f"it was still read at {last:.0f}, but its life is given as {specimen.life:.0f}"
    loaded = (r.features for r in specimen.readings if 0 < (r.cycles or 0) <= specimen.life)
    stresses = [features["stress_mpa"] for features in loaded if "stress_mpa" in features]
    if stresses and max(stresses) > OTHER_STRESS * min(stresses) > 0:
        return f"its stress changed during the test, between {min(stresses):g} and {max(stresses):g} MPa"
    return None


def _other_life(found: Departure) -> str:
    ratio, way = math.exp(abs(found.ln_life)), "longer" if found.ln_life > 0 else "shorter"
    return f"by the other specimens, its readings mean a life {ratio:.1f} times {way} than the one given"


def _gross(rows: Rows, cracked: list[int]) -> dict[int, str]:
    core, keep = cracked, len(cracked) - int(TRIMMED * len(cracked))
    for _ in range(3):
        found = departures(rows, bending_curve(rows, core))
        centre = np.median([found[number].ln_life for number in cracked])
        off = {number: one.ln_life - centre for number, one in found.items()}
        core = [number for _, number in sorted((abs(off[number]), number) for number in cracked)[:keep]]
    spread = 1.4826 * np.median([abs(off[number]) for number in cracked])
    limit = max(math.log(GROSS_RATIO), GROSS_DEVIATIONS * spread)
    # A run-out may well have had a far longer life than it was given.
    return {
        number: _other_life(found[number])
        for number, value in off.items()
        if (abs(value) if number in cracked else -value) > limit
    }


def _stands_out(value: float, others: list[float], chance: float) -> bool:
    if (count := len(others)) < FEWEST_OTHERS:
        return False
    limit = -stdtrit(count - 1, chance / 2) * math.sqrt(1 + 1 / count)
    return bool(abs(value - np.mean(others)) > limit * np.std(others, ddof=1))


def _beyond_chance(rows: Rows, cracked: list[int]) -> dict[int, str]:
    """Student's t test of each specimen's level and bend against the others', with Bonferroni's limit."""
    causes = {}
    if len(cracked) <= FEWEST_OTHERS:
        return {}
    # Only those furthest from the common curve are worth a curve without them.
    common = departures(rows, bending_curve(rows, cracked))
    suspects = {
        max(cracked, key=lambda n: abs(common[n].level)),
        max(cracked, key=lambda n: abs(common[n].bend)),
    }
    for number in suspects:
        others = [other for other in cracked if other != number]
        found = departures(rows, bending_curve(rows, others))
        own, chance = found[number], FALSE_ALARMS / (2 * len(cracked))
        level = _stands_out(own.level, [found[other].level for other in others], chance)
        bend = own.bend and _stands_out(own.bend, [found[n].bend for n in others if found[n].bend], chance)
        if bend and abs(own.ln_drift) > math.log(LEAST_DRIFT):
            causes[number] = (
                "its rate of ageing changed more than in the other specimens, as when the load is changed"
            )
        elif level and abs(own.ln_life) > math.log(LEAST_RATIO):
            causes[number] = _other_life(own)
    return causes | (_beyond_chance(rows, [n for n in cracked if n not in causes]) if causes else {})
