import csv
import io
from datetime import date

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from relief.errors import InputError
from relief.io.tables import read_table
from relief.io.tables.csv_out import write_table


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "замеры.csv"


def table(path, text, *required, encoding="utf-8", **options):
    path.write_bytes(text.encode(encoding))
    return read_table(path, required, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
@pytest.mark.parametrize(("mark", "value"), [(",", "0.25"), (",", '"0,25"'), (";", "0,25"), ("\t", "0,25")])
def test_dialects_read_alike(path, encoding, mark, value):
    text = f"Опыт 3, крыло\r\n Sensor |N|d\r\n||\r\nДатчик|20\xa0000|{value}\r\n".replace("|", mark)
    read = table(path, text, "sensor", "cycles", encoding=encoding, aliases={"n": "cycles"})
    (row,) = read.rows
    assert read.columns == ("Sensor", "N", "d")
    assert (read.has("D"), read.has("Dp")) == (True, False)
    assert (row.line, row.text("sensor"), row.count("cycles"), row.number("D")) == (4, "Датчик", 20000, 0.25)
    assert (row.text("note"), row.number("Dp")) == ("", None)


def test_one_column_keeps_its_decimal_commas(path):
    assert [row.number("D") for row in table(path, "D\n0,25\n1,5\n").rows] == [0.25, 1.5]


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "1_0", "30%", "5-", "1 2", "-5", "20,000", "20.000"])
def test_a_bad_count_is_named_with_its_address(path, cell):
    with pytest.raises(InputError) as caught:
        table(path, f"sensor;Cycles\nA;{cell}\n").rows[0].count("cycles")
    assert all(part in str(caught.value) for part in (path.name, "row 2", "Cycles", cell))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no table"),
        ("sensor,cycles\nA,1\n", "no column 'D'"),
        ("sensor,D\nA,0,3\n", "row 2.*decimal comma"),
        ("sensor,D,note\nA,0,3,\n", "row 2.*decimal comma"),
        ('sensor,D\n"A,0.3\nB,0.2\n', "row 2.*quotation"),
        ("D,D\n1,2\n", "2 columns"),
        ("PK\x03\x04", "workbook"),
        ("\0\0\0\0", "not text"),
    ],
)
def test_unsafe_tables_are_refused(path, text, cause):
    with pytest.raises(InputError, match=cause):
        table(path, text, "D").rows[0].number("D")


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for target, cause in ((tmp_path / "none.csv", "no such file"), (tmp_path, "a folder")):
        with pytest.raises(InputError, match=cause):
            read_table(target)


def test_written_cells(path):
    values = [None, np.nan, 2e7, np.int64(5), 1234567.0, np.float32(0.1), -1 / 3, "=1+1", "-A", "@a", "я"]
    write_table(path, ["a", "b"], [{"a": value} for value in values])
    cells = ["", "", "20000000", "5", "1234567", "0.1", "-0.333333", "'=1+1", "'-A", "'@a", "я"]
    assert path.read_bytes().decode() == "\ufeffa,b\r\n" + "".join(f"{cell},\r\n" for cell in cells)


@given(st.text("aя'\"=+-@,;\t\r\n 1.").map(str.strip), st.floats(0, 1e12), st.booleans())
@example("1.5", 20.125, True)
@example("1,5", 20000, True)
def test_what_is_written_reads_back(path, text, value, decimal_comma):
    write_table(path, ["sensor", "cycles"], [{"sensor": text, "cycles": value}], decimal_comma)
    (row,) = read_table(path).rows
    assert row.text("sensor") == text
    assert row.count("cycles") == pytest.approx(value, rel=5e-6)


@pytest.mark.parametrize(
    ("header", "cell", "column", "value"),
    [
        ("Stress, MPa", "90", "stress_mpa", 90),
        ("stress_ksi", "10", "stress_mpa", 68.94757),
        ("pixel\xa0size (µm)", "0,5", "pixel_size_um", 0.5),
        ("Pixel size [nm]", "500", "pixel_size_um", 0.5),
        ("D, %", "35", "D", 0.35),
        ("D, %", "35%", "D", 0.35),
        ("D", "35 %", "D", 0.35),
        ("Dр", "1,4", "Dp", 1.4),
        ("D", "n/a", "D", None),
        ("D", "—", "D", None),
        ("Сycles", "20k", "cycles", 20000),
        ("cycles", "N20000", "cycles", 20000),
        ("cycles", "1,200,000", "cycles", 1200000),
        ("cycles, тыс.", "20,5", "cycles", 20500),
    ],
)
def test_units_and_spellings(path, header, cell, column, value):
    (row,) = table(path, f"sensor;{header}\nA;{cell}\n", column).rows
    assert (row.count if column == "cycles" else row.number)(column) == value


def test_an_unknown_unit_is_refused(path):
    with pytest.raises(InputError, match="unknown unit 'bar'"):
        table(path, "a;stress (bar)\nA;9\n").rows[0].number("stress_mpa")


@pytest.mark.parametrize("required", [(), ("D",)])
@pytest.mark.parametrize("body", ["D\n0,25\n", "a;D\nA;0,25\n", "a,D\nA,0.25\n"])
def test_a_title_is_skipped(path, required, body):
    assert [row.number("D") for row in table(path, "Wing test\n\n" + body, *required).rows] == [0.25]


def workbook(path, formats=(), **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for address, code in formats:
        sheet[address].number_format = code
    book.save(path)
    return read_table(path, ["sensor"])


def test_a_workbook_reads_as_shown(path):
    data = [["Title"], [], ["sensor", "D"], [1, 0.35], ["001", "0,35"], [2, 0.35]]
    read = workbook(path, [("A6", "000"), ("B6", "0%")], notes=[["hello"], ["there"]], data=data)
    assert [(row.line, row.text("sensor")) for row in read.rows] == [(4, "1"), (5, "001"), (6, "002")]
    assert [row.number("D") for row in read.rows] == [0.35] * 3


@pytest.mark.parametrize(
    ("cell", "formats"),
    [(date(2024, 3, 1), []), ("#DIV/0!", []), ("=1+1", []), (True, []), (2, [("B2", "0%")])],
)
def test_a_workbook_cell_that_is_no_count_is_refused(path, cell, formats):
    with pytest.raises(InputError, match=r"sheet 'data', row 2.*cycles"):
        workbook(path, formats, data=[["sensor", "cycles"], ["A", cell]]).rows[0].count("cycles")


def test_two_fitting_sheets_are_named(path):
    with pytest.raises(InputError, match="'left', 'right'"):
        workbook(path, left=[["sensor"], ["A"]], right=[["sensor"], ["B"]])


@given(
    st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"sep=", b"D;cycles\n"]),
    st.binary() | st.text('D,;"\r\n\t1.k%(').map(str.encode),
)
def test_any_bytes_are_read_or_refused(path, start, rest):
    path.write_bytes(start + rest)
    try:
        values = [(row.number("D"), row.count("cycles")) for row in read_table(path).rows]
    except InputError as error:
        assert path.name in str(error)
    else:
        assert all(value is None or np.isfinite(value) for pair in values for value in pair)


@given(
    st.lists(st.tuples(st.text('Aя1.,;" ').map("S{}x".format), st.integers(0, 10**9), st.floats(0, 1))),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "Опыт 3, крыло\n\n", "Sensor, wing\n", "sep={}\n"]),
)
def test_any_dialect_reads_back(path, data, delimiter, mark, encoding, end, title):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=end)
    writer.writerows([["", " SENSOR", "Cycles\xa0", "d"], []])
    writer.writerows(["", name, cycles, repr(share).replace(".", mark)] for name, cycles, share in data)
    read = table(path, title.format(delimiter) + text.getvalue(), "sensor", encoding=encoding)
    assert [(row.text("sensor"), row.count("cycles"), row.number("D")) for row in read.rows] == data


def test_a_stray_byte_does_not_change_the_encoding(path):
    path.write_bytes("sensor\nКрыло\n".encode() + b"\xeb")
    with pytest.raises(InputError, match="UTF-8"):
        read_table(path)
