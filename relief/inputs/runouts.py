"""Which specimens are run-outs. A doubt stops the run, lest a run-out count as a failure."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from relief.errors import InputError
from relief.inputs.cells import FAILED, answer, life_in, yes_or_no
from relief.inputs.columns import LIFE, SURVIVED
from relief.inputs.groups import repeated
from relief.io.tables import Row, Table
from relief.io.tables.headers import fold


def _pattern(stems: str) -> re.Pattern[str]:
    return re.compile("|".join(rf"\b{re.escape(fold(stem))}" for stem in stems.split(", ")))


_RUNOUT = _pattern(
    "runout, run out, ran out, cens, right cens, suspen, surviv, unbroken, unfailed, uncracked, intact, "
    "not fail, no fail, did not, not broke, no crack, not crack, stopped, цензур, приостан, снят, "
    "не разруш, неразруш, без разруш, без трещин, выдерж"
)
_OUTCOME = _pattern(
    "status, state, event, outcome, result, fail, broke, fractured, cracked, residual strength, "
    "статус, состояние, исход, результат, разруш, отказ"
)
_TICKS = {"x", "+", "*", ">", "→", "✓"}
_MARKS = _TICKS | set(
    fold("0 1 0.0 1.0 0,0 1,0 true false yes no y n f s c r ro да нет истина ложь р н").split()
)
_STATUS = ("status", "state", fold("статус"))
_IMAGE_STATUSES = {"ok", "warning", "error"}
_RUNOUT_COLUMNS = ("runout", "run-out")
_NAME_IT = (
    "Name it with --failed-column if 1 is a failure, or with --runout-column if 1 is a run-out. "
    "If it marks none, add --all-failed."
)


class FailureColumn(NamedTuple):
    """The column that tells failures from run-outs. Its 1 is a failure, unless it `marks_runouts`."""

    name: str
    marks_runouts: bool = False
    is_lettered: bool = False  # F is a failure, and S or C a run-out

    def failed(self, row: Row) -> bool:
        word = fold(row.text(self.name))
        if self.is_lettered and word:
            return word == "f"
        if word in FAILED:
            return FAILED[word]
        if self.marks_runouts:
            # People mark the run-outs, and leave the other cells empty.
            return not row.text(self.name) or not (word in _TICKS or answer(row, self.name))
        return answer(row, self.name)


def lettered(table: Table, name: str) -> FailureColumn | None:
    """The column if it is coded F/S (failed, suspended) or F/C (failed, censored)."""
    place = table.place(name)
    letters = {fold(row.cell(place.index)) for row in table.rows} - {""} if place else set()
    # F alone may stand for false, unless the heading is a neutral one.
    is_status = letters == {"f"} and fold(name) in _STATUS
    return FailureColumn(name, is_lettered=True) if is_status or letters in ({"f", "s"}, {"f", "c"}) else None


def lettered_outcome(table: Table) -> FailureColumn | None:
    """The first such column whose heading speaks of how a test ended."""
    named = (
        n
        for n in table.columns
        if fold(n) in ("f/s", "f/c") or _OUTCOME.search(fold(n)) or _RUNOUT.search(fold(n))
    )
    return next(filter(None, (lettered(table, name) for name in named)), None)


def failure_column(table: Table, failed: str | None, runout: str | None) -> FailureColumn | None:
    """The column that the user named as `failed` or as `runout`; else the table's own 'failed', if any."""
    if coded := lettered(table, runout or failed or "failed"):
        return coded
    if runout:
        if fold(runout) == "failed":
            raise InputError("In a column 'failed', 1 is a failure. Name it with --failed-column.")
        return FailureColumn(runout, marks_runouts=True)
    name = failed or "failed"
    for row in table.rows if _RUNOUT.search(fold(name)) else ():
        if row.text(name) and fold(row.text(name)) not in FAILED:
            raise row.error(f"in '{name}', 1 would be read as a failure. Use --runout-column instead.")
    return FailureColumn(name) if table.has(name) else lettered_outcome(table)


def own_failure_columns(table: Table) -> list[FailureColumn]:
    """The columns whose names say which way they mark: `failed`, and a `runout` that holds no counts."""
    found = [failure_column(table, None, None)]
    for name in filter(table.has, _RUNOUT_COLUMNS):
        if not holds_counts(table, name):
            found.append(failure_column(table, None, name))
        elif row := next((r for r in table.rows if r.optional_text(LIFE) and _is_runout_mark(r, name)), None):
            raise row.error(f"'{name}' holds a mark here, but counts in other rows. Keep to one of the two.")
    return list(filter(None, found))


def holds_counts(table: Table, column: str) -> bool:
    """A column `runout` may hold the cycles survived, or only a mark."""
    cells = (row.optional_text(column) for row in table.rows)
    return any(sum(map(str.isdigit, cell)) > 1 and cell[1:] not in {".0", ",0"} for cell in cells)


def _is_mark(text: str) -> bool:
    return fold(text) in _TICKS or yes_or_no(text) is not None


def _is_runout_mark(row: Row, column: str) -> bool:
    return _is_mark(row.text(column)) and not FailureColumn(column, marks_runouts=True).failed(row)


def cycles_survived(rows: list[Row]) -> float:
    """The count at which a specimen's test stopped, or 0 if its rows give none."""
    return _one_count([row for row in rows if not _is_mark(row.text(SURVIVED))], SURVIVED) or 0.0


def specimen_life(
    name: str, rows: list[Row], read_at: list[float], marks: FailureColumn | None = None
) -> tuple[float, bool]:
    """The cycles that a specimen of a calibration table lasted, and whether it cracked.

    `read_at` are the cycles of its readings. By `marks`, a life may be that of a run-out.
    """
    typed = [(row, *life_in(row, LIFE)) for row in rows]
    life = _one_count([row for row, _, ran_out in typed if not ran_out], LIFE)
    stopped = [count or 0.0 for _, count, ran_out in typed if ran_out]
    cracked = life is not None
    if life is None:
        life = max([cycles_survived(rows), *read_at, *stopped])
    elif life < max(stopped, default=0):
        raise rows[0].error(f"{name} cracked at {life:g}, but is also given as a later run-out. Correct one.")
    elif life < min(filter(None, read_at), default=0):
        raise rows[0].error(
            f"{name} cracked at {life:g}, before its first reading under load. Give {LIFE} in the unit of "
            "cycles, and leave it empty if the specimen did not crack."
        )
    return life, cracked if marks is None else marked_as_failed(name, rows, marks, cracked)


def marked_as_failed(name: str, rows: list[Row], marks: FailureColumn, has_life: bool) -> bool:
    """What a specimen's rows say in the column of `marks`. Only one that `has_life` can have failed."""
    if marks.marks_runouts and not any(row.optional_text(marks.name) for row in rows):
        return has_life  # an empty life marks a run-out by itself
    said = set(map(marks.failed, [row for row in rows if row.text(marks.name)] or rows[:1]))
    if len(said) > 1 or (True in said and not has_life):
        raise rows[0].error(f"'{marks.name}' and {LIFE} do not agree on whether {name} cracked.")
    return said.pop()


def _one_count(rows: list[Row], column: str) -> float | None:
    """A specimen's life may be typed in one of its rows, or in all."""
    values = {value: row for row in rows if (value := row.count(column)) is not None}
    if len(values) > 1:
        first, second, *_ = values
        raise values[second].error(f"{column} is {second:g}, but {first:g} in another row of this specimen.")
    return next(iter(values), None)


def refuse_unread_marks(
    table: Table, used: Iterable[str], crack_column: str | None, advice: str = _NAME_IT
) -> None:
    """Stop at an unused column that may mark run-outs.

    In a calibration table an empty `crack_column` marks them, so only the rows with a life are in doubt.
    """
    rows = [row for row in table.rows if not crack_column or row.optional_text(crack_column)]
    for index, column in table.other_places(used).items():
        cells = {fold(row.cell(index)) for row in rows}
        filled, varies = cells - {""}, len(cells) > 1
        if not filled or _repeats_stress(table, column):
            continue
        inverted = bool(_RUNOUT.search(fold(column)))
        named = inverted or bool(_OUTCOME.search(fold(column)))
        if crack_column:
            doubtful = named and (varies or set(map(yes_or_no, filled)) == {inverted})
            doubtful = doubtful and not filled <= _IMAGE_STATUSES
        else:
            doubtful = named or (varies and filled <= _MARKS)
        if doubtful or any(map(_RUNOUT.search, filled)):
            raise InputError(
                f"{table.name}: has no column 'failed', but '{column}' may mark run-outs. {advice}"
            )


def _repeats_stress(table: Table, column: str) -> bool:
    """In tables of composites, a residual strength equal to the stress says that the specimen failed."""
    stresses = [name for name in table.columns if fold(name).startswith("stress")]
    return fold(column).startswith("residual strength") and any(
        all(row.text(column) == row.text(stress) for row in table.rows) for stress in stresses
    )


def tied_longest(lives: Sequence[float], rows: Sequence[Row], counts: str | None) -> list[str]:
    """A warning if the longest life is repeated: tests stop at a set count, but do not fail at one."""
    specimens = repeated(list(zip(lives, rows, strict=True)), rows, counts)
    longest = max(life for life, _ in specimens)
    tied = [str(row.line) for life, row in specimens if life == longest]
    lines = list(dict.fromkeys(tied))
    listed = ", ".join(lines[:20]) + ", ..." * (len(lines) > 20)
    where = "in rows" if len(lines) > 1 else f"for the {len(tied)} specimens of row"
    text = (
        f"The longest life, {longest:.12g}, is the same {where} {listed}. "
        f"These are likely run-outs. If so, type them as >{longest:.12g}, or add a column 'failed' with "
        "0 for a run-out and 1 for a failure."
    )
    return [text] if longest and len(tied) > 1 else []
