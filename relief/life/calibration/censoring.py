"""Fits a curve to specimens of which some never cracked.

Such a specimen's life is known only to exceed what it survived. By the EM algorithm, it is given the
lives that its readings and the current fit leave possible, the curve is fitted again, and so on.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from relief.life.calibrated import Array, CalibratedCurve
from relief.life.calibration.cycles import fit_cycles
from relief.life.calibration.data import Rows
from relief.life.calibration.forms import Form, fit_form

EM_ROUNDS = 6  # the fit then moves by far less than its own error
# Gauss-Hermite points: five lives that together have the mean and scatter of all possible ones.
_POINTS, _MASSES = np.polynomial.hermite_e.hermegauss(5)
_FURTHER = np.linspace(0, 2.5, 150) ** 2  # ln(life / cycles survived): dense near 0, and up to 500 times
LIFE_FREEDOM = 4  # lives follow Student's t, whose long tails let a run-out last far longer than the rest
LEAST_LIFE_SD = 0.02  # in ln(life)


@dataclass(frozen=True)
class Fit:
    """A curve, and the readings that it was fitted to, with possible lives in place of unknown ones."""

    curve: CalibratedCurve
    rows: Rows
    weights: Array
    specimens: float

    def finished(self, with_cycles: bool) -> CalibratedCurve:
        """The curve alone, or corrected by the cycle count."""
        table = fit_cycles(self.curve, self.rows, self.weights, self.specimens) if with_cycles else None
        return self.curve.model_copy(update={"cycles": table})


def fit_curve(rows: Rows, form: Form) -> Fit:
    """Fit one form to cracked and uncracked specimens together."""
    cracked = rows.take(rows.cracked)
    count = len(set(cracked.specimen))
    fit = Fit(fit_form(cracked, cracked.shares, count, form), cracked, cracked.shares, count)
    for _ in range(0 if rows.cracked.all() else EM_ROUNDS):
        filled, weights, worth = _fill_in(rows, fit)
        fit = Fit(fit_form(filled, weights, count + worth, form), filled, weights, count + worth)
    return fit


def _fill_in(rows: Rows, fit: Fit) -> tuple[Rows, Array, float]:
    """Repeat each uncracked specimen with its possible lives. Also returns their worth in specimens."""
    known, open_rows = np.flatnonzero(rows.cracked), np.flatnonzero(~rows.cracked)
    lives = np.empty((len(rows.life), len(_POINTS)))
    worth = 0.0
    for number in np.unique(rows.specimen[open_rows]):
        own = rows.specimen == number
        lives[own] = _possible_lives(rows.take(own), fit)
        # One that was stopped long before its crack tells little about the scatter at the crack.
        worth += float(rows.cycles[own].max() / np.median(lives[own])) ** 2 / 2
    which = np.concatenate([known, np.repeat(open_rows, len(_POINTS))])
    life = np.concatenate([rows.life[known], lives[open_rows].ravel()])
    masses = np.concatenate([np.ones(len(known)), np.tile(_MASSES / _MASSES.sum(), len(open_rows))])
    return replace(rows.take(which), life=life), rows.shares[which] * masses, worth


def _possible_lives(own: Rows, fit: Fit) -> Array:
    curve, ln_lives = fit.curve, np.log(own.life[0]) + _FURTHER
    ln_used, grid = np.log(own.cycles)[:, None] - ln_lives, np.log(curve.life_used)
    middle, sd = (np.interp(ln_used, grid, column) for column in (curve.index, curve.sd))
    # The readings share most of their error, so together they count as one.
    misfit = (np.log(sd) + ((curve.index_of(own.features)[:, None] - middle) / sd) ** 2 / 2).mean(axis=0)
    others = np.log(fit.rows.life)
    mean = np.average(others, weights=fit.weights)
    variance = max(np.average((others - mean) ** 2, weights=fit.weights), LEAST_LIFE_SD**2)
    misfit += (LIFE_FREEDOM + 1) / 2 * np.log1p((ln_lives - mean) ** 2 / variance / LIFE_FREEDOM)
    density = np.exp(misfit.min() - misfit)
    below = np.append(0, np.cumsum((density[1:] + density[:-1]) * np.diff(ln_lives)))
    return np.exp(np.interp(ndtr(_POINTS) * below[-1], below, ln_lives))
