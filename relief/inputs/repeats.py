"""Fills in what people do not type twice: ditto marks, and a sensor that is named once for a block."""

import re
from itertools import pairwise

from relief.grouping import group
from relief.inputs.vocabulary import words_for
from relief.io.tables import Row, Table
from relief.io.tables.headers import plain

# Strokes or quotation marks, with or without dashes around them.
_MARK = re.compile(
    r"""[-–—−_\s]*(?:["«»„“”″〃＂↑^]{1,2}|['’′,/\\|]\s?['’′,/\\|]|(?<=[-–—])(?:/|II|ll)(?=[-–—]))[-–—−_\s]*"""
)
_WORDS = words_for("ditto")
_OF_A_BLOCK = ("stress_mpa", "R", "pixel_size_um", "model")


def with_dittos_filled(table: Table) -> Table:
    """Each ditto mark gives way to the cell above it."""
    dittos = {cell for cell in {cell for row in table.rows for cell in row.cells} if _is_ditto(cell)}
    if not dittos:
        return table
    records, above = [], dict[int, str]()
    for row in table.rows:
        for index, cell in enumerate(row.cells):
            if cell in dittos and index not in above and _MARK.fullmatch(cell):
                raise row.error(f"'{cell}' repeats the cell above, but there is none. Type the value.")
        cells = tuple(above.get(i, cell) if cell in dittos else cell for i, cell in enumerate(row.cells))
        # Below an empty cell, a mark repeats the emptiness; only a sensor's name holds for a block.
        sensor = table.place("sensor")
        above |= {i: cell for i, cell in enumerate(cells) if cell or sensor is None or i != sensor.index}
        records.append((row.line, cells))
    return table.rebuilt(records)


def with_blocks_filled(table: Table) -> Table:
    """A row without a sensor belongs to the one above, and has its loading unless it states another."""
    if (
        not table.has("sensor")
        or not table.rows[0].text("sensor")
        or all(r.text("sensor") for r in table.rows)
    ):
        return table
    blocks: list[list[Row]] = []
    for row in table.rows:
        if row.text("sensor"):
            blocks.append([])
        blocks[-1].append(row)
    carried = [place.index for name in ("sensor", "cycles", *_OF_A_BLOCK) if (place := table.place(name))]
    records = []
    for block in blocks:
        is_heading = len(block) > 1 and all(i in carried for i, cell in enumerate(block[0].cells) if cell)
        if table.has("cycles"):
            _check_counts(block, is_heading, has_fields=table.has("field"))
        above: dict[int, str] = {}
        for row in block:
            above |= {index: row.cell(index) for index in carried if row.cell(index)}
            width = max(len(row.cells), len(table.header.cells))
            if not (is_heading and row is block[0]):
                records.append((row.line, tuple(above.get(i, row.cell(i)) for i in range(width))))
    return table.rebuilt(records)


def _is_ditto(cell: str) -> bool:
    return not cell[:1].isdigit() and (
        bool(_MARK.fullmatch(cell)) or (plain(cell) in _WORDS and cell != "DO")
    )


def _check_counts(block: list[Row], is_heading: bool, has_fields: bool) -> None:
    """Refuse a block in which a name or a count seems to have been forgotten."""
    name = block[0].text("sensor")
    counted = [(count, row) for row in block if (count := row.count("cycles")) is not None]
    steps = [(after > before, row) for (before, _), (after, row) in pairwise(counted) if after != before]
    if turn := next((row for rises, row in steps if rises != steps[0][0]), None):
        raise turn.error(
            f"the sensor is empty, and the count starts again, so this may not be {name}. Name the sensor."
        )
    rows = block[1:] if is_heading and not block[0].text("cycles") else block
    lacking = [row for row in rows if not row.text("cycles") and not row.text("sensor")]
    # A count, too, may be typed once for its fields; then every count has several.
    visits = group(rows, lambda row: sum(other.line <= row.line for _, other in counted))
    if lacking and counted and (0 in visits or not (has_fields or min(map(len, visits.values())) > 1)):
        raise lacking[0].error(
            "the sensor and the count are empty. Fill them in, or remove the row if it is no reading."
        )
