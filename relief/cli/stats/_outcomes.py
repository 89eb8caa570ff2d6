"""Which rows of a table are run-outs. A doubt stops the run, lest a run-out count as a failure."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from relief.cli.stats._input import NO, YES, answer
from relief.errors import InputError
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
# Cells that say what happened, whichever way round the column is meant.
_SAYS = dict.fromkeys(("failed", "failure", "broken", "cracked"), True) | dict.fromkeys(
    ("runout", "run-out", "run out", "censored", "suspended", "survived"), False
)
_TICKS = {"x", "+", "*", ">", "→", "✓"}
_MARKS = _TICKS | set(
    fold("0 1 0.0 1.0 0,0 1,0 true false yes no y n f s c r ro да нет истина ложь р н").split()
)
_IMAGE_STATUSES = {"ok", "warning", "error"}


@dataclass(frozen=True)
class Outcomes:
    """The column that tells failures from run-outs. If `inverted`, 1 marks a run-out."""

    column: str
    inverted: bool = False

    def __post_init__(self) -> None:
        if self.inverted and fold(self.column) == "failed":
            raise InputError("In a column 'failed', 1 is a failure. Name it with --failed-column.")

    def failed(self, row: Row) -> bool:
        word = row.text(self.column).casefold()
        if word in _SAYS:
            return _SAYS[word]
        if self.inverted:
            # People mark the run-outs, and leave the other cells empty.
            return not word or not (fold(word) in _TICKS or answer(row, self.column))
        if _RUNOUT.search(fold(self.column)):
            raise row.error(f"in '{self.column}', 1 would be read as a failure. Use --runout-column instead.")
        return answer(row, self.column)


def refuse_unread_marks(table: Table, used: Iterable[str], crack_column: str | None) -> None:
    """Stop at an unused column that may mark run-outs.

    In a calibration table an empty `crack_column` marks them, so only the rows with a life are in doubt.
    """
    rows = [row for row in table.rows if not crack_column or row.optional_text(crack_column)]
    for column in table.others(used):
        cells = {fold(row.text(column)) for row in rows}
        filled, varies = cells - {""}, len(cells) > 1
        if not filled or _repeats_stress(table, column):
            continue
        inverted = bool(_RUNOUT.search(fold(column)))
        named = inverted or bool(_OUTCOME.search(fold(column)))
        if crack_column:
            doubtful = named and (varies or filled <= (YES if inverted else NO))
            doubtful = doubtful and not filled <= _IMAGE_STATUSES
        else:
            doubtful = named or (varies and filled <= _MARKS)
        if doubtful or any(map(_RUNOUT.search, filled)):
            raise InputError(
                f"{table.name}: has no column 'failed', but '{column}' may mark run-outs. Name it with "
                "--failed-column if 1 is a failure, or with --runout-column if 1 is a run-out. "
                "If it marks none, add --all-failed."
            )


def _repeats_stress(table: Table, column: str) -> bool:
    """In tables of composites, a residual strength equal to the stress says that the specimen failed."""
    stresses = [name for name in table.columns if fold(name).startswith("stress")]
    return fold(column).startswith("residual strength") and any(
        all(row.text(column) == row.text(stress) for row in table.rows) for stress in stresses
    )
