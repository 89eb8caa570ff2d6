"""Fits the regression that lets the cycle count correct a curve's estimate, stage by stage."""

import numpy as np

from relief.life.calibrated import Array, CalibratedCurve, CyclesTable
from relief.life.calibration.data import Rows
from relief.life.calibration.forms import least_squares

STAGE_COUNT = 41
# The window's deviation, as a share of all readings: narrow, yet holding some reading of each specimen.
NARROWEST_WINDOW, READINGS_IN_WINDOW = 0.02, 0.4
LEAST_SD = 1e-4  # in ln(life)


def fit_cycles(curve: CalibratedCurve, rows: Rows, weights: Array, specimens: float) -> CyclesTable:
    """`weights` and `specimens` are those that the curve was fitted with."""
    stage = np.interp(curve.index_of(rows.features), curve.index, np.log(curve.life_used))
    implied, ln_life = np.log(rows.cycles) - stage, np.log(rows.life)
    order = np.argsort(stage)
    rank = np.empty(len(stage))
    rank[order] = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    per_specimen = np.count_nonzero(rows.cracked) / len(set(rows.specimen[rows.cracked]))
    window = max(NARROWEST_WINDOW, READINGS_IN_WINDOW / per_specimen)
    table = []
    for centre in np.linspace(0, 1, STAGE_COUNT):
        near = weights * np.exp(-0.5 * ((rank - centre) / window) ** 2)
        here = float(np.interp(centre, rank[order], stage[order]))
        mean = np.average(implied, weights=near)
        design = np.column_stack([np.ones(len(stage)), implied - mean, stage - here])
        fit = least_squares(design, ln_life, near)
        variance = np.average((ln_life - design @ fit) ** 2, weights=near)
        # The slope along the stages is a third parameter, which a few readings each only partly pay for.
        sd = np.sqrt(variance * specimens / max(specimens - 2 - 1 / per_specimen, 0.5))
        spread = np.sqrt(np.average((implied - mean) ** 2, weights=near))
        table.append([here, mean, max(spread, LEAST_SD), fit[0], fit[1], max(sd, LEAST_SD)])
    names = ("stage", "implied_mean", "implied_sd", "life_mean", "slope", "sd")
    return CyclesTable(
        **dict(zip(names, np.array(table).T.tolist(), strict=True)), specimens=float(specimens)
    )
