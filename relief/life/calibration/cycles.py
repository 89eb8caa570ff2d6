"""Fits the regression that lets the cycle count correct a curve's estimate, stage by stage."""

import numpy as np
from scipy.special import erfcx

from relief.life.calibration.censoring import Sample
from relief.life.calibration.data import Rows
from relief.life.models.calibrated import Array, CalibratedCurve, CyclesTable

STAGE_COUNT = 41
# The window's deviation, as a share of all readings: narrow, yet holding some reading of each specimen.
NARROWEST_WINDOW, READINGS_IN_WINDOW = 0.02, 0.4
LEAST_SD = 1e-4  # in ln(life)
CENSORED_ROUNDS = 20  # the scatter then moves by far less than its own error


def corrected_by_cycles(curve: CalibratedCurve, sample: Sample) -> CalibratedCurve:
    """The curve with its table of cycles. `sample` is the one that it was fitted to."""
    rows, weights, specimens = sample.rows, sample.weights, sample.specimens
    stage = np.interp(curve.index_of(rows.features), curve.index, np.log(curve.life_used))
    implied = np.log(rows.cycles) - stage
    order = np.argsort(stage)
    rank = np.empty(len(stage))
    rank[order] = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    per_specimen = _readings_per_specimen(rows.take(rows.cracked))
    window = max(NARROWEST_WINDOW, READINGS_IN_WINDOW / per_specimen)
    # From here on, arrays have a row for each stage of the table, and a column for each reading.
    centres = np.linspace(0, 1, STAGE_COUNT)[:, None]
    near = weights * np.exp(-0.5 * ((rank - centres) / window) ** 2)
    near /= near.sum(axis=1, keepdims=True)
    here, mean = np.interp(centres, rank[order], stage[order]), near @ implied[:, None]
    design = np.stack([np.ones(near.shape), implied - mean, stage - here], axis=-1)
    # The slope along the stages is a third parameter, which a few readings each only partly pay for.
    unbiased = specimens / max(specimens - 2 - 1 / per_specimen, 0.5)
    fit, sd = _regression(design, near, rows, unbiased)
    spread = np.sqrt((near * (implied - mean) ** 2).sum(axis=1))
    table = CyclesTable(
        stage=here.ravel().tolist(),
        implied_mean=mean.ravel().tolist(),
        implied_sd=np.maximum(spread, LEAST_SD).tolist(),
        life_mean=fit[:, 0].tolist(),
        slope=fit[:, 1].tolist(),
        sd=sd.tolist(),
        specimens=float(specimens),
    )
    return curve.model_copy(update={"cycles": table})


def _readings_per_specimen(rows: Rows) -> float:
    return len(set(zip(rows.specimen, rows.cycles, strict=True))) / len(set(rows.specimen))


def _regression(design: Array, near: Array, rows: Rows, unbiased: float) -> tuple[Array, Array]:
    """The coefficients and the scatter of ln(life) at each stage, with run-outs as lower bounds.

    The lives that the curve gave to run-outs are only a start. They scatter as the curve does, and would
    hide how much better the count predicts.
    """
    weighted = (design * near[..., None]).swapaxes(1, 2)
    solver = np.linalg.pinv(weighted @ design, rtol=1e-13, hermitian=True) @ weighted
    ln_life, doubt = np.tile(np.log(rows.life), (len(near), 1)), np.zeros(near.shape)
    uncracked = np.flatnonzero(~rows.cracked)
    survived = np.log(rows.shortest[uncracked])
    widest = np.full((len(near), 1), np.inf)
    for turn in range(CENSORED_ROUNDS if uncracked.size else 1):
        fit = solver @ ln_life[..., None]
        expected = (design @ fit)[..., 0]
        variance = (near * ((ln_life - expected) ** 2 + doubt)).sum(axis=1, keepdims=True)
        sd = np.maximum(np.sqrt(unbiased * variance), LEAST_SD)
        # Many run-outs hardly bound the scatter from above, but their later readings do, through the curve.
        widest = widest if turn else sd
        beyond = _beyond(survived, expected[:, uncracked], np.minimum(sd, widest))
        ln_life[:, uncracked], doubt[:, uncracked] = beyond
    return fit[..., 0], sd.ravel()


def _beyond(bound: Array, mean: Array, sd: Array) -> tuple[Array, Array]:
    """The mean and the variance of the part of a normal distribution that lies above `bound`."""
    start = (bound - mean) / sd
    hazard = np.sqrt(2 / np.pi) / erfcx(start / np.sqrt(2))
    return mean + sd * hazard, sd**2 * np.clip(1 - hazard * (hazard - start), 0, 1)
