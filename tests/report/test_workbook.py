import os
from pathlib import Path

import openpyxl
import pytest

import relief

TEXTS = ("=1+1", "<r><t>x</t></r>", "http://example.org", "007", "a\x07b")


@pytest.fixture
def folder(save_scene, tmp_path):
    save_scene(tmp_path / "A_1000.png", 0.1)
    save_scene(tmp_path / "B_2000.png", 0.34)
    return tmp_path


def opened(folder, name="results.xlsx"):
    return openpyxl.load_workbook(folder / "relief-results" / name)


def test_the_workbook_holds_the_tables_as_numbers(folder, rows):
    relief.analyze(folder, decimal_comma=False)
    book = opened(folder)
    assert book.sheetnames == ["Summary", "sensors", "inspections", "images", "Record"]
    _, worst, best = book["Summary"].iter_rows()
    assert [worst[0].value, worst[2].value, worst[3].value] == ["B", "near the limit", 2000]
    assert worst[2].fill.fgColor.rgb != best[2].fill.fgColor.rgb
    for name in ("sensors", "images"):
        columns, *cells = book[name].iter_rows(values_only=True)
        for typed, values in zip(rows(folder / f"relief-results/{name}.csv"), cells, strict=True):
            assert tuple(typed) == columns
            assert values[columns.index("D")] == pytest.approx(float(typed["D"]), rel=1e-5)


@pytest.mark.parametrize("text", TEXTS)
def test_a_users_text_stays_text(folder, text):
    typed = text.replace("\x07", "\\u0007")
    (folder / "relief-study.toml").write_text(f'format_version = 1\n[sensors.B]\npart = "{typed}"\n')
    relief.analyze(folder)
    cell = opened(folder)["Summary"]["B2"]
    assert (cell.data_type, cell.hyperlink) == ("s", None)
    assert cell.value.strip().replace("_x0007_", "\x07") == text


def test_a_locked_workbook_loses_nothing_and_catches_up(folder, save_scene, rows, monkeypatch):
    relief.analyze(folder)
    save_scene(folder / "C_500.png", 0.1)
    replace = Path.replace

    def locked(source, target):
        if os.fspath(target).endswith(".xlsx"):
            raise PermissionError(13, "in use")
        return replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(relief.OutputError, match=r"results\.xlsx.*Excel"):
        patch.setattr("relief.io.atomic.RETRY_WAITS_S", (0.01,))
        patch.setattr(Path, "replace", locked)
        relief.analyze(folder)
    assert (len(rows(folder / "relief-results/sensors.csv")), opened(folder)["Summary"].max_row) == (3, 3)
    relief.analyze(folder)
    assert opened(folder)["Summary"].max_row == 4


def test_a_users_own_workbook_is_not_replaced(folder):
    relief.analyze(folder)
    openpyxl.Workbook().save(folder / "relief-results/results.xlsx")
    relief.analyze(folder)
    assert opened(folder).sheetnames == ["Sheet"]
    assert opened(folder, "relief-results.xlsx").sheetnames[0] == "Summary"
