"""Reads crack sizes: trials with hits and misses, or the cracks that an inspection found."""

from dataclasses import dataclass
from pathlib import Path

from relief.errors import InputError
from relief.inputs.cells import answer, typed_as
from relief.inputs.groups import count_column, repeated
from relief.inputs.tidy import read_filled
from relief.inputs.vocabulary import aliases, names_of
from relief.io.tables import quoted
from relief.io.tables.headers import fold, split_unit
from relief.io.tables.units import SIZE_UNITS

_UNITS = {fold(spelling): spellings.split()[0] for spellings in SIZE_UNITS for spelling in spellings.split()}
_SIZE_NAMES = [f"{size} {unit}" for size in names_of("size", "cracks") for unit in ("", *_UNITS)]
_KNOWN = {name: name for name in aliases("cracks")}


@dataclass(frozen=True)
class CrackSizes:
    """`unit` is empty if the header states none. `hit` is all true for a table without hits and misses."""

    column: str
    unit: str
    size: list[float]
    hit: list[bool]
    warnings: list[str]


def read_cracks(file: Path, size_column: str | None, hit_column: str | None, trials: bool) -> CrackSizes:
    """A table of `trials` must say which cracks were hit."""
    table = read_filled(file, (size_column, hit_column), _KNOWN, "has no row with a size")
    columns = typed_as(table, [size_column] if size_column else _SIZE_NAMES)
    hits = typed_as(table, [hit_column] if hit_column else names_of("hit", "cracks"))
    if not columns or (trials and not hits):
        lacking = "hit" if columns else "size"
        raise InputError(
            f"{table.name}: has no column '{lacking}', only {quoted(table.columns)}. Use --{lacking}-column."
        )
    column, warnings = columns[0], []
    if columns[1:]:
        warnings.append(f"The size is '{column}'. For '{columns[1]}', use --size-column.")
    # Trials often include sites without a crack, whose size is empty or zero.
    sizes, rows, unsized = [], [], []
    for row in table.rows:
        if not (size := row.number(column)):
            unsized.append(str(row.line))
        elif size < 0:
            raise row.error(f"'{column}' is negative. Correct it.")
        else:
            sizes.append(size)
            rows.append(row)
    if not sizes:
        raise InputError(f"{table.name}: has no row with a size in '{column}'.")
    if unsized:
        lines = ", ".join(unsized[:5]) + (", ..." if unsized[5:] else "")
        warnings.append(f"{table.name}: {len(unsized)} rows without a size above zero are left out: {lines}")
    name, unit = split_unit(column)
    hit = [answer(row, hits[0]) if hits else True for row in rows]
    counts = count_column(table, (column, *hits))
    sizes, hit = repeated(sizes, rows, counts), repeated(hit, rows, counts)
    return CrackSizes(column, _UNITS.get(fold(unit) or name.rpartition(" ")[2], ""), sizes, hit, warnings)
