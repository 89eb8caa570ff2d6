"""Reads lives and run-outs: from a table with a row for each test, or from a calibration table."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from relief.errors import InputError
from relief.inputs.cells import column_numbers, read_filled, typed_as
from relief.inputs.columns import ALIASES, LIFE, SURVIVED, sensor_rows
from relief.inputs.runouts import FailureColumn, failure_column, refuse_unread_marks, specimen_life
from relief.inputs.vocabulary import aliases
from relief.io.tables import Row, Table, quoted
from relief.io.tables.headers import fold, split_unit, unit_factor
from relief.io.tables.units import LIFE_UNITS

# Each name of a life stands for itself, since it may state the unit.
_LIFE_NAMES = (*aliases("lives"), "cycles")
_ALIASES = ALIASES | aliases("outcomes") | {name: name for name in _LIFE_NAMES}


class LifeColumns(NamedTuple):
    """The columns that the user named, and whether they said that there are no run-outs."""

    life_column: str | None = None
    failed_column: str | None = None
    runout_column: str | None = None
    all_failed: bool = False


@dataclass(frozen=True)
class Lives:
    """One entry for each specimen. `cycles_per_unit` is None if the column is not in cycles."""

    table: Table
    column: str
    cycles_per_unit: float | None
    life: list[float]
    failed: list[bool]
    rows: list[list[Row]]
    warnings: list[str]


def read_lives(file: Path, named: LifeColumns, stress_column: str | None = None) -> Lives:
    """Read a table with a row for each test, or a calibration table. It must have every column named."""
    life_column, failed, runout, all_failed = named
    if bool(failed) + bool(runout) + all_failed > 1:
        raise InputError("Give only one of --failed-column, --runout-column and --all-failed.")
    table = read_filled(file, (life_column, failed, runout, stress_column), _ALIASES)
    marks = failure_column(table, failed, runout)
    if marks and all_failed:
        raise InputError(f"{table.name}: has a column 'failed'. Remove it, or leave out --all-failed.")
    column = life_column or _life_column(table)
    calibration = table.has(LIFE) and table.others([column]) == table.others([LIFE])
    if unmarked := not (marks or all_failed):
        survived = SURVIVED if calibration and _survived_is_a_count(table) else None
        used = filter(None, (column, "sensor", "cycles", "R", stress_column, survived))
        refuse_unread_marks(table, used, LIFE if calibration else None)
    return _specimens(table, marks) if calibration else _tests(table, column, marks, assumed=unmarked)


def _life_column(table: Table) -> str:
    if table.has(LIFE) and not table.has("life"):
        return LIFE
    column = next((name for name in _LIFE_NAMES if table.has(name)), None)
    if column is None:
        raise InputError(
            f"{table.name}: has no column 'life', only {quoted(table.columns)}. Use --life-column."
        )
    if column == "cycles" and (table.has("D") or _repeats(table)):
        raise InputError(
            f"{table.name}: seems to hold readings, whose 'cycles' are not lives. Add a column {LIFE}, "
            "or use --life-column."
        )
    return column


def _repeats(table: Table) -> bool:
    names = [name for row in table.rows if (name := row.text("sensor"))]
    return len(set(names)) < len(names)


def _survived_is_a_count(table: Table) -> bool:
    """A column `runout` may hold the cycles survived, or only a mark."""
    cells = (row.optional_text(SURVIVED) for row in table.rows)
    return any(sum(map(str.isdigit, cell)) > 1 and cell[1:] not in {".0", ",0"} for cell in cells)


def _tests(table: Table, column: str, marks: FailureColumn | None, assumed: bool) -> Lives:
    typed = next(iter(typed_as(table, [column])), column)
    name, unit = split_unit(typed)
    per_unit = _cycles_per_unit(name, otherwise=1.0)
    if unit_factor("cycles", unit) is None:  # such as "life, hours": kept in that unit
        column, per_unit = typed, _cycles_per_unit(fold(unit), otherwise=None)
    elif column == typed and unit:  # "life, thousands" is converted, however it was named
        column = name
    life = column_numbers(table, column, count=True)
    failed = [marks.failed(row) if marks else True for row in table.rows]
    warnings = [f"There is no column 'failed', so all {len(life)} rows count as failures."] if assumed else []
    if _repeats(table):
        warnings.append("Some specimens have several rows, and each row counts as a test of its own.")
    return Lives(table, column, per_unit, life, failed, [[row] for row in table.rows], warnings)


def _cycles_per_unit(name: str, otherwise: float | None) -> float | None:
    """What a folded column name says of its unit."""
    return next((per for per, words in LIFE_UNITS.items() if re.search(fold(words), name)), otherwise)


def _specimens(table: Table, marks: FailureColumn | None) -> Lives:
    if table.has("sensor"):
        specimens = sensor_rows(table)
    elif table.has("cycles"):
        raise InputError(f"{table.name}: has 'cycles' and {LIFE}, but no column 'sensor' to group them by.")
    else:
        specimens = {f"row {row.line}": [row] for row in table.rows}
    lives, failures, counts = [], [], _survived_is_a_count(table)
    for name, rows in specimens.items():
        read_at = [cycles for row in rows if (cycles := row.count("cycles")) is not None]
        life, cracked = specimen_life(name, rows, read_at, marks)
        if not life or not (counts or any(read_at) or any(row.optional_text(LIFE) for row in rows)):
            raise rows[0].error(f"{name} has no cycles. Give {LIFE} or {SURVIVED}, or remove it.")
        lives.append(life)
        failures.append(cracked)
    return Lives(table, LIFE, 1.0, lives, failures, list(specimens.values()), [])


def warnings_as_one_group(lives: Lives) -> list[str]:
    """The reader's warnings, and one for each column of loading in which the specimens differ."""
    words = ("stress", fold("напряж"))
    columns = [cell for cell in lives.table.columns if fold(cell).startswith(words) or cell == "R"]
    return lives.warnings + [
        f"The tests differ in '{column}', but are fitted as one group."
        for column in columns
        if len({row.text(column) for row in lives.table.rows} - {""}) > 1
    ]
