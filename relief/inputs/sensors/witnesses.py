"""Reads which sensors are witnesses, and a lab's own pairs of lives."""

from pathlib import Path
from statistics import linear_regression
from typing import Any

from relief.errors import InputError
from relief.inputs.cells import yes_or_no
from relief.inputs.groups import count_column, repeated
from relief.inputs.records import WITNESS_K
from relief.inputs.tidy import read_filled
from relief.io.tables import Row

FEWEST_PAIRS = 4  # a line through fewer leaves next to nothing to judge its scatter by
LONGEST_LIFE = 1e12  # beyond any fatigue test


def amplification(sensor: str, rows: list[Row]) -> dict[str, float]:
    """The feature that marks a witness, if this sensor is one. K in one of its rows will do."""
    found: dict[str, float] = {}
    for row in rows:
        if (k := row.number(WITNESS_K)) is None:
            continue
        if k <= 0:
            raise row.error(f"K is {k:g}. Give a witness a K above 0; leave it empty for other sensors.")
        if (first := found.setdefault(WITNESS_K, k)) != k:
            raise row.error(f"sensor {sensor} has two values of K, {first:g} and {k:g}. Keep one.")
    for row in rows:
        mark = row.optional_text("witness")
        denied = yes_or_no(mark) is False
        if denied and found:
            raise row.error(f"sensor {sensor} is marked as no witness, but has a K. Remove one of the two.")
        if not found and ((mark and not denied) or row.optional_text("life_of") == "witness"):
            raise row.error(f"sensor {sensor} is a witness. Give its amplification in a column {WITNESS_K}.")
    return found


def read_pairs(path: Path) -> dict[str, Any]:
    """The columns of a table with a row for each test of a witness and its structure, and the file's name."""
    table = read_filled(
        path, ("sensor_life", "structure_life"), {}, f"has no pairs. Give at least {FEWEST_PAIRS}"
    )
    rows = repeated(table.rows, table.rows, count_column(table))
    lives = [(_life(row, "sensor_life"), _life(row, "structure_life")) for row in rows]
    if (count := len(set(lives))) < FEWEST_PAIRS:
        raise InputError(f"{table.name}: has {count} different pairs. Give at least {FEWEST_PAIRS}.")
    sensor_life, structure_life = zip(*lives, strict=True)
    if len(set(sensor_life)) == 1 or linear_regression(sensor_life, structure_life).slope <= 0:
        raise InputError(
            f"{table.name}: the structure's life does not rise with the sensor's, so one cannot be told "
            "from the other. Check the rows, or add tests."
        )
    breaks = tuple(_life(row, "sensor_break") for row in rows if table.has("sensor_break"))
    if breaks and (len(set(breaks)) == 1 or linear_regression(breaks, structure_life).slope <= 0):
        raise InputError(
            f"{table.name}: the structure's life does not rise with sensor_break. Check that column."
        )
    return {
        "sensor_life": sensor_life,
        "structure_life": structure_life,
        "sensor_break": breaks,
        "file": path.name,
    }


def _life(row: Row, column: str) -> float:
    life = row.count(column)
    if life is None or not 1 <= life <= LONGEST_LIFE:
        raise row.error(f"{column} is empty or impossible. Give both lives, in cycles or flights.")
    return life
