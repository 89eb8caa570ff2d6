"""Reads a lab's fatigue tests: the readings of each specimen, and its life."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from relief.errors import InputError
from relief.grouping import group
from relief.inputs.columns import ALIASES, LIFE, MEASURED, SURVIVED, sensor_key, sensor_name, sensor_rows
from relief.inputs.records import WITNESS_K, Reading
from relief.inputs.runouts import (
    FailureColumn,
    cycles_survived,
    marked_as_failed,
    own_failure_columns,
    refuse_unread_marks,
    specimen_life,
)
from relief.inputs.sensors.readings import row_reader
from relief.inputs.sensors.readings_table import read_readings
from relief.inputs.sensors.sightings import CRACK, check_life, first_crack, sighting_columns, sightings
from relief.inputs.tidy import read_filled
from relief.inputs.vocabulary import aliases
from relief.io.tables import MissingColumnError, Row, Table
from relief.notes import Effect, Flag, effect_of, of_measuring

_ALIASES = ALIASES | aliases("outcomes")
_LIFE_ALIASES = aliases("specimen_lives") | _ALIASES
# Read for another purpose, or filled by the program with names and sentences, in which any word may occur.
_NO_MARKS = (
    "sensor",
    "cycles",
    LIFE,
    SURVIVED,
    "file",
    "worst_field",
    "model",
    "verdict",
    "flags",
    "message",
)
_RENAME_IT = "Name it 'failed' if 1 is a failure, or 'runout' if 1 is a run-out. If it marks none, remove it."


class TypedSpecimen(NamedTuple):
    """A specimen with the reading of each of its rows. If it has not `cracked`, its `life` is a run-out.

    With `sound_at`, the crack was only found at `life`, and came at some time after that count.
    """

    name: str
    readings: list[Reading]
    life: float
    cracked: bool
    sound_at: float | None = None


class _Log(NamedTuple):
    """A table's rows by `sensor_key`, and its columns that tell how the tests ended."""

    rows: dict[str, list[Row]]
    marks: list[FailureColumn]
    sighting_columns: list[str]


def feature_names(features: str | Sequence[str]) -> list[str]:
    """The names as readings have them, from a list or from text with commas."""
    typed = features.split(",") if isinstance(features, str) else features
    known = {name.casefold(): ALIASES.get(name, name) for name in (*ALIASES, *MEASURED)}
    names = list(dict.fromkeys(known.get(n.strip().casefold(), n.strip()) for n in typed if n.strip()))
    if not names or {"sensor", "cycles", LIFE, SURVIVED}.intersection(names):
        raise InputError(
            f"--features must name what was measured, such as D,Dps, and not sensor, cycles or {LIFE}. "
            "The cycle count is used by itself where it helps."
        )
    return names


def read_specimens(
    readings: Path, lives: Path | None, features: Sequence[str]
) -> tuple[list[TypedSpecimen], list[str]]:
    """Return the specimens and warnings. Lives come from the readings, or from a table of their own."""
    table = _read_readings(readings, features)
    logs = [_log(table, features)]
    if lives is not None:
        logs.append(_log(_read_lives(lives), ()))
    elif not table.has(LIFE) and not logs[0].sighting_columns:
        raise InputError(
            f"{readings}: has no column {LIFE} or {CRACK}. Add one, or give a table of lives with --lives."
        )
    sensors, read = sensor_rows(table), row_reader(table)
    if unlisted := [name for name in sensors if sensor_key(name) not in logs[-1].rows]:
        raise InputError(
            f"{lives}: has no row for {', '.join(unlisted[:5])}. List every specimen, with {LIFE} empty "
            "for one that did not crack."
        )
    specimens, warnings = [], []
    for name, rows in sensors.items():
        ending = _ending(name, logs)
        specimens.append(TypedSpecimen(name, [read(row, (*features, WITNESS_K)) for row in rows], *ending))
    if unread := [sensor_name(rows[0]) for key, rows in logs[-1].rows.items() if key not in logs[0].rows]:
        warnings.append(f"There are no readings of {', '.join(unread[:5])}.")
    if flagged := sum(map(_is_doubtful, table.rows)):
        warnings.append(f"{flagged} readings come from images with quality flags. Check them in the report.")
    return specimens, warnings


def _read_readings(file: Path, features: Sequence[str]) -> Table:
    """In the long form, or with a column of D for each sensor or field."""
    required = ("sensor", "cycles", *features)
    try:
        return read_filled(file, required, _ALIASES, of_sensors=True)
    except MissingColumnError:
        with suppress(InputError):
            if all(map((table := read_readings(file, aliases=_ALIASES)).has, required)):
                return table
        raise


def _read_lives(file: Path) -> Table:
    """A table of lives, or else one of inspections that say whether there was a crack."""
    with suppress(InputError):  # the table is then read again, for the usual error
        return read_filled(file, ("sensor", "cycles", CRACK), _ALIASES, of_sensors=True)
    return read_filled(file, ("sensor", LIFE), _LIFE_ALIASES)


def _log(table: Table, features: Sequence[str]) -> _Log:
    marks = own_failure_columns(table)
    columns = sighting_columns(table, features) if table.has("cycles") else []
    if table.has(CRACK) and not table.has("cycles"):  # said of the whole test, not of an inspection
        marks.append(FailureColumn(CRACK))
    if not marks:
        # Where a table gives no lives, any of its rows may belong to a specimen that is taken for cracked.
        in_doubt = LIFE if table.has(LIFE) else "sensor"
        refuse_unread_marks(table, (*_NO_MARKS, *features, *columns), in_doubt, _RENAME_IT)
    return _Log(group(table.rows, lambda row: sensor_key(sensor_name(row))), marks, columns)


def _ending(name: str, logs: list[_Log]) -> tuple[float, bool, float | None]:
    """A specimen's `life`, `cracked` and `sound_at`. The first log has readings, and the last lives."""
    key = sensor_key(name)
    seen = sightings(logs[0].rows[key], logs[0].sighting_columns)
    for log in logs[1:]:
        seen += sightings(log.rows[key], log.sighting_columns) if log.sighting_columns else []
    rows, found = logs[-1].rows[key], first_crack(name, seen)
    life, is_exact = specimen_life(name, rows, [sighting.cycles for sighting in seen])
    has_life = is_exact or found is not None
    said = {marked_as_failed(name, log.rows[key], marks, has_life) for log in logs for marks in log.marks}
    if len(said) > 1:
        raise rows[0].error(f"the columns that mark run-outs do not agree on whether {name} cracked.")
    if found and (False in said or (not is_exact and cycles_survived(rows) > found.cycles)):
        raise found.row.error(
            f"{name} has a crack here, but is also given as a run-out. Correct one of the two."
        )
    if False in said or not has_life:
        return life, False, None
    if is_exact or found is None:
        check_life(name, life, seen)
        return life, True, None
    # People mark the inspection that found the crack, and leave the cells before it empty.
    counts = (cycles_survived(rows), *(sighting.cycles for sighting in seen))
    return found.cycles, True, max((count for count in counts if count < found.cycles), default=0.0)


def _is_doubtful(row: Row) -> bool:
    """Whether `analyze` doubted the reading itself, and not only the estimate made from it."""
    flags = set(row.text("flags").split()) - {Flag.UNLIKE_MODEL}  # that model is being replaced
    return any(of_measuring(flag) and effect_of(flag) > Effect.INFORMS for flag in flags)
