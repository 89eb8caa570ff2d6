"""Turns arithmetic that leaves the range of a float into a message."""

import math
from collections.abc import Callable
from dataclasses import astuple, is_dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from relief.errors import DataError

_P = ParamSpec("_P")
_T = TypeVar("_T")
_MESSAGE = "The result is too large or too small to compute. Check the values and their units."


def in_range(method: Callable[_P, _T]) -> Callable[_P, _T]:
    """Refuse an overflow inside `method`, and any number in its result that is not finite."""

    @wraps(method)
    def guarded(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
                result = method(*args, **kwargs)
        except ArithmeticError as error:
            raise DataError(_MESSAGE) from error
        if not _finite(result):
            raise DataError(_MESSAGE)
        return result

    return guarded


def not_negative(**values: float) -> None:
    """Each keyword must be finite, and zero or more."""
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise DataError(f"{name} is {value:g}, but must be a number, zero or more.")


def _finite(value: Any) -> bool:
    if is_dataclass(value) and not isinstance(value, type):
        value = astuple(value)
    if isinstance(value, tuple):
        return all(map(_finite, value))
    return not isinstance(value, float) or math.isfinite(value)
