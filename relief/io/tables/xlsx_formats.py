"""What calamine does not tell of an XLSX cell: errors, uncomputed formulas, percent and zero padding."""

import io
import re
import zipfile
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from relief.io.tables.hidden import ODS_TABLE, Hidden, hidden_in_ods, hidden_in_xls, hidden_in_xlsx
from relief.io.tables.limits import check_archive, check_rectangle
from relief.io.tables.ods_formats import ods_marks

_BUILT_IN_FORMATS = {"2": "0.00", "9": "0%", "10": "0.00%"}
_ADDRESS = re.compile(r"([A-Z]+)([0-9]+)")

# By (row, column) from 0: "%", zeros to pad to, as "000" or "0.00", or an error text that starts with "#".
Marks = dict[tuple[int, int], str]


def cell_marks(data: bytes, name: str) -> tuple[dict[str, Marks], dict[str, Hidden]]:
    """The marked cells of each sheet, of which an XLS workbook has none, and its hidden rows."""
    if not data.startswith(b"PK"):
        return {}, hidden_in_xls(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_archive(archive, name)
        if "xl/workbook.xml" not in archive.namelist():
            content = _part(archive, "content.xml")
            sheets = content.iter(f"{ODS_TABLE}table")
            return ods_marks(content, name), {
                one.get(f"{ODS_TABLE}name", ""): hidden_in_ods(one) for one in sheets
            }
        links = _part(archive, "xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        styles = _style_marks(_part(archive, "xl/styles.xml"))
        marks, hidden = {}, {}
        for sheet in _part(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
            target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
            part = _part(archive, target[1:] if target.startswith("/") else f"xl/{target}")
            marks[sheet.get("name", "")] = _sheet_marks(part, styles, name)
            hidden[sheet.get("name", "")] = hidden_in_xlsx(part)
        return marks, hidden


def _part(archive: zipfile.ZipFile, path: str) -> Element:
    return ElementTree.fromstring(archive.read(path)) if path in archive.namelist() else Element("absent")


def _style_marks(styles: Element) -> dict[str, str]:
    own = {f.get("numFmtId", ""): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes, marks = _BUILT_IN_FORMATS | own, {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        # A quoted or escaped percent sign is only a label, and does not scale the value.
        code = re.sub(r'"[^"]*"|[\\_].', "x", codes.get(style.get("numFmtId", ""), ""))
        marks[str(index)] = "%" if "%" in code else code if re.fullmatch(r"0+(\.0+)?", code) else ""
    return marks


def _sheet_marks(sheet: Element, styles: dict[str, str], name: str) -> Marks:
    marks, r, width = {}, -1, 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        r, c = int(row.get("r", r + 2)) - 1, -1
        for cell in row.iterfind("{*}c"):
            address = _ADDRESS.fullmatch(cell.get("r", ""))
            c = _column_index(address[1]) if address else c + 1
            if not len(cell):
                continue
            width = max(width, c + 1)
            check_rectangle(r + 1, width, name)
            if mark := _fault(cell) or styles.get(cell.get("s", "0")):
                marks[r, c] = mark
    return marks


def _fault(cell: Element) -> str:
    value = cell.findtext("{*}v")
    if cell.get("t") == "e":
        return "#" + (value or "ERROR").lstrip("#")
    computed = value or (value == "" and cell.get("t") == "str")
    return "#UNCOMPUTED" if cell.find("{*}f") is not None and not computed else ""


def _column_index(letters: str) -> int:
    return sum(26**power * (ord(letter) - ord("A") + 1) for power, letter in enumerate(letters[::-1])) - 1
