"""What calamine does not tell of an ODS cell: that it is a percentage, or shown with added zeros."""

import re
from xml.etree.ElementTree import Element

from relief.io.tables.hidden import ODS_TABLE
from relief.io.tables.limits import check_rectangle

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
MAX_REPEATS = 10_000  # only empty cells are repeated further, to the edge of the sheet


def ods_marks(content: Element, name: str) -> dict[str, dict[tuple[int, int], str]]:
    """The marked cells of each sheet of `content.xml`, in the form that XLSX gives."""
    return {
        sheet.get(f"{ODS_TABLE}name", ""): _sheet_marks(sheet, name)
        for sheet in content.iter(f"{ODS_TABLE}table")
    }


def _sheet_marks(sheet: Element, name: str) -> dict[tuple[int, int], str]:
    marks, r, columns = dict[tuple[int, int], str](), 0, 0
    for row in sheet.iter(f"{ODS_TABLE}table-row"):
        height, c = int(row.get(f"{ODS_TABLE}number-rows-repeated", 1)), 0
        for cell in row:
            width = int(cell.get(f"{ODS_TABLE}number-columns-repeated", 1))
            if len(cell) or cell.get(f"{_OFFICE}value-type"):
                columns = max(columns, c + width)
                check_rectangle(r + height, columns, name)
            if (mark := _mark(cell)) and height * width <= MAX_REPEATS:
                marks.update({(r + y, c + x): mark for y in range(height) for x in range(width)})
            c += width
        r += height
    return marks


def _mark(cell: Element) -> str:
    kind, shown = cell.get(f"{_OFFICE}value-type"), "".join(cell.itertext()).strip()
    if kind == "percentage":
        return "%"
    is_padded = kind == "float" and re.fullmatch(r"0[0-9]+|[0-9]+[.,][0-9]*0", shown)
    return re.sub("[0-9]", "0", shown).replace(",", ".") if is_padded else ""
