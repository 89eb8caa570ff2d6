"""Turns rows that a script holds into a table, so that they are read by the same rules as a file."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from relief.errors import InputError

Rows = Iterable[Mapping[str, Any]]
NAME = "the rows in memory"


def as_csv(rows: Rows) -> bytes:
    """`rows` are mappings from column to value, or a table that has `to_dict`, as pandas' does."""
    try:
        records = [dict(row) for row in (rows.to_dict("records") if hasattr(rows, "to_dict") else rows)]
    except (TypeError, ValueError) as error:
        example = '[{"sensor": "A", "cycles": 20000, "D": 0.1}]'
        raise InputError(f"The readings must be a file, or a list of rows such as {example}.") from error
    if not records:
        raise InputError("The list of readings is empty.")
    columns = list(dict.fromkeys(name for record in records for name in record))
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerows([columns, *([_cell(record.get(name)) for name in columns] for record in records)])
    return f"sep=,\r\n{text.getvalue()}".encode("utf-8", "replace")


def _cell(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, Real):
        return "" if value is None else str(value)
    number = float(value)
    return "" if math.isnan(number) else str(int(number)) if number.is_integer() else repr(number)
