"""Guards that every method shares. `name` is how the message calls the value."""

import math
from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relief.errors import DataError

Bounds = Literal["likelihood", "wald"]
Floats = NDArray[np.float64]


def finite(values: ArrayLike, name: str) -> Floats:
    """A list of at least one number, with none missing or infinite."""
    try:
        array = np.atleast_1d(np.asarray(values, np.float64))
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} must be numbers.") from error
    if array.ndim != 1 or not array.size:
        raise DataError(f"{name} must be a list of at least one number.")
    if (bad := np.flatnonzero(~np.isfinite(array))).size:
        raise DataError(f"{name}: value {bad[0] + 1} is {array[bad[0]]}. Correct or remove it.")
    return array


def all_positive(values: ArrayLike, name: str) -> Floats:
    """As `finite`, and each above zero."""
    array = finite(values, name)
    if (bad := np.flatnonzero(array <= 0)).size:
        raise DataError(f"{name}: value {bad[0] + 1} is {array[bad[0]]:g}, but must be above zero.")
    return array


def flags(values: ArrayLike, count: int, name: str) -> NDArray[np.bool_]:
    """`count` answers, each true or false, 1 or 0."""
    array = finite(values, name)
    if array.size != count or not np.isin(array, (0, 1)).all():
        raise DataError(f"{name} must be {count} values, each 1 or 0.")
    return array == 1


def each(values: Mapping[str, float], allows: Callable[[float], bool], must: str) -> None:
    """Refuse the first of these values that is not allowed, saying what it `must` do."""
    for name, value in values.items():
        if not allows(value):
            raise DataError(f"{name} is {value:g}, but must {must}.")


def positive(**values: float) -> None:
    """Each keyword must be finite and above zero."""
    each(values, lambda value: 0 < value < math.inf, "be a number above zero")


def not_negative(**values: float) -> None:
    """Each keyword must be finite, and zero or more."""
    each(values, lambda value: 0 <= value < math.inf, "be a number, zero or more")


def at_least_one(**values: float) -> None:
    """Each keyword must be finite, and 1 or more."""
    each(values, lambda value: 1 <= value < math.inf, "be a number, 1 or more")


def probability(**values: float) -> None:
    """Each keyword must lie strictly between 0 and 1."""
    each(values, lambda value: 0 < value < 1, "lie between 0 and 1, such as 0.9")


def whole(name: str, value: int, least: int, most: float) -> None:
    """`value` must be an integer within these limits."""
    if not isinstance(value, Integral) or not least <= value <= most:
        raise DataError(f"{name} is {value}, but must be a whole number from {least} to {most:.0f}.")


def one_of(name: str, value: str, allowed: tuple[str, ...]) -> None:
    """`value` must be one of these words."""
    if value not in allowed:
        raise DataError(f"{name} is '{value}', but must be one of {', '.join(allowed)}.")


def random_seed(seed: int) -> None:
    """`seed` must be one that NumPy takes."""
    if not isinstance(seed, Integral) or seed < 0:
        raise DataError(f"seed is {seed}, but must be a whole number, zero or more.")
