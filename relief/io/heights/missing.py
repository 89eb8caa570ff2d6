"""Numbers that stand for "not measured"."""

import re

import numpy as np

HUGE = 1e18  # no height in any unit; programs mark gaps by 1e20, 1e38 or the largest float
MARK_TOLERANCE = 1e-7  # a mark may have passed through float32
NEIGHBOURHOOD = 0.01  # a true height has others this close to it, as a share of its value
COMMONEST_MARK = -9999.0  # sought inside the range too, as heights in nm reach beyond it
_NINES = re.compile(r"-?9{3,}(\.9+)?")
_INTEGER_LIMITS = {
    -32768,
    -32767,
    32767,
    65535,
    -(2**31),
    2**31 - 1,
    2**31,
    2**32 - 1,
    -1e6,
    -1e9,
    -1e10,
    1e10,
}


def without_marks(values: np.ndarray, missing_value: float | None) -> np.ndarray:
    """The values, with NaN in place of the user's mark and of the usual ones."""
    if missing_value is not None:
        values = _drop(values, np.isclose(values, np.float64(missing_value), rtol=MARK_TOLERANCE, atol=0))
    low, high = extremes(values)
    if low <= -HUGE or high >= HUGE:
        values = _drop(values, np.abs(values) >= HUGE)
        low, high = extremes(values)
    suspects = {value for value in (low, high) if low < high and _looks_like_a_mark(value)}
    for value in sorted(suspects | ({COMMONEST_MARK} if low < COMMONEST_MARK < high else set())):
        equal = values == value
        near = np.abs(values - value) < NEIGHBOURHOOD * abs(value)
        if 2 * np.count_nonzero(equal) > np.count_nonzero(near):
            values = _drop(values, equal)
    return values


def extremes(values: np.ndarray) -> tuple[float, float]:
    """The lowest and highest value; NaN, and no warning, if there is none."""
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


def _looks_like_a_mark(value: float) -> bool:
    spellings = (f"{value:.15g}", f"{value:.7g}")  # the second undoes float32 rounding
    return value in _INTEGER_LIMITS or any(_NINES.fullmatch(text) for text in spellings)


def _drop(values: np.ndarray, where: np.ndarray) -> np.ndarray:
    return np.where(where, np.nan, values)
