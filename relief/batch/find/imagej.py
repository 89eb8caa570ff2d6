"""Reads ImageJ's Results and Summary tables as they are saved, taking sensor and count from the names."""

import re
from pathlib import Path

from relief.batch.find.plan import plan_entries
from relief.errors import InputError
from relief.inputs.account import entered
from relief.inputs.columns import ALIASES
from relief.inputs.sensors.count_units import unit_in_name
from relief.inputs.sensors.readings_table import read_readings
from relief.io.images import IMAGE_SUFFIXES
from relief.io.tables import MissingColumnError, Row, Table, read_table
from relief.io.tables.numerals import Stored

AREA = "%Area"
_SUMMARY_ROWS = ("Mean", "SD", "Min", "Max")
_MADE_FROM = re.compile(r"^(?:(?:Count )?Masks? of |Drawing of |Result of |DUP_)+")
# After the file's name may stand a selection, a slice or a channel.
_FILE = re.compile(rf".*?(?:{'|'.join(map(re.escape, IMAGE_SUFFIXES))})(?=$|[: ])|(?:\w:[\\/])?[^:]*", re.I)
_COLUMNS = ("file", "sensor", "cycles", "D", "D_definition", "unit")


def read_any_readings(path: Path, needs_d: bool, pattern: str | None) -> Table:
    """A table of readings in any layout, or one of ImageJ's. `pattern` is the recipe's, for names."""
    try:
        table = read_table(path, (AREA,), ALIASES)
    except InputError:
        return read_readings(path, needs_d)
    label = next((name for name in ("Label", "Slice") if table.has(name)), None)
    if label is None or table.has("sensor"):
        try:
            return read_readings(path, needs_d)
        except MissingColumnError:
            raise InputError(
                f"{path}: has no column Label, so its rows name no images. In ImageJ, tick Display label "
                "under Analyze, Set Measurements, and measure again."
            ) from None
    rows = [row for row in table.rows if row.text(label) not in _SUMMARY_ROWS]
    if not rows:
        raise InputError(f"{path}: has column names but no readings.")
    names = [_file_name(row, label) for row in rows]
    shares = [_share(row) for row in rows]
    if len(set(names)) < len(names) and min(shares) > 0.9:
        raise InputError(f"{path}: lists single particles. Save the Summary of Analyze Particles instead.")
    entries = {entry.file: entry for entry in plan_entries(list(dict.fromkeys(names)), pattern)}
    records = []
    for row, name, share in zip(rows, names, shares, strict=True):
        entry = entries[name]
        count = "" if entry.cycles is None else Stored(repr(entry.cycles))
        cells = name, entry.sensor, count, Stored(repr(share)), "dark_area", unit_in_name(name) or ""
        records.append((row.line, cells))
    return entered(table.rebuilt(records, _COLUMNS))


def _file_name(row: Row, label: str) -> str:
    found = _FILE.match(_MADE_FROM.sub("", row.text(label)))
    if not (found and (name := found[0].strip().replace("\\", "/"))):
        raise row.error(f"its {label} names no image.")
    # ImageJ drops the extension in some tables.
    return name if name.lower().endswith(tuple(IMAGE_SUFFIXES)) else f"{name}.tif"


def _share(row: Row) -> float:
    percent = row.number(AREA)
    if percent is None:
        raise row.error(f"its {AREA} is empty. Measure that image again, or remove the row.")
    return float(f"{percent / 100:.12g}")
