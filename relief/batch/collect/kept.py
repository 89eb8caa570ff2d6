"""Spares working out again what has not changed."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_Result = TypeVar("_Result")


class Kept:
    """The last result for each subject. Arguments are compared, so they need not be hashable."""

    def __init__(self) -> None:
        self._last: dict[Hashable, tuple[tuple[Any, ...], Any]] = {}

    def result(self, subject: Hashable, work: Callable[..., _Result], *given: Any) -> _Result:
        """`work(*given)`, which must depend on nothing else."""
        last = self._last.get((work, subject))
        if last is None or last[0] != given:
            last = self._last[work, subject] = given, work(*given)
        found: _Result = last[1]
        return found
