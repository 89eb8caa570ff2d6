"""Reads which sensors are witnesses, and a lab's own pairs of lives."""

from collections.abc import Sequence
from pathlib import Path

from relief.errors import InputError
from relief.inputs.records import WITNESS_K
from relief.io.tables import Row, Table, read_table
from relief.io.tables.headers import fold
from relief.life.pairs import Pairs

FEWEST_PAIRS = 4  # a line through fewer leaves next to nothing to judge its scatter by
LONGEST_LIFE = 1e12  # beyond any fatigue test
_NO = {fold(word) for word in ("no", "n", "false", "0", "0.0", "нет", "ложь")}


def amplifications(table: Table, sensors: Sequence[str]) -> dict[str, dict[str, float]]:
    """The feature that marks each witness, by sensor. `sensors` names each row's; K in one row will do."""
    found: dict[str, float] = {}
    for row, sensor in zip(table.rows, sensors, strict=True):
        if (k := row.number(WITNESS_K)) is None:
            continue
        if k <= 0:
            raise row.error(f"K is {k:g}. Give a witness a K above 0; leave it empty for other sensors.")
        if found.setdefault(sensor, k) != k:
            raise row.error(f"sensor {sensor} has two values of K, {found[sensor]:g} and {k:g}. Keep one.")
    for row, sensor in zip(table.rows, sensors, strict=True):
        _check_mark(row, sensor, sensor in found)
    return {sensor: {WITNESS_K: k} for sensor, k in found.items()}


def _check_mark(row: Row, sensor: str, has_k: bool) -> None:
    mark = fold(row.optional_text("witness"))
    if mark in _NO and has_k:
        raise row.error(f"sensor {sensor} is marked as no witness, but has a K. Remove one of the two.")
    if not has_k and ((mark and mark not in _NO) or row.optional_text("life_of") == "witness"):
        raise row.error(f"sensor {sensor} is a witness. Give its amplification in a column {WITNESS_K}.")


def read_pairs(path: Path) -> Pairs:
    """Read a table with a row for each test of a witness and its structure."""
    table = read_table(path, required=("sensor_life", "structure_life"))
    lives = [(_life(row, "sensor_life"), _life(row, "structure_life")) for row in table.rows]
    if len(set(lives)) < FEWEST_PAIRS:
        raise InputError(
            f"{table.name}: has {len(set(lives))} different pairs. Give at least {FEWEST_PAIRS}."
        )
    pairs = Pairs(tuple(x for x, _ in lives), tuple(y for _, y in lives), path.name)
    if len(set(pairs.sensor_life)) == 1 or pairs.line()[0] <= 0:
        raise InputError(
            f"{table.name}: the structure's life does not rise with the sensor's, so one cannot be told "
            "from the other. Check the rows, or add tests."
        )
    return pairs


def _life(row: Row, column: str) -> float:
    life = row.count(column)
    if life is None or not 1 <= life <= LONGEST_LIFE:
        raise row.error(f"{column} is empty or impossible. Give both lives, in cycles or flights.")
    return life
