"""Reads a lab's fatigue tests: the readings of each specimen, and its life."""

from collections.abc import Callable, Sequence
from pathlib import Path

from relief.batch.definitions import definition_reader
from relief.batch.readings import row_reading
from relief.errors import InputError
from relief.grouping import group
from relief.inputs.columns import ALIASES, sensor_key, sensor_name, sensor_names
from relief.inputs.records import WITNESS_K, Reading
from relief.io.tables import Row, Table, read_table
from relief.life.calibration.data import Specimen
from relief.life.fields import combine
from relief.life.witness import as_seen

LIFE, SURVIVED = "cycles_to_crack", "cycles_survived"
# Flags by which `analyze` doubts the reading itself.
_DOUBTFUL = {
    "out_of_focus",
    "overexposed",
    "low_contrast",
    "uncertain",
    "maybe_dark_field",
    "unlike_series",
    "parallel_lines",
}


def feature_names(features: str | Sequence[str]) -> list[str]:
    """The names as readings have them, from a list or from text with commas."""
    typed = features.split(",") if isinstance(features, str) else features
    known = {name.casefold(): column for name, column in ALIASES.items()}
    known |= {column.casefold(): column for column in (*ALIASES.values(), "Dp", "Ds", "Dps")}
    names = list(dict.fromkeys(known.get(n.strip().casefold(), n.strip()) for n in typed if n.strip()))
    if not names or {"sensor", "cycles", LIFE, SURVIVED}.intersection(names):
        raise InputError(
            f"--features must name what was measured, such as D,Dps, and not sensor, cycles or {LIFE}. "
            "The cycle count is used by itself where it helps."
        )
    return names


def read_specimens(
    readings: Path, lives: Path | None, features: Sequence[str]
) -> tuple[list[Specimen], list[str]]:
    """Return the specimens and warnings. Lives come from the readings, or from a table of their own."""
    table = read_table(readings, required=("sensor", "cycles", *features), aliases=ALIASES)
    if lives is None and not table.has(LIFE):
        raise InputError(f"{readings}: has no column {LIFE}. Add it, or give a table of lives with --lives.")
    source = table if lives is None else read_table(lives, required=("sensor", LIFE), aliases=ALIASES)
    sensor_names(table)
    life_rows = group(source.rows, lambda row: sensor_key(sensor_name(row)))
    definition = definition_reader(table)

    def read(row: Row) -> Reading:
        return as_seen(row_reading(row, (*features, WITNESS_K), definition(row)))

    specimens, unlisted = [], []
    for name, rows in group(table.rows, sensor_name).items():
        if sensor_key(name) in life_rows:
            specimens.append(_specimen(name, rows, life_rows.pop(sensor_key(name)), read))
        else:
            unlisted.append(name)
    if unlisted:
        raise InputError(
            f"{lives}: has no row for {', '.join(unlisted[:5])}. List every specimen, with {LIFE} empty "
            "for one that did not crack."
        )
    unread = [sensor_name(rows[0]) for rows in life_rows.values()]
    warnings = [f"There are no readings of {', '.join(unread[:5])}."] * bool(unread)
    return specimens, warnings + _flagged(table)


def _specimen(name: str, rows: list[Row], life_rows: list[Row], read: Callable[[Row], Reading]) -> Specimen:
    inspections = group(rows, lambda row: row.count("cycles"))
    if None in inspections:
        raise inspections[None][0].error("the cycle count is empty. A calibration needs it in every row.")
    readings = tuple(
        combine(name, cycles, [read(row) for row in same]) for cycles, same in inspections.items()
    )
    return Specimen(name, readings, *specimen_life(name, life_rows, [r.cycles or 0.0 for r in readings]))


def specimen_life(name: str, life_rows: list[Row], read_at: Sequence[float]) -> tuple[float, bool]:
    """The cycles that a specimen lasted, and whether it cracked. `read_at` are the cycles of its readings."""
    life = _one_value(life_rows, LIFE)
    if life is None:
        return max([_one_value(life_rows, SURVIVED) or 0.0, *read_at]), False
    if life < min(filter(None, read_at), default=0):
        raise life_rows[0].error(
            f"{name} cracked at {life:g}, before its first reading under load. Give {LIFE} in the unit of "
            "cycles, and leave it empty if the specimen did not crack."
        )
    return life, True


def _one_value(rows: list[Row], column: str) -> float | None:
    """A specimen's life may be typed in one of its rows, or in all."""
    values = {value: row for row in rows if (value := row.count(column)) is not None}
    if len(values) > 1:
        first, second, *_ = values
        raise values[second].error(f"{column} is {second:g}, but {first:g} in another row of this specimen.")
    return next(iter(values), None)


def _flagged(table: Table) -> list[str]:
    count = sum(not _DOUBTFUL.isdisjoint(row.text("flags").split()) for row in table.rows)
    return [f"{count} readings come from images with quality flags. Check them in the report."] * bool(count)
