"""Reads crack sizes: trials with hits and misses, or the cracks that an inspection found."""

from dataclasses import dataclass
from pathlib import Path

from relief.cli.stats._input import answer, listed, typed_as
from relief.errors import InputError
from relief.io.tables import Row, Table, read_table
from relief.io.tables.headers import fold, split_unit

_UNITS = {
    fold(spelling): spellings.split()[0]
    for spellings in ("mm мм", "um µm мкм", "in inch inches", "mil mils", "cm см", "m м")
    for spelling in spellings.split()
}
_SIZES = ("size", "length", "crack", "crack size", "crack length", "a", "длина", "размер", "depth", "глубина")
_SIZE_NAMES = [name for size in _SIZES for name in (size, *(f"{size} {unit}" for unit in _UNITS))]
_HIT_NAMES = ("hit", "found", "detected", "обнаружена")
_KNOWN = {name: name for name in (*_SIZES, *_HIT_NAMES)}


@dataclass(frozen=True)
class Cracks:
    """`unit` is empty if the header states none. `hit` is all true for a table without hits and misses."""

    column: str
    unit: str
    size: list[float]
    hit: list[bool]
    warnings: list[str]


def read_cracks(file: Path, size_column: str | None, hit_column: str | None, trials: bool) -> Cracks:
    """A table of `trials` must say which cracks were hit."""
    table = read_table(file, required=[name for name in (size_column, hit_column) if name], aliases=_KNOWN)
    columns = typed_as(table, [size_column] if size_column else _SIZE_NAMES)
    hits = typed_as(table, [hit_column] if hit_column else _HIT_NAMES)
    if not columns or (trials and not hits):
        lacking = "hit" if columns else "size"
        raise InputError(
            f"{table.name}: has no column '{lacking}', only {listed(table)}. Use --{lacking}-column."
        )
    column, warnings = columns[0], []
    if columns[1:]:
        warnings.append(f"The size is '{column}'. For '{columns[1]}', use --size-column.")
    rows = _sized(table, column)
    if unsized := [str(row.line) for row in table.rows if not row.number(column)]:
        lines = ", ".join(unsized[:5]) + ", ..." * bool(unsized[5:])
        warnings.append(f"{table.name}: {len(unsized)} rows without a size above zero are left out: {lines}")
    name, unit = split_unit(column)
    return Cracks(
        column,
        _UNITS.get(fold(unit) or name.rpartition(" ")[2], ""),
        [row.number(column) or 0.0 for row in rows],
        [answer(row, hits[0]) if hits else True for row in rows],
        warnings,
    )


def _sized(table: Table, column: str) -> list[Row]:
    """Trials often include sites without a crack, whose size is empty or zero."""
    for row in table.rows:
        if (row.number(column) or 0) < 0:
            raise row.error(f"'{column}' is negative. Correct it.")
    rows = [row for row in table.rows if row.number(column)]
    if not rows:
        raise InputError(f"{table.name}: has no row with a size in '{column}'.")
    return rows
