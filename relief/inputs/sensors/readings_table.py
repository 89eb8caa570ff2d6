"""Opens a table of readings in any of its layouts, and guards against averaging a history."""

import re
from collections.abc import Mapping
from pathlib import Path

from relief.errors import InputError
from relief.inputs.account import entered, is_ours, is_row_number
from relief.inputs.columns import ALIASES, MEASURED, SURFACE_FEATURES, sensor_rows
from relief.inputs.sensors.wide import by_field_or_count, by_sensor
from relief.inputs.tidy import read_filled
from relief.io.tables import MissingColumnError, Table, quoted

_EMPTY = "has column names but no readings"
_COUNT_OR_DATE = re.compile(r"[Nn~≈]?\W*[0-9]")


def read_readings(
    path: Path, needs_d: bool = True, aliases: Mapping[str, str] = ALIASES, data: bytes | None = None
) -> Table:
    """A table with a row for each field. Columns of unknown names are taken for D only if one `needs_d`."""
    try:
        table = read_filled(path, ("sensor",), aliases, _EMPTY, of_sensors=True, data=data)
    except MissingColumnError as no_sensor:
        try:
            long = by_sensor(read_filled(path, ("cycles",), aliases, _EMPTY, data=data)) if needs_d else None
        except MissingColumnError:
            long = None
        if long is None:
            raise no_sensor from None
        return entered(long)
    return entered(by_field_or_count(table)) if needs_d else table


def refuse_hidden_counts(table: Table) -> None:
    """Stop if rows without a count would be averaged, while an unread column may hold their counts.

    To be called once the rows have been read.
    """
    if is_ours(table):
        return
    measured = [place.index for name in (*MEASURED, *SURFACE_FEATURES) if (place := table.place(name))]
    unread = {
        i: name for i, name in table.unread().items() if i not in measured and not is_row_number(table, i)
    }
    for sensor, rows in sensor_rows(table).items():
        averaged = [row for row in rows if row.count("cycles") is None]
        cells = {index: {row.cell(index) for row in averaged} for index in unread}
        suspects = [
            unread[i] for i, own in cells.items() if len(own) > 1 and any(map(_COUNT_OR_DATE.match, own))
        ]
        if suspects:
            raise InputError(
                f"{table.name}, row {averaged[1].line}: the readings of {sensor} have no count of cycles, "
                f"but differ in {quoted(suspects)}, so they are not averaged. If that is the count, name it "
                "'cycles', with any unit, as in 'cycles, thousands'. If it is not, give the counts in a "
                "column 'cycles'. Only if the rows are fields of one inspection, name it 'field'."
            )
