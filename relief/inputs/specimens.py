"""Reads a lab's fatigue tests: the readings of each specimen, and its life."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from relief.errors import InputError
from relief.grouping import group
from relief.inputs.columns import ALIASES, LIFE, MEASURED, SURVIVED, sensor_key, sensor_name, sensor_rows
from relief.inputs.readings import row_reader
from relief.inputs.records import WITNESS_K, Reading
from relief.inputs.runouts import specimen_life
from relief.io.tables import Row, read_table
from relief.notes import Effect, effect_of, of_measuring


class TypedSpecimen(NamedTuple):
    """A specimen with the reading of each of its rows. If it has not `cracked`, its `life` is a run-out."""

    name: str
    readings: list[Reading]
    life: float
    cracked: bool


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
    table = read_table(readings, required=("sensor", "cycles", *features), aliases=ALIASES)
    if lives is None and not table.has(LIFE):
        raise InputError(f"{readings}: has no column {LIFE}. Add it, or give a table of lives with --lives.")
    source = table if lives is None else read_table(lives, required=("sensor", LIFE), aliases=ALIASES)
    sensors, read = sensor_rows(table), row_reader(table)
    life_rows = group(source.rows, lambda row: sensor_key(sensor_name(row)))
    if unlisted := [name for name in sensors if sensor_key(name) not in life_rows]:
        raise InputError(
            f"{lives}: has no row for {', '.join(unlisted[:5])}. List every specimen, with {LIFE} empty "
            "for one that did not crack."
        )
    specimens, warnings = [], []
    for name, rows in sensors.items():
        life = specimen_life(name, life_rows.pop(sensor_key(name)), [_cycles(row) for row in rows])
        specimens.append(TypedSpecimen(name, [read(row, (*features, WITNESS_K)) for row in rows], *life))
    if unread := [sensor_name(rows[0]) for rows in life_rows.values()]:
        warnings.append(f"There are no readings of {', '.join(unread[:5])}.")
    if flagged := sum(map(_is_doubtful, table.rows)):
        warnings.append(f"{flagged} readings come from images with quality flags. Check them in the report.")
    return specimens, warnings


def _cycles(row: Row) -> float:
    if (cycles := row.count("cycles")) is None:
        raise row.error("the cycle count is empty. A calibration needs it in every row.")
    return cycles


def _is_doubtful(row: Row) -> bool:
    """Whether `analyze` doubted the reading itself, and not only the estimate made from it."""
    return any(of_measuring(flag) and effect_of(flag) > Effect.INFORMS for flag in row.text("flags").split())
