"""Reads lives and run-outs: from a table with a row for each test, or from a calibration table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from relief.cli.stats._input import listed, numbers, require_rows, typed_as
from relief.cli.stats._outcomes import Outcomes, refuse_unread_marks
from relief.errors import InputError
from relief.grouping import group
from relief.inputs.columns import ALIASES, sensor_name, sensor_names
from relief.inputs.specimens import LIFE, SURVIVED, specimen_life
from relief.io.tables import Row, Table, read_table
from relief.io.tables.headers import fold, split_unit, unit_factor

_LIFE_NAMES = (
    *("life", "lives", "cycles_to_failure", "Nf", "долговечность"),
    *("kilocycles", "megacycles", "hours", "cycles"),
)
_CYCLES_PER_UNIT = {
    None: r"hour|\bhrs?\b|\bh\b|second|minute|\bdays?\b|year|block|час|\bч\b|блок",
    1e3: r"kilo|kcyc|thousand|\bk\b|тыс",
    1e6: r"mega|mcyc|million|млн",
}
_ALIASES = ALIASES | {name: name for name in (*_LIFE_NAMES, "failed")}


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


def life_columns(command: Callable[..., None]) -> Callable[..., None]:
    """The options that `read_lives` takes."""
    for option in (
        click.option("--all-failed", is_flag=True, help="No column marks run-outs, whatever it looks like."),
        click.option("--runout-column", metavar="NAME", help="1 for a run-out, 0 or empty for a failure."),
        click.option("--failed-column", metavar="NAME", help="1 failed, 0 ran out.  [default: failed]"),
        click.option("--life-column", metavar="NAME", help=f"[default: life, or {LIFE}]"),
    ):
        command = option(command)
    return command


def read_lives(
    file: Path,
    life_column: str | None = None,
    failed_column: str | None = None,
    runout_column: str | None = None,
    all_failed: bool = False,
    also: Sequence[str] = (),
) -> Lives:
    """`also` are further columns that the table must have."""
    if bool(failed_column) + bool(runout_column) + all_failed > 1:
        raise InputError("Give only one of --failed-column, --runout-column and --all-failed.")
    named = [name for name in (life_column, failed_column, runout_column, *also) if name]
    table = read_table(file, required=named, aliases=_ALIASES)
    require_rows(table)
    outcomes = None
    if runout_column:
        outcomes = Outcomes(runout_column, inverted=True)
    elif failed_column or table.has("failed"):
        if all_failed:
            raise InputError(f"{table.name}: has a column 'failed'. Remove it, or leave out --all-failed.")
        outcomes = Outcomes(failed_column or "failed")
    column = life_column or _life_column(table)
    calibration = table.has(LIFE) and table.others([column]) == table.others([LIFE])
    if not (outcomes or all_failed):
        used = [column, "sensor", "cycles", "R", *also]
        counts = calibration and _survived_is_a_count(table)
        refuse_unread_marks(table, used + [SURVIVED] * counts, LIFE if calibration else None)
    if calibration:
        return _specimens(table, outcomes)
    return _tests(table, column, outcomes, assumed=not (outcomes or all_failed))


def _life_column(table: Table) -> str:
    if table.has(LIFE) and not table.has("life"):
        return LIFE
    column = next((name for name in _LIFE_NAMES if table.has(name)), None)
    if column is None:
        raise InputError(f"{table.name}: has no column 'life', only {listed(table)}. Use --life-column.")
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


def _tests(table: Table, column: str, outcomes: Outcomes | None, assumed: bool) -> Lives:
    typed = next(iter(typed_as(table, [column])), column)
    name, unit = split_unit(typed)
    per_unit = _cycles_per_unit(name, otherwise=1.0)
    if unit_factor("cycles", unit) is None:  # such as "life, hours": kept in that unit
        column, per_unit = typed, _cycles_per_unit(fold(unit), otherwise=None)
    elif column == typed and unit:  # "life, thousands" is converted, however it was named
        column = name
    life = numbers(table, column, count=True, positive=True)
    failed = [outcomes.failed(row) if outcomes else True for row in table.rows]
    warnings = [f"There is no column 'failed', so all {len(life)} rows count as failures."] * assumed
    if _repeats(table):
        warnings.append("Some specimens have several rows, and each row counts as a test of its own.")
    return Lives(table, column, per_unit, life, failed, [[row] for row in table.rows], warnings)


def _cycles_per_unit(name: str, otherwise: float | None) -> float | None:
    """What a folded column name says of its unit."""
    return next((per for per, words in _CYCLES_PER_UNIT.items() if re.search(fold(words), name)), otherwise)


def _specimens(table: Table, outcomes: Outcomes | None) -> Lives:
    if table.has("sensor"):
        sensor_names(table)
        specimens = group(table.rows, sensor_name)
    elif table.has("cycles"):
        raise InputError(f"{table.name}: has 'cycles' and {LIFE}, but no column 'sensor' to group them by.")
    else:
        specimens = {f"row {row.line}": [row] for row in table.rows}
    lives, failures, counts = [], [], _survived_is_a_count(table)
    for name, rows in specimens.items():
        read_at = [cycles for row in rows if (cycles := row.count("cycles")) is not None]
        life, cracked = specimen_life(name, rows, read_at)
        if not life or not (cracked or any(read_at) or counts):
            raise rows[0].error(f"{name} has no cycles. Give {LIFE} or {SURVIVED}, or remove it.")
        if outcomes:
            marked = [row for row in rows if row.text(outcomes.column)]
            said = {outcomes.failed(row) for row in marked or rows[:1]}
            if len(said) > 1 or (True in said and not cracked):
                raise rows[0].error(f"'{outcomes.column}' and {LIFE} do not agree on whether {name} cracked.")
            cracked = said.pop()
        lives.append(life)
        failures.append(cracked)
    return Lives(table, LIFE, 1.0, lives, failures, list(specimens.values()), [])


def mixed_loading(lives: Lives) -> list[str]:
    """A warning for each column of loading in which the specimens differ."""
    words = ("stress", fold("напряж"))
    columns = [cell for cell in lives.table.columns if fold(cell).startswith(words) or cell == "R"]
    return [
        f"The tests differ in '{column}', but are fitted as one group."
        for column in columns
        if len({row.text(column) for rows in lives.rows for row in rows} - {""}) > 1
    ]
