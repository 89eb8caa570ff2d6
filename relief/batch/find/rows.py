"""Turns a row of readings into evidence. A row of our own results also brings its flags."""

import json
import math
from dataclasses import replace
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from relief.inputs.records import Field, FieldValue, Reading
from relief.io.tables import Row
from relief.life.checks.files import CRACKS
from relief.life.checks.reading import OF_THE_HISTORY
from relief.life.records import Verdict
from relief.notes import Flag, of_measuring

_OF_THE_RUN = (
    Flag.OUT_OF_DATE,
    Flag.OTHER_RECIPE,
    Flag.OLDER_NETWORK,
    Flag.CALMED_BY_EDIT,
    Flag.IMPOSSIBLE_VALUE,
    Flag.LOAD_CHANGED,
    Flag.OTHER_UNIT,
    Flag.OVERDUE,
)
_FLAGS = {flag.value: flag for flag in Flag}
_FIELD_VALUES = TypeAdapter(tuple[FieldValue, ...])
SAME_D = 1e-4  # the tables round far less than this


def fields_of_row(row: Row, reading: Reading, table: Path, is_empty: bool, is_alone: bool) -> list[Field]:
    """`is_empty` if the row has no measured value, and `is_alone` if it is its sensor's only row."""
    flags = [_FLAGS[word] for word in row.text("flags").split() if word in _FLAGS]
    source = row.optional_text("file") or f"{table.name}, row {row.line}"
    own = [
        flag
        for flag in flags
        if flag not in CRACKS
        and (
            of_measuring(flag)
            or flag in _OF_THE_RUN
            or (flag is Flag.RELIEF_AT_ZERO and (reading.cycles != 0 or is_empty))
            or (is_alone and flag in (*OF_THE_HISTORY, Flag.MIXED_DEFINITIONS))
        )
    ]
    notes = tuple(flag.note(f"The run that wrote this table flagged {flag}.") for flag in own)
    cracks = [flag for flag in flags if flag in CRACKS]
    field = Field(
        replace(reading, fields=_field_values(row, reading)),
        # A row of results without a value stands for an inspection that could not be measured.
        0.0 if is_empty and (notes or cracks) else 1.0,
        notes,
        place=row.optional_text("field") or "",
        source=source,
        unread_cycles=row.count("unread_cycles"),
        recorded=_recorded(row) if set(own) & set(OF_THE_HISTORY) else None,
    )
    bare, fields = Reading(reading.sensor, reading.cycles, {}), [field]
    for flag in cracks:
        files = (row.optional_text(f"{flag}_in") or source).split(" | ")
        fields += [Field(bare, 0.0, (flag.note(),), source=file) for file in files]
    return fields


def _field_values(row: Row, reading: Reading) -> tuple[FieldValue, ...]:
    """The single fields behind the row's D, unless someone has changed that D since."""
    try:
        values = _FIELD_VALUES.validate_python(json.loads(row.text("D_by_field") or "[]"))
    except (ValueError, ValidationError):
        raise row.error("the column 'D_by_field' cannot be read. Empty that cell.") from None
    if not values or not all(
        0 <= v.D <= 1 and 0 <= v.uncertainty < 1e3 and 0 < v.weight < 1e9 for v in values
    ):
        return ()
    mean = sum(value.D * value.weight for value in values) / sum(value.weight for value in values)
    return values if abs(mean - reading.features.get("D", math.inf)) < SAME_D else ()


def _recorded(row: Row) -> tuple[str, float] | None:
    verdict, due_at = row.text("verdict"), row.count("next_inspection_at")
    return (verdict, math.inf if due_at is None else due_at) if verdict in list(Verdict) else None
