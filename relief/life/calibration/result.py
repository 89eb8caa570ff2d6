"""From specimens to a life model, with the evidence for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np

from relief.life.calibration.censoring import fill_in, with_likely_lives
from relief.life.calibration.choice import Trial, choose, cross_validate
from relief.life.calibration.cycles import corrected_by_cycles
from relief.life.calibration.data import Rows, Specimen, gather
from relief.life.calibration.evidence import Residual, parameters, r_squared, residuals, stress_finding
from relief.life.calibration.misfits import find_misfits
from relief.life.models.model import LifeModel

DIGITS = 7  # keeps the model file readable
CONDITIONS = ("stress_mpa", "R")  # recorded as ranges even where the curve does not use them
POOR_COVERAGE = 0.75


@dataclass(frozen=True)
class Calibration:
    """A fitted model. `rows.specimen` indexes `specimens`, and `trials` are the forms that were compared."""

    model: LifeModel
    specimens: tuple[Specimen, ...]
    rows: Rows
    trials: tuple[Trial, ...]
    chosen: Trial
    warnings: tuple[str, ...]
    misfits: tuple[str, ...] = ()  # they stay in the fit until the user excludes them
    residuals: tuple[Residual, ...] = ()
    kept: str | None = None  # where the model that this one replaced now is


def calibrate_specimens(
    specimens: Sequence[Specimen], features: Sequence[str], form: str | None = None, **about: Any
) -> Calibration:
    """`about` holds further keys of the model file, such as `name` and `unit`. Raises DataError."""
    rows, warnings = gather(specimens, features)
    rows = with_likely_lives(rows)
    misfits = find_misfits(specimens, rows)
    stress, is_pooled_wrongly = stress_finding(specimens, rows, misfits)
    warnings += [*misfits.values(), *[stress] * is_pooled_wrongly]
    trials = cross_validate(rows)
    chosen, sample = choose(trials, form), fill_in(rows)
    curve = sample.fit(chosen.form)
    if chosen.with_cycles:
        curve = corrected_by_cycles(curve, sample)
    warnings += [
        f"Only {share:.0%} of the 90 % intervals held the true life {stage} in life. Look at the residuals."
        for stage, (share, _) in chosen.coverage_by_stage().items()
        if share < POOR_COVERAGE
    ]
    cracked = len(set(rows.specimen[rows.cracked]))
    uncracked = len(set(rows.specimen)) - cracked
    readings = [reading for specimen in specimens for reading in specimen.readings if reading.cycles]
    known = {
        name: [r.features[name] for r in readings if name in r.features] for name in (*features, *CONDITIONS)
    }
    doubts = {name: median(r.uncertainties.get(name, 0.0) for r in readings) for name in features}
    table = {
        "format_version": 3,
        "name": "calibrated",
        "title": f"Calibrated on {cracked} cracked and {uncracked} uncracked specimens",
        "scatter": f"From these specimens. Held out, {chosen.coverage:.0%} of 90 % intervals covered.",
        "notes": " ".join(warnings),
        **about,
        "fixed_form": form,
        "specimens": {specimens[number].name: specimens[number].life for number in np.unique(rows.specimen)},
        "r_squared": round(r_squared(rows, curve), 4),
        "parameters": parameters(sample, chosen.form),
        "stress_finding": stress,
        "reading_noise_D": _rounded(_reading_noise(rows)),
        "usual_uncertainty": _rounded({name: doubt for name, doubt in doubts.items() if doubt > 0}),
        "ranges": {name: [min(values), max(values)] for name, values in known.items() if values},
        "curve": _rounded(curve.model_dump()),
    }
    return Calibration(
        LifeModel.model_validate(table),
        tuple(specimens),
        rows,
        tuple(trials),
        chosen,
        tuple(warnings),
        tuple(specimens[number].name for number in misfits),
        residuals(specimens, rows, curve),
    )


def _reading_noise(rows: Rows) -> float | None:
    """How far D lies from the line through its neighbours in the same specimen."""
    inner = np.flatnonzero(rows.specimen[:-2] == rows.specimen[2:]) + 1
    if "D" not in rows.features or not inner.size:
        return None
    values, cycles = rows.features["D"], rows.cycles
    share = (cycles[inner] - cycles[inner - 1]) / np.maximum(cycles[inner + 1] - cycles[inner - 1], 1e-9)
    off = values[inner] - (1 - share) * values[inner - 1] - share * values[inner + 1]
    return float(1.4826 * np.median(np.abs(off) / np.sqrt(1 + share**2 + (1 - share) ** 2)))


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return float(f"{value:.{DIGITS}g}") if isinstance(value, float) else value
