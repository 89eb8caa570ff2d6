"""Turns arithmetic that leaves the range of a float into a message."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, is_dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from relief.errors import DataError

_P = ParamSpec("_P")
_T = TypeVar("_T")
_MESSAGE = "The values are too large or too small to compute with. Check them and their units."


@contextmanager
def within_range() -> Iterator[None]:
    """Refuse an overflow inside the block."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
            yield
    except ArithmeticError as error:
        raise DataError(_MESSAGE) from error


def in_range(method: Callable[_P, _T]) -> Callable[_P, _T]:
    """Refuse an overflow inside `method`, and any number in its result that is not finite."""

    @wraps(method)
    def guarded(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with within_range():
            result = method(*args, **kwargs)
        if not _finite(result):
            raise DataError(_MESSAGE)
        return result

    return guarded


def _finite(value: Any) -> bool:
    if is_dataclass(value) and not isinstance(value, type):
        value = astuple(value)
    if isinstance(value, tuple):
        return all(map(_finite, value))
    return not isinstance(value, float) or math.isfinite(value)
