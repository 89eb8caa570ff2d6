"""The sheets of a workbook, as the text that a CSV saved from them would hold."""

import io
from typing import Any

from relief.errors import InputError, ReliefError
from relief.io.tables.delimited import Record, clean
from relief.io.tables.hidden import Hidden
from relief.io.tables.numerals import Stored, Unformatted
from relief.io.tables.xlsx_formats import Marks, cell_marks

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_sheets(data: bytes, name: str) -> tuple[dict[str, list[Record]], dict[str, Hidden]]:
    """The filled rows of each visible sheet of an XLSX, XLS or ODS file, and which rows are hidden."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        marks, hidden = cell_marks(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            sheet.name: _records(book.get_sheet_by_name(sheet.name), marks.get(sheet.name))
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        }, hidden
    except (ReliefError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is not an Exception
        raise InputError(
            f"{name}: cannot be read as a workbook; it may be damaged or have a password. "
            "Save it again as XLSX or CSV."
        ) from error


def _records(sheet: Any, marks: Marks | None) -> list[Record]:
    """`marks` is None if the formats of the cells are not known."""
    kind, marks = (Unformatted, {}) if marks is None else (Stored, marks)
    rows: dict[int, dict[int, str]] = {}
    for r, values in enumerate(sheet.to_python(skip_empty_area=False)):
        rows[r] = {
            c: _text(value, marks.get((r, c), ""), kind) for c, value in enumerate(values) if value != ""
        }
    for (r, c), mark in marks.items():
        if mark.startswith("#"):
            rows.setdefault(r, {})[c] = mark
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        # A cell merged downwards speaks for each filled row that it spans.
        for r in range(top + 1, min(bottom + 1, len(rows))):
            if rows.get(r):
                rows[r][left] = rows.get(top, {}).get(left, "")
    return [
        (r + 1, tuple(row.get(c, "") for c in range(max(row) + 1)))
        for r, row in sorted(rows.items())
        if any(row.values())
    ]


def _text(value: object, mark: str, kind: type[Stored]) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return clean(str(value))
    if mark == "%":
        return f"{value * 100:.15g}%"
    # Specimen 1.10 is not specimen 1.1.
    shown = f"{value:.{len(mark.partition('.')[2])}f}"
    if "." in mark and value % 1 and float(shown) == value:
        return kind(shown)
    # Excel keeps 15 digits; the rest is binary noise.
    return kind(f"{value:.15g}".zfill(len(mark) if mark.isdigit() else 0))
