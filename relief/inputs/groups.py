"""A row may stand for several like specimens, by a column `count`."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from relief.errors import InputError
from relief.inputs.vocabulary import names_of
from relief.io.tables import Row, Table, quoted
from relief.io.tables.headers import plain, split_unit

Item = TypeVar("Item")
MOST_SPECIMENS = 1_000_000
_NAMES = {plain(name) for name in names_of("count", "groups")}
_UNITS = {plain(unit) for unit in ("", "шт", "штук", "pcs", "pieces", "specimens", "образцов")}


def count_column(table: Table, used: Iterable[str | None] = ()) -> str | None:
    """Its heading, unless the table has none, or the user has named it for another purpose."""
    others = table.others(filter(None, used))
    found = [h for h in others if plain(split_unit(h)[0]) in _NAMES and plain(split_unit(h)[1]) in _UNITS]
    if len(found) > 1:
        raise InputError(f"{table.name}: {quoted(found)} could each be the number of specimens. Keep one.")
    return found[0] if found else None


def repeated(items: Sequence[Item], rows: Sequence[Row], column: str | None) -> list[Item]:
    """Each row's item, as many times as the row has specimens."""
    if column is None:
        return list(items)
    counts = [_count(row, column) for row in rows]
    if not 0 < sum(counts) <= MOST_SPECIMENS:
        raise rows[0].error(
            f"'{column}' adds up to {sum(counts)} specimens, and the limits are 1 and {MOST_SPECIMENS}. "
            "If it counts something else, rename it."
        )
    return [item for item, count in zip(items, counts, strict=True) for _ in range(count)]


def _count(row: Row, column: str) -> int:
    count = row.count(column)
    if count is None or not count.is_integer():
        raise row.error(f"'{column}' must be the number of like specimens. Type a whole number, such as 1.")
    return int(count)
