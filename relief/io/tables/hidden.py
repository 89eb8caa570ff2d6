"""Which rows of a workbook Excel does not show, since they are hidden or filtered out."""

import io
from xml.etree.ElementTree import Element

ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
Hidden = list[range]  # of row numbers, counted from 1


def hidden_in_xlsx(sheet: Element) -> Hidden:
    """`sheet` is the XML of one sheet."""
    hidden, line = [], 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        line = int(row.get("r", line + 1))
        if row.get("hidden") in ("1", "true") or row.get("ht") in ("0", "0.0"):
            hidden.append(range(line, line + 1))
    return hidden


def hidden_in_ods(sheet: Element) -> Hidden:
    """`sheet` is one table of `content.xml`."""
    hidden, line = [], 1
    for row in sheet.iter(f"{ODS_TABLE}table-row"):
        rows = range(line, line := line + int(row.get(f"{ODS_TABLE}number-rows-repeated", 1)))
        if row.get(f"{ODS_TABLE}visibility", "visible") != "visible":
            hidden.append(rows)
    return hidden


def hidden_in_xls(data: bytes) -> dict[str, Hidden]:
    """By sheet. Nothing if only calamine can read the file."""
    import xlrd

    try:
        sheets = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO()).sheets()
    except Exception:  # noqa: BLE001 - the cells were read, and xlrd has no one kind of error
        return {}
    return {
        one.name: [range(r + 1, r + 2) for r, row in one.rowinfo_map.items() if row.hidden] for one in sheets
    }
