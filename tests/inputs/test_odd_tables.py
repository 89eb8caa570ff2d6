"""Hidden rows, lettered outcomes and unmarked run-outs."""

import json
import zipfile

import openpyxl
import pytest
import xlwt

import relief

ROWS = [("sensor", "cycles", "D"), ("A", 1000, 0.1), ("B", 1000, 0.3), ("C", 1000, 0.2)]
ODS = """<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0">
<office:body><office:spreadsheet><table:table table:name="S">{}</table:table>
</office:spreadsheet></office:body>
</office:document-content>"""


def save_xlsx(path):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    for line in (3, 4, 9):
        book.active.row_dimensions[line].hidden = True
    book.save(path)


def save_xls(path):
    sheet = (book := xlwt.Workbook()).add_sheet("S")
    for r, row in enumerate(ROWS):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
        sheet.row(r).hidden = r > 1
    book.save(path)


def save_ods(path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    rows = (
        f'<table:table-row table:visibility="{shown}">{"".join(map(cell, row))}</table:table-row>'
        for row, shown in zip(ROWS, ("visible", "visible", "filter", "collapse"), strict=True)
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", ODS.format("".join(rows)))


@pytest.mark.parametrize("save", [save_xlsx, save_xls, save_ods])
def test_hidden_rows_are_read_and_counted(tmp_path, save):
    save(tmp_path / "book")
    study = relief.estimate_life(tmp_path / "book")
    assert study.sensors[0].name == "B" and "2 hidden rows were read too (rows 3, 4)" in study.messages[0]


def test_the_reference_tables(run, reference):
    folder = reference / "odd_folders"
    assert "3 hidden rows" in run("stats", "fit", folder / "hidden-rows/lives.xlsx").output
    warnings = json.loads(run("stats", "sn", folder / "unmarked-runouts/sn.csv", "--json").stdout)["warnings"]
    assert any("10000000" in text and "likely run-outs" in text for text in warnings)


def fit(run, tmp_path, heading, cells, *options):
    rows = (f"{life},{cell}" for life, cell in zip((120, 300, 450, 800, 800), cells, strict=True))
    (tmp_path / "t.csv").write_text("\n".join([f"life,{heading}", *rows]), "utf-8")
    return run("stats", "fit", tmp_path / "t.csv", "--json", *options)


@pytest.mark.parametrize("heading", ["Status", "state F or S", "F/S", "failed", "censored", "Статус"])
@pytest.mark.parametrize("cells", ["FFFSS", "fffcc"])
def test_lettered_outcomes(run, tmp_path, heading, cells):
    found = json.loads(fit(run, tmp_path, heading, cells).stdout)
    assert found == json.loads(fit(run, tmp_path, "failed", "11100").stdout) and found["runouts"] == 2


@pytest.mark.parametrize(
    ("heading", "cells"), [("series", "FFFCC"), ("failed", "FFFFF"), ("status", "FFCSS")]
)
def test_letters_that_may_mean_something_else_are_refused(run, tmp_path, heading, cells):
    assert fit(run, tmp_path, heading, cells).exit_code == 2


def test_equal_longest_lives_are_named_unless_all_are_said_to_have_failed(run, tmp_path):
    assert "800, is the same in rows 5, 6" in fit(run, tmp_path, "note", "aaaaa").stdout
    assert "likely" not in fit(run, tmp_path, "note", "aaaaa", "--all-failed").stdout
