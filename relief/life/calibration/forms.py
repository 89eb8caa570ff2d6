"""Fits one form of curve, with its scatter, to readings whose life used is known."""

from dataclasses import dataclass

import numpy as np

from relief.life.calibration.data import Rows
from relief.life.models.calibrated import Array, CalibratedCurve


@dataclass(frozen=True)
class Form:
    """Whether the features and the life used enter as logarithms, and whether the curve may bend."""

    name: str
    log_features: bool
    log_life: bool
    flexible: bool = False


# Simplest first.
FORMS = (
    Form("linear", False, False),
    Form("logarithmic", False, True),
    Form("power", True, True),
    Form("monotone", False, False, flexible=True),
    Form("monotone-log", True, True, flexible=True),
)
# The table goes past the crack, so that a reading beyond the curve's end still has an interval.
LIFE_GRID = np.concatenate(
    [np.geomspace(0.001, 0.2, 30)[:-1], np.linspace(0.2, 1, 41), [1.1, 1.25, 1.5, 2, 3]]
)
MOSTLY_POSITIVE = 0.95  # noise may put a few early readings at or below zero
READINGS_PER_PIECE, MAX_PIECES = 20, 10
LEAST_SLOPE = 0.02  # of the mean slope; a flat piece could not be inverted
LEAST_SCATTER = 1e-3  # of the index's spread; exact data would otherwise give intervals of no width
SCATTER_ROUNDS = 12


def fit_form(rows: Rows, weights: Array, specimens: float, form: Form) -> CalibratedCurve:
    """`weights` add up to 1 for each specimen. `specimens` is how many independent ones they are worth."""
    floors = _log_floors(rows) if form.log_features else {}
    terms = np.column_stack(
        [np.log(np.maximum(v, floors[name])) if name in floors else v for name, v in rows.features.items()]
    )
    used = rows.life_used
    life, grid = (np.log(used), np.log(LIFE_GRID)) if form.log_life else (used, LIFE_GRID)
    factors = _combination(terms, life, weights)
    index = terms @ factors
    readings = len(np.unique(np.column_stack([rows.specimen, rows.cycles]), axis=0))
    pieces = int(np.clip(readings // READINGS_PER_PIECE, 2, MAX_PIECES)) if form.flexible else 1
    knots = np.unique(np.quantile(life, np.linspace(0, 1, pieces + 1)))
    start, slopes = _rising_line(_ramps(life, knots), index, weights)
    residuals = index - start - _ramps(life, knots) @ slopes
    # A specimen's readings share one error, so the level costs a whole specimen, as does each further
    # feature. The curve's shape costs as much only where specimens have few readings.
    spent = min(len(factors) + len(slopes) * specimens / readings, specimens - 1)
    sd = _scatter(np.log(used), residuals, weights, readings, LEAST_SCATTER * float(index.std()))
    named = dict(zip(rows.features, factors.tolist(), strict=True))
    return CalibratedCurve.model_construct(
        form="calibrated",
        shape=form.name,
        equation=_equation(named, floors, form, start - slopes[0] * knots[0], slopes[0]),
        weights=named,
        log_floors=floors,
        freedom=specimens - spent,
        life_used=LIFE_GRID.tolist(),
        index=(start + _ramps(grid, knots) @ slopes).tolist(),
        sd=(sd * np.sqrt((specimens + spent) / (specimens - spent))).tolist(),
    )


def least_squares(design: Array, target: Array, weights: Array) -> Array:
    """Weighted least squares, which copes with columns that repeat each other."""
    root = np.sqrt(weights)
    return np.asarray(np.linalg.lstsq(design * root[:, None], target * root)[0], float)


def _log_floors(rows: Rows) -> dict[str, float]:
    return {
        name: float(column[column > 0].min() / 2)
        for name, column in rows.features.items()
        if np.mean(column > 0) >= MOSTLY_POSITIVE
    }


def _combination(terms: Array, life: Array, weights: Array) -> Array:
    """The weights of the features in the index: those that best predict life, with the first at ±1."""
    spread = np.maximum(terms.std(axis=0), 1e-300)
    design = np.column_stack([np.ones(len(life)), (terms - terms.mean(axis=0)) / spread])
    factors = least_squares(design, life, weights)[1:] / spread
    return factors / (abs(factors[0]) or 1)


def _ramps(life: Array, knots: Array) -> Array:
    """How far each value has come through each piece. The first and last pieces go on for ever."""
    low, high = np.append(-np.inf, knots[1:-1]), np.append(knots[1:-1], np.inf)
    return np.clip(life[:, None], low, high) - knots[:-1]


def _rising_line(ramps: Array, index: Array, weights: Array) -> tuple[float, Array]:
    from scipy.optimize import nnls

    least = LEAST_SLOPE * float(np.ptp(index) / np.ptp(ramps.sum(axis=1)))
    rest, root = index - least * ramps.sum(axis=1), np.sqrt(weights)
    centre, level = np.average(ramps, axis=0, weights=weights), np.average(rest, weights=weights)
    slopes = nnls((ramps - centre) * root[:, None], (rest - level) * root)[0]
    return float(level - centre @ slopes), slopes + least


def _scatter(ln_used: Array, residuals: Array, weights: Array, readings: int, least: float) -> Array:
    """The rms residual at each life of the grid: a gamma regression of the squares, so misfit counts too."""
    pieces = int(np.clip(readings // (2 * READINGS_PER_PIECE), 1, 4))
    knots = np.unique(np.quantile(ln_used, np.linspace(0, 1, pieces + 1)))
    hats, grid = (
        np.column_stack([np.interp(at, knots, unit) for unit in np.eye(len(knots))])
        for at in (ln_used, np.log(LIFE_GRID))
    )
    squares = residuals**2 + least**2
    ln_variance = np.full(len(knots), np.log(np.average(squares, weights=weights)))
    step = np.linalg.pinv((hats.T * weights) @ hats) @ (hats.T * weights)
    for _ in range(SCATTER_ROUNDS):
        ln_variance += np.clip(step @ (squares / np.exp(hats @ ln_variance) - 1), -1, 1)
    return np.exp(grid @ ln_variance / 2)


def _equation(weights: dict[str, float], floors: dict[str, float], form: Form, a: float, b: float) -> str:
    names = {name: f"ln({name})" if name in floors else name for name in weights}
    left = " + ".join(f"{weight:.4g} * {names[name]}" for name, weight in weights.items()).removeprefix(
        "1 * "
    )
    right = (
        "a rising curve of n" if form.flexible else f"{a:.4g} + {b:.4g} * {'ln(n)' if form.log_life else 'n'}"
    )
    return f"{left} = {right}".replace("+ -", "- ")
