"""Finds a table's column among the names that it commonly has."""

from collections.abc import Iterable

from relief.io.headers import fold, split_unit
from relief.io.tables import Table


def typed_as(table: Table, names: Iterable[str]) -> list[str]:
    """The headers, as typed, that are one of the names with or without a unit; in the order of the names."""
    found = (
        cell for name in names for cell in table.columns if fold(name) in (fold(cell), split_unit(cell)[0])
    )
    return list(dict.fromkeys(found))


def listed(table: Table) -> str:
    return ", ".join(map(repr, table.columns))
