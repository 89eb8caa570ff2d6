"""Reads a manifest: a table that says which sensor and cycle count each file has."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from relief.batch.find.naming import identify
from relief.batch.find.plan import Entry
from relief.errors import InputError
from relief.inputs.columns import (
    ALIASES,
    MEASURED,
    check_columns,
    condition_columns,
    numbers,
    sensor_key,
    sensor_names,
)
from relief.inputs.witnesses import amplifications
from relief.io.tables import Row, Table, read_table


def read_manifest(path: Path, folder: Path, files: Sequence[str]) -> list[Entry]:
    """Return an entry for each row. A row whose file is absent keeps its path, and so fails by name."""
    table = read_table(path, required=("file", "sensor", "cycles"), aliases=ALIASES)
    if not table.rows:
        raise InputError(f"{table.name}: has column names but lists no files.")
    check_columns(table)
    features, notes = condition_columns(table), _ignored_measurements(table)
    index = defaultdict(list)
    for file in files:
        for key in {_key(file), _key(file.rpartition("/")[2])}:
            index[key].append(file)
    entries: dict[str, Entry] = {}
    sensors = sensor_names(table)
    witnesses = amplifications(table, sensors)
    for row, sensor in zip(table.rows, sensors, strict=True):
        file = _match_file(row, folder, index)
        if file in entries:
            raise row.error(f'"{file}" is listed twice. Keep one row for each file.')
        pixel_size_um = row.number("pixel_size_um")
        if pixel_size_um is not None and pixel_size_um <= 0:
            raise row.error("the pixel size must be above 0 µm.")
        entries[file] = Entry(
            file,
            sensor,
            row.count("cycles"),
            field_name=row.optional_text("field") or identify(file).field,
            conditions=numbers(row, features) | witnesses.get(sensor, {}),
            model=model_beside(path, row.optional_text("model")),
            pixel_size_um=pixel_size_um,
            notes=notes,
        )
    _check_unlisted(table, entries, files)
    return list(entries.values())


def _ignored_measurements(table: Table) -> tuple[tuple[str, str], ...]:
    typed = [name for name in MEASURED if any(row.optional_text(name) for row in table.rows)]
    text = (
        f"The manifest's values of {', '.join(typed)} were not used: these are measured from the image. "
        "Remove them, or give the table to `relief life`."
    )
    return (("manifest_values_ignored", text),) if typed else ()


def _check_unlisted(table: Table, entries: dict[str, Entry], files: Sequence[str]) -> None:
    """A file that the manifest leaves out is grouped by its path, which may spell the sensor otherwise."""
    listed = {sensor_key(entry.sensor): entry.sensor for entry in entries.values()}
    for file in files:
        sensor = None if file in entries else identify(file).sensor
        if sensor and (typed := listed.get(sensor_key(sensor), sensor)) != sensor:
            raise InputError(
                f"{table.name}: has the sensor '{typed}', but the unlisted file {file} belongs to "
                f"'{sensor}'. Spell them alike, or list the file."
            )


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
    matches = index.get(_key(typed), [])
    if typed in matches or not matches:
        return typed
    if len(matches) > 1:
        raise row.error(f'"{typed}" could be {matches[0]} or {matches[1]}. Give its folder too.')
    return matches[0]
