"""Works out the lives that the tests give only within bounds: run-outs, and cracks found at an inspection.

By the EM algorithm, such a specimen is given the lives that its bounds, its readings and the current fit
leave possible, the curve is fitted again, and so on.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from relief.life.calibration.correlation import Correlations, likeliest
from relief.life.calibration.data import Rows
from relief.life.calibration.forms import FORMS, Form, fit_form
from relief.life.models.calibrated import Array, CalibratedCurve

EM_ROUNDS = 6  # the fit then moves by far less than its own error
# Gauss-Hermite points: five lives that together have the mean and scatter of all possible ones.
_POINTS, _RAW_MASSES = np.polynomial.hermite_e.hermegauss(5)
_MASSES = _RAW_MASSES / _RAW_MASSES.sum()
_EVEN_SHARES = (np.arange(20) + 0.5) / 20  # enough to tell a coverage of 90 % from one of 95 %
_STEPS = np.linspace(0, 1, 150)
FURTHEST = 6.25  # ln(life / cycles survived) of a run-out: up to 500 times
LIFE_FREEDOM = 4  # lives follow Student's t, whose long tails let a run-out last far longer than the rest
LEAST_LIFE_SD = 0.02  # in ln(life)


@dataclass(frozen=True)
class Sample:
    """Readings to fit. One whose life is not exact is repeated, with each of its possible lives.

    `weights` add up to 1 for each specimen. `specimens` is how many cracked ones they are worth.
    """

    rows: Rows
    weights: Array
    specimens: float

    def fit(self, form: Form) -> CalibratedCurve:
        """The curve of this form."""
        return fit_form(self.rows, self.weights, self.specimens, form)


@dataclass(frozen=True)
class _Path:
    """The readings of one specimen, and their places among all rows."""

    places: NDArray[np.intp]
    rows: Rows
    correlations: Correlations


def fill_in(rows: Rows) -> Sample:
    """Put possible lives in place of those that are not exact."""
    if rows.exact.all():
        return Sample(rows, rows.shares, len(set(rows.specimen)))
    return _repeated(rows, _settled_lives(rows, ndtr(_POINTS)))


def with_likely_lives(rows: Rows) -> Rows:
    """The same rows, with the likely lives, and their median, of each crack found at an inspection."""
    if not rows.bracketed.any():
        return rows
    likely = np.where(rows.bracketed[:, None], _settled_lives(rows, _EVEN_SHARES), rows.life[:, None])
    return replace(rows, life=np.median(likely, axis=1), likely=likely)


def _settled_lives(rows: Rows, shares: Array) -> Array:
    """For each row, the quantiles of its specimen's life at `shares`."""
    places = [np.flatnonzero(rows.specimen == number) for number in np.unique(rows.specimen)]
    paths = [_Path(own, rows.take(own), Correlations.at(rows.cycles[own])) for own in places]
    # Not from `life`, which may have been worked out with the help of a specimen that is now held out.
    midway = (rows.shortest + rows.longest) / 2
    cracked = replace(rows, life=midway).take(rows.cracked)
    sample = Sample(cracked, cracked.shares, len(set(cracked.specimen)))
    # Lives are worked out by a curve that can bend: a stiff one would pass its misfit on as their scatter.
    form = min((form for form in FORMS if form.flexible), key=lambda form: _error(sample, form))
    lives = np.tile(midway[:, None], len(_POINTS))
    for _ in range(EM_ROUNDS - 1):
        lives = _possible_lives(paths, lives, sample, form, ndtr(_POINTS))
        sample = _repeated(rows, lives)
    return _possible_lives(paths, lives, sample, form, shares)


def _error(sample: Sample, form: Form) -> float:
    found = sample.fit(form).quantile(sample.rows.values, 0.0)
    return float(sample.weights @ (np.minimum(found, 1) - sample.rows.life_used) ** 2)


def _repeated(rows: Rows, lives: Array) -> Sample:
    known, unknown = np.flatnonzero(rows.exact), np.flatnonzero(~rows.exact)
    which = np.concatenate([known, np.repeat(unknown, len(_POINTS))])
    life = np.concatenate([rows.life[known], lives[unknown].ravel()])
    masses = np.concatenate([np.ones(len(known)), np.tile(_MASSES, len(unknown))])
    # One that was stopped long before its crack tells little about the scatter at the crack.
    worth = np.where(rows.cracked, 1, (rows.cycles / np.median(lives, axis=1)) ** 2 / 2)
    specimens = sum(float(worth[rows.specimen == number].max()) for number in np.unique(rows.specimen))
    return Sample(replace(rows.take(which), life=life), rows.shares[which] * masses, specimens)


def _possible_lives(paths: list[_Path], lives: Array, sample: Sample, form: Form, shares: Array) -> Array:
    """One round: the next quantiles of each row's life, from the `lives` that made `sample`."""
    curve, others = sample.fit(form), np.log(sample.rows.life)
    mean = np.average(others, weights=sample.weights)
    variance = max(np.average((others - mean) ** 2, weights=sample.weights), LEAST_LIFE_SD**2)
    placed = [
        (path, np.log(lives[path.places[0]])) for path in paths if np.isfinite(lives[path.places]).all()
    ]
    candidate = likeliest([(p.correlations, _departures(p.rows, at, curve)[0]) for p, at in placed], _MASSES)
    found = np.empty((len(lives), len(shares)))
    for path in paths:
        own = path.rows
        if own.exact[0]:
            found[path.places] = own.shortest[0]
            continue
        low, high = np.log([own.shortest[0], own.longest[0]])
        ln_lives = low + ((high - low) * _STEPS if own.cracked[0] else FURTHEST * _STEPS**2)
        departures, sd = _departures(own, ln_lives, curve)
        misfit = np.log(sd).sum(axis=0) + path.correlations.distances(departures, candidate) / 2
        misfit += (LIFE_FREEDOM + 1) / 2 * np.log1p((ln_lives - mean) ** 2 / variance / LIFE_FREEDOM)
        density = np.exp(misfit.min() - misfit)
        below = np.append(0, np.cumsum((density[1:] + density[:-1]) * np.diff(ln_lives)))
        found[path.places] = np.exp(np.interp(shares * below[-1], below, ln_lives))
    return found


def _departures(own: Rows, ln_lives: Array, curve: CalibratedCurve) -> tuple[Array, Array]:
    """How many deviations each reading lies from the curve, and that deviation: a column for each life."""
    ln_used, grid = np.log(own.cycles)[:, None] - ln_lives, np.log(curve.life_used)
    middle, sd = (np.interp(ln_used, grid, column) for column in (curve.index, curve.sd))
    return (curve.index_of(own.features)[:, None] - middle) / sd, sd
