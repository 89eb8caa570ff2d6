"""Reads loads: a history, the steps of a block, or the regimes of a flight."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from relief.errors import InputError
from relief.inputs.cells import column_numbers
from relief.inputs.tidy import read_filled
from relief.inputs.vocabulary import aliases
from relief.io.tables import Table, quoted
from relief.io.tables.headers import unit_factor
from relief.io.tables.long import long_text
from relief.io.tables.numerals import parse_number, split_number


class LoadHistory(NamedTuple):
    """The loads in order. They are in MPa if the name of their `column` ends in `_mpa`."""

    loads: np.ndarray
    column: str


class LoadSteps(NamedTuple):
    """One entry for each step. Its duration is in cycles for a block, and in any unit for a flight."""

    stress_mpa: list[float]
    duration: list[float]
    life_cycles: Sequence[float] = ()


def read_history(file: Path, column: str | None) -> LoadHistory:
    """Read the named column, or else the stress, the load or the only column."""
    if long := long_text(file):
        with suppress(InputError):  # the whole table is then read, for the usual error
            table, name, head = _history(file, column, long.head)
            place, rest = table.header.find(name)[0], long.numbers(table)
            if rest is not None and (factor := unit_factor(name, place.unit)):
                return LoadHistory(np.concatenate([head, factor * rest[:, place.index]]), name)
    _, name, loads = _history(file, column, None)
    return LoadHistory(np.array(loads), name)


def _history(file: Path, column: str | None, data: bytes | None) -> tuple[Table, str, list[float]]:
    table = read_filled(file, (column,), aliases("loads"), of_loads=True, data=data)
    column = column or _load_column(table)
    return table, column, column_numbers(table, column, positive=False)


def read_block(file: Path, columns: Sequence[str], has_curve: bool) -> LoadSteps:
    """Read the `columns` of stress, cycles and life. The lives must be there unless a curve gives them."""
    stress, cycles, life = columns
    table = read_filled(file, (stress, cycles), aliases("blocks"), of_loads=True)
    if has_curve == table.has(life):
        raise InputError(f"{file}: give the lives either by --curve or in a column '{life}', one only.")
    steps = column_numbers(table, stress), column_numbers(table, cycles, count=True)
    return LoadSteps(*steps, () if has_curve else column_numbers(table, life, count=True))


def read_regimes(file: Path) -> LoadSteps:
    """Read the stress and the duration of each regime of one flight."""
    table = read_filled(file, ("stress_mpa", "duration"), aliases("regimes"), of_loads=True)
    return LoadSteps(column_numbers(table, "stress_mpa", positive=False), column_numbers(table, "duration"))


def _load_column(table: Table) -> str:
    if table.has("stress_mpa"):
        return "stress_mpa"
    # A load may be in any unit, so its column is asked for as it is typed.
    others = table.others(["load"])
    found = [name for name in table.columns if name not in others] or table.columns
    if any(parse_number(split_number(name)[0]) is not None for name in found):
        raise InputError(f"{table.name}: has no column names. Put 'load' in a line above the numbers.")
    if len(found) > 1:
        raise InputError(f"{table.name}: choose one of the columns {quoted(found)} with --load-column.")
    return found[0]
