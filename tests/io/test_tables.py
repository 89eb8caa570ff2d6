import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from relief.errors import InputError
from relief.io.csv_out import write_table
from relief.io.tables import read_table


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


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "1_0", "30%", "1 2", "-5", "20,000", "20.000"])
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
