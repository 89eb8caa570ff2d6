"""Leaves out the rows that sum up others: totals, means and the like."""

import re
from dataclasses import replace
from statistics import stdev

from relief.inputs.vocabulary import words_for
from relief.io.tables import Row, Table
from relief.io.tables.headers import plain, split_unit
from relief.io.tables.numerals import parse_number

TOTALS = words_for("total") - {plain("σ")}  # which is a stress, though a capital one is a sum
SUMMARIES = TOTALS | words_for("statistic")
SHORT = words_for("short_statistic")
_FOLLOWERS = words_for("after_statistic")
ROUNDING = 0.02  # of a statistic that is typed with two digits
LISTED = 6


def without_summaries(table: Table, totals_only: bool = False) -> Table:
    """The table without them, and with a note. Among loads, "mean" and "max" may be data: `totals_only`."""
    words = TOTALS if totals_only else SUMMARIES | SHORT
    sensor, cycles = (place.index if (place := table.place(name)) else None for name in ("sensor", "cycles"))
    keys = [place.index for name in ("sensor", "cycles", "field", "file") if (place := table.place(name))]
    labels: dict[int, str] = {}
    named, visits = set(map(plain, table.columns)), set[tuple[str, str]]()
    for row in table.rows:
        cells = [next(filter(None, row.cells), ""), *map(row.cell, keys)]
        label = next((cell for cell in cells if _is_label(cell, words, named)), None)
        name, count = ("" if index is None else row.cell(index) for index in (sensor, cycles))
        # A sensor's row "mean" is its only reading, unless its fields stand above.
        if label and (name in ("", label) or (name, count) in visits or (not count and plain(name) in named)):
            labels[row.line] = label
        elif sensor is not None:
            named.add(plain(name))
            visits |= {(name, count), (name, label or "")}
    if not labels:
        return table
    kept = [row for row in table.rows if row.line not in labels]
    if len(kinds := set(map(plain, labels.values()))) == 1 and kinds <= SHORT:
        labels = {r.line: labels[r.line] for r in table.rows if r.line in labels and _sums_up(r, kept)}
    if not labels or not kept:
        return table
    listed = ", ".join([f"{line} ('{label}')" for line, label in labels.items()][:LISTED])
    note = f"{table.name}: rows skipped as summaries: {listed}{', ...' if len(labels) > LISTED else ''}."
    left = table.rebuilt((row.line, row.cells) for row in table.rows if row.line not in labels)
    return replace(left, notes=(*table.notes, note))


def _is_label(cell: str, words: frozenset[str], named: set[str]) -> bool:
    """As "Mean", "Mean value" or "S1 mean" are, but not "Mean wing". `named` are columns and sensors."""
    if not cell or (cell[-1].isdigit() and cell[0].isdigit()):
        return False
    label = plain(split_unit(cell)[0])
    if label in words:
        return True
    first, _, rest = label.partition(" ")
    start, _, last = label.rpartition(" ")
    if first in words - SHORT and (rest in named or re.split(r"\W", rest)[0] in _FOLLOWERS):
        return True
    return bool(start) and last in words - SHORT and start in named


def _sums_up(row: Row, data: list[Row]) -> bool:
    """Whether a lone "SD" or "Max" is that statistic of the other rows, and so no specimen's name."""
    has_number = False
    for index, cell in enumerate(row.cells):
        values = [value for other in data if (value := parse_number(other.cell(index))) is not None]
        if (own := parse_number(cell)) is None or len(values) < 2:
            continue
        is_scatter = abs(own - stdev(values)) <= ROUNDING * abs(own)
        if not is_scatter and own not in (min(values), max(values), len(values)):
            return False
        has_number = True
    return has_number
