"""Reads lives and run-outs: from a table with a row for each test, or from a calibration table."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from relief.errors import InputError
from relief.inputs.account import entered
from relief.inputs.cells import FAILED, life_in, typed_as, yes_or_no
from relief.inputs.columns import ALIASES, LIFE, SURVIVED, sensor_rows
from relief.inputs.groups import count_column, repeated
from relief.inputs.repeats import with_blocks_filled
from relief.inputs.runouts import (
    FailureColumn,
    failure_column,
    holds_counts,
    refuse_unread_marks,
    specimen_life,
    tied_longest,
)
from relief.inputs.tidy import read_filled
from relief.inputs.vocabulary import aliases, names_of
from relief.io.tables import Row, Table, quoted
from relief.io.tables.headers import fold, plain, split_unit, unit_factor
from relief.io.tables.units import LIFE_UNITS

LOW, HIGH = "life_low", "life_high"
# Each proper name of a life stands for itself, since it may state the unit.
_PROPER = [name for name, column in aliases("lives").items() if not column.rank]
_LIFE_NAMES = (*_PROPER, "cycles")
_ALIASES: dict[str, str] = {
    **ALIASES,
    **aliases("outcomes"),
    **aliases("lives"),
    **aliases("spans"),
    **{n: n for n in _PROPER},
}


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
    life_low: list[float] | None = (
        None  # the count at which each was last seen sound, if the table gives spans
    )


def read_lives(
    file: Path, named: LifeColumns, stress_column: str | None = None, spans: bool = False
) -> Lives:
    """Read a table with a row for each test, or a calibration table. It must have every column named.

    With `spans`, lives may be given as `life_low` and `life_high`.
    """
    life_column, failed, runout, all_failed = named
    if bool(failed) + bool(runout) + all_failed > 1:
        raise InputError("Give only one of --failed-column, --runout-column and --all-failed.")
    names = (life_column, failed, runout, stress_column)
    table = read_filled(file, names, _ALIASES)
    counts = count_column(table, names)
    if table.has(LOW) and table.has(HIGH) and not life_column:
        if not spans:
            raise InputError(
                f"{table.name}: gives lives between inspections, which only `relief stats fit` takes."
            )
        lives = _spans(table, failure_column(table, failed, runout))
    else:
        lives = _single_lives(table, named, stress_column, counts)
    firsts = [next((row for row in rows if counts and row.text(counts)), rows[0]) for rows in lives.rows]
    each: dict[str, Any] = {
        name: repeated(values, firsts, counts)
        for name in ("life", "failed", "rows", "life_low")
        if (values := getattr(lives, name))
    }
    if counts:
        each["warnings"] = [
            text.replace(f"all {len(firsts)} rows", "all specimens") for text in lives.warnings
        ]
    return replace(lives, **each)


def _single_lives(table: Table, named: LifeColumns, stress_column: str | None, counts: str | None) -> Lives:
    life_column, failed, runout, all_failed = named
    marks = failure_column(table, failed, runout)
    if marks and all_failed:
        raise InputError(f"{table.name}: has a column 'failed'. Remove it, or leave out --all-failed.")
    column = life_column or _life_column(table)
    calibration = table.has(LIFE) and table.others([column]) == table.others([LIFE])
    if calibration and table.has("cycles"):
        table = entered(with_blocks_filled(table))
    if not (marks or all_failed or calibration):
        marks = _evident_marks(table, column)
    if unmarked := not (marks or all_failed):
        survived = SURVIVED if calibration and holds_counts(table, SURVIVED) else None
        used = filter(None, (column, "sensor", "cycles", "R", survived, stress_column, counts))
        refuse_unread_marks(table, used, LIFE if calibration else None)
    return _specimens(table, marks) if calibration else _tests(table, column, marks, counts, assumed=unmarked)


def _spans(table: Table, marks: FailureColumn | None) -> Lives:
    """A low of 0 means failed by the high, and an empty high a run-out at the low."""
    lives, failures, lows = [], [], []
    for row in table.rows:
        is_open = fold(row.text(HIGH)) in ("inf", "∞", "+inf", "infinity")
        low, high = row.count(LOW) or 0.0, None if is_open else row.count(HIGH)
        if not (high or (high is None and low)) or low > (high or low):
            raise row.error(f"{LOW} and {HIGH} must be two counts in order, or {HIGH} empty for a run-out.")
        if marks and row.text(marks.name) and marks.failed(row) != (high is not None):
            raise row.error(
                f"'{marks.name}' and {HIGH} disagree: only a run-out has {HIGH} empty. Correct one."
            )
        lives.append(high or low)
        failures.append(high is not None)
        lows.append(low)
    return Lives(table, "life", 1.0, lives, failures, [[row] for row in table.rows], [], lows)


def _evident_marks(table: Table, life_column: str) -> FailureColumn | None:
    """The one column whose name or whose words leave no doubt which way it marks."""
    found = []
    for index, typed in table.other_places([life_column]).items():
        cells = [row.cell(index) for row in table.rows]
        is_runout = typed in typed_as(table, names_of("runout", "endings"))
        is_named = is_runout or typed in typed_as(table, names_of("failed", "endings"))
        if all(plain(cell) in FAILED for cell in cells) or (is_named and None not in map(yes_or_no, cells)):
            found.append(FailureColumn(typed, is_runout))
    return found[0] if len(found) == 1 else None


def _life_column(table: Table) -> str:
    if table.has(LIFE) and not typed_as(table, ["life"]):
        return LIFE
    # A proper name comes before a looser one, which only `life` and `cycles` have.
    names = sorted(_LIFE_NAMES, key=lambda name: not typed_as(table, [name]) or name == "cycles")
    column = next((name for name in names if table.has(name)), None)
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
    place = table.place("sensor")
    names = [name for row in table.rows if place and (name := row.cell(place.index))]
    return len(set(names)) < len(names)


def _tests(
    table: Table, column: str, marks: FailureColumn | None, counts: str | None, assumed: bool
) -> Lives:
    place = table.header.find(column)[0]
    typed = table.header.cells[place.index]
    name, unit = (fold(column), place.unit) if place.unit else split_unit(typed)
    per_unit = _cycles_per_unit(name, otherwise=1.0)
    if unit_factor("cycles", unit) is None:  # such as "life, hours": kept in that unit
        column, per_unit = typed, _cycles_per_unit(fold(unit), otherwise=None)
    elif column == typed and unit:  # "life, thousands" is converted, however it was named
        column = name
    life, failed = map(list, zip(*(_test(row, column, marks) for row in table.rows), strict=True))
    warnings = []
    if assumed and all(failed):
        warnings.append(f"There is no column 'failed', so all {len(life)} rows count as failures.")
        warnings += tied_longest(life, table.rows, counts)
    if _repeats(table):
        warnings.append("Some specimens have several rows, and each row counts as a test of its own.")
    return Lives(table, column, per_unit, life, failed, [[row] for row in table.rows], warnings)


def _test(row: Row, column: str, marks: FailureColumn | None) -> tuple[float, bool]:
    """A row's life, and whether the specimen failed at it."""
    life, ran_out = life_in(row, column)
    if life is None and ran_out:
        raise row.error("a run-out needs the count at which its test stopped. Type it as in >150000.")
    if life is None:
        raise row.error(f"'{column}' has no number. Fill it in, or remove the row.")
    if life <= 0:
        raise row.error(f"'{column}' is {life:g}, but must be above zero.")
    if marks is None or (ran_out and not row.text(marks.name)):
        return life, not ran_out
    if (failed := marks.failed(row)) and ran_out:
        raise row.error(f"'{column}' marks a run-out, but '{marks.name}' a failure. Correct one of the two.")
    return life, failed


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
    lives, failures, counts = [], [], holds_counts(table, SURVIVED)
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
    table, words = lives.table, ("stress", fold("напряж"), fold("напруж"))
    others = table.other_places(("stress_mpa", "R"))
    columns = {
        index: cell
        for index, cell in enumerate(table.header.cells)
        if cell and (index not in others or fold(cell).startswith(words))
    }
    return lives.warnings + [
        f"The tests differ in '{column}', but are fitted as one group."
        for index, column in columns.items()
        if len({row.cell(index) for row in table.rows} - {""}) > 1
    ]
