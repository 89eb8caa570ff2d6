"""Reads a manifest: a table that says which sensor and cycle count each file has."""

import datetime
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from relief.inputs.cells import row_numbers
from relief.inputs.columns import (
    ALIASES,
    MEASURED,
    check_columns,
    condition_columns,
    sensor_name,
    sensor_rows,
)
from relief.inputs.sensors.count_units import unit_of_row
from relief.inputs.sensors.readings import seen_in
from relief.inputs.sensors.whereabouts import key_of, read_whereabouts
from relief.inputs.sensors.witnesses import amplification
from relief.inputs.tidy import read_filled
from relief.io.tables import Row, Table
from relief.notes import Flag, Note

_WITHOUT_SUFFIX = "/"  # starts the key of a name without its extension, as no relative path does


@dataclass(frozen=True)
class ListedFile:
    """What a manifest says of one file. `conditions` are its numbers, by column."""

    sensor: str
    cycles: float | None
    field_name: str
    conditions: dict[str, float]
    model: str | None
    pixel_size_um: float | None
    notes: tuple[Note, ...]
    seen: dict[str, Any]
    date: datetime.date | None = None
    mounting: dict[str, Any] = field(default_factory=dict)


def read_manifest(path: Path, folder: Path, files: Sequence[str]) -> dict[str, ListedFile]:
    """The rows by the one of `files` that each names, or by the path as typed if it names none."""
    table = read_filled(
        path, ("file", "sensor", "cycles"), ALIASES, "has column names but lists no files", of_sensors=True
    )
    check_columns(table)
    features, notes = condition_columns(table), _ignored_measurements(table)
    features = [name for name in features if name != "structure"]  # it may be named by a number
    index = defaultdict(list)
    for file in files:
        for key in {_key(file), _key(file.rpartition("/")[2])}:
            index[key].append(file)
            index[_WITHOUT_SUFFIX + key.rpartition(".")[0]].append(file)
    witnesses = {sensor: amplification(sensor, rows) for sensor, rows in sensor_rows(table).items()}
    listed: dict[str, ListedFile] = {}
    for row in table.rows:
        file, sensor = _match_file(row, folder, index), sensor_name(row)
        if file in listed:
            raise row.error(f'"{file}" is listed twice. Keep one row for each file.')
        pixel_size_um = row.number("pixel_size_um")
        if pixel_size_um is not None and not 1e-6 <= pixel_size_um <= 1e6:
            raise row.error("the pixel size must be above 0 µm, such as 0.4.")
        conditions = row_numbers(row, features) | witnesses[sensor]
        model = model_beside(path, row.optional_text("model"))
        listed[file] = ListedFile(
            sensor,
            row.count("cycles"),
            row.optional_text("field"),
            conditions,
            model,
            pixel_size_um,
            notes,
            seen_in(row) | ({"unit": unit} if (unit := unit_of_row(row, table)) else {}),
        )
    whereabouts, _ = read_whereabouts(table)
    for file, row in zip(listed, table.rows, strict=True):
        mounting = {name: value for name, value in whereabouts[key_of(row)].items() if value}
        listed[file] = replace(listed[file], date=mounting.pop("date", None), mounting=mounting)
    return listed


def _ignored_measurements(table: Table) -> tuple[Note, ...]:
    typed = [name for name in MEASURED if any(row.optional_text(name) for row in table.rows)]
    text = f"The manifest's values of {', '.join(typed)} were not used: these are measured from the image."
    return (Flag.MANIFEST_VALUES_IGNORED.note(text),) if typed else ()


def model_beside(table: Path, name: str) -> str | None:
    """A model file named in a table is looked for beside that table first."""
    beside = table.parent / name.replace("\\", "/")
    return str(beside) if name.lower().endswith(".toml") and beside.is_file() else name or None


def _key(file: str) -> str:
    """Windows users expect neither case nor the form of `й` to matter."""
    return unicodedata.normalize("NFC", file).casefold()


def _match_file(row: Row, folder: Path, index: dict[str, list[str]]) -> str:
    typed = row.text("file").replace("\\", "/").removeprefix("./")
    typed = typed.removeprefix(f"{folder.resolve().as_posix()}/")
    if not typed:
        raise row.error("the file is empty. Name the file, relative to the study folder.")
    if typed.startswith("/") or ":/" in typed or ".." in typed.split("/"):
        raise row.error(f'"{typed}" is outside {folder}. Give the path relative to that folder.')
    matches = index.get(_key(typed)) or index.get(_WITHOUT_SUFFIX + _key(typed), [])
    if typed in matches or not matches:
        return typed
    if len(matches) > 1:
        raise row.error(
            f'"{typed}" could be {matches[0]} or {matches[1]}. Give its folder and its extension.'
        )
    return matches[0]
