import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relief.errors import InputError
from relief.io.heights import Hints, decode_height_map, is_height_file

Z = np.random.default_rng(1).normal(0, 0.05, (12, 20)).round(4)
UM = Hints("um", 0.5)
STYLES = [(" ", "."), ("\t", "."), (",", "."), (", ", "."), (";", "."), (" ", ","), ("\t", ","), (";", ",")]


def table(values, delimiter=" ", decimal=".", mark="NaN"):
    cells = [[mark if np.isnan(v) else f"{v:.4f}".replace(".", decimal) for v in row] for row in values]
    return "".join(delimiter.join(row) + "\r\n" for row in cells)


def points(z, step_x=0.5, step_y=0.7):
    y, x = np.nonzero(np.isfinite(z))
    return np.column_stack([100 + x * step_x, y * step_y - 3, z[y, x]])


@pytest.fixture
def found_and_read(tmp_path):
    def read(text, hints=UM, encoding="utf-8"):
        path = tmp_path / "карта.txt"
        path.write_bytes(text.encode(encoding))
        assert is_height_file(path)
        return decode_height_map(path.read_bytes(), path.name, hints)

    return read


@given(
    st.sampled_from(STYLES),
    st.sampled_from(["NaN", "", "***", "No Data", "BAD", "-9999", "1e38", "1.#QNAN"]),
    st.sets(st.integers(0, Z.size - 1), max_size=9),
    st.booleans(),
)
def test_any_style_is_read_exactly(style, mark, gaps, as_points):
    z = Z.copy()
    z.flat[list(gaps)] = np.nan
    values = np.random.default_rng(0).permutation(points(z)) if as_points else z
    text = table(values, *style, mark or ("NaN" if style[0] == " " else ""))
    read = decode_height_map(text.encode(), "a.txt", UM)
    np.testing.assert_array_equal(read.z_um, z)
    assert (read.step_x_um, read.step_y_um) == pytest.approx((0.5, 0.7 if as_points else 0.5))


@settings(max_examples=300)
@given(st.text() | st.text('0123456789 \t\n\n,;.-e#"xyz:'))
def test_any_text_gives_a_map_or_an_input_error(text):
    with contextlib.suppress(InputError):
        read = decode_height_map(text.encode(), "a.txt", UM)
        assert min(read.z_um.shape) >= 2
        assert not np.isinf(read.z_um).any()


@given(st.sampled_from(STYLES), st.sampled_from([0, 5, 11]), st.sampled_from([0, 7, 19]))
def test_a_bad_cell_is_refused_with_its_line(style, row, column):
    z = Z.copy()
    z[row, column] = np.nan
    with pytest.raises(InputError, match=f"line {row + 1} "):
        decode_height_map(table(z, *style, "oops").encode(), "a.txt", UM)


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("# Channel: Z\n# Width: 10.0 µm\n# Height: 12000 nm\n# Value units: µm\n", "utf-8"),
        ("# Kanal: Z\n# Breite: 10,0 µm\n# Höhe: 12 µm\n# Value units: µm\n", "cp1252"),
        ("# Канал: Z\n# Ширина: 10,0 мкм\n# Высота: 12 мкм\n# Единицы измерения: мкм\n", "cp1251"),
        ("# Kanál: Z\n# Šířka: 10 µm\n# Výška: 12 µm\n# Jednotky hodnot: µm\n", "utf-16"),
        ("# File Format = ASCII\n# x-length = 10000\n# y-length = 12000\n# z-unit = um\n", "ascii"),
    ],
)
def test_headers(found_and_read, header, encoding):
    read = found_and_read(header + table(Z, "\t", ","), Hints(), encoding)
    np.testing.assert_allclose(read.z_um, Z)
    assert (read.step_x_um, read.step_y_um) == pytest.approx((0.5, 1))


@pytest.mark.parametrize("names", ["X (mm);Y (mm);Z (nm)", "x_mm;y_mm;z_nm", "# x [mm] y [mm] height [nm]"])
def test_units_in_column_names(found_and_read, names):
    read = found_and_read(f"{names}\n" + table(points(Z * 1000, 0.002, 0.003), ";", ","), Hints())
    np.testing.assert_allclose(read.z_um, Z)
    assert (read.step_x_um, read.step_y_um) == pytest.approx((2, 3))


@pytest.mark.parametrize("names", ["", "x y z\n"])
@pytest.mark.parametrize("shape", [(12, 20), (3, 900)])
def test_points_without_units(found_and_read, names, shape):
    z = np.resize(Z, shape)
    read = found_and_read(names + table(points(z, 0.000703, 0.002)), Hints("um", xy_unit="mm"))
    np.testing.assert_allclose(read.z_um, z)
    assert read.step_x_um == pytest.approx(0.703, rel=5e-3)  # from coordinates rounded to 0.1 µm


def test_zygo_points(found_and_read):
    z = np.where(Z > 0.1, np.nan, Z)
    header = (
        "Zygo XYZ Data File - Format 1\n" + "0 0\n" * 6 + "0 0.5 6.3e-7 0 1 0 2e-6 1\n" + "0\n" * 6 + "#\n"
    )
    body = "".join(f"{x} {y} {v}\n" for (y, x), v in np.ndenumerate(z)).replace("nan", "No Data")
    read = found_and_read(header + body + "#\n", Hints())
    np.testing.assert_array_equal(read.z_um, z)
    assert read.step_x_um == pytest.approx(2)


@pytest.mark.parametrize("corner", ["", "y\\x"])
@pytest.mark.parametrize("step", [1, 0.5])
def test_coordinates_around_a_matrix_are_not_heights(corner, step):
    framed = np.block([[np.nan, np.arange(20) * step], [np.arange(12)[:, None] * step, Z]])
    read = decode_height_map(table(framed, ";", ",", corner).encode(), "a.csv", UM)
    np.testing.assert_array_equal(read.z_um, Z)


def test_planes_and_long_rows_keep_every_point(found_and_read):
    for z in (np.add.outer(np.arange(9.0) / 2, np.arange(20.0)), np.resize(Z, (5, 2000))):
        np.testing.assert_array_equal(found_and_read(table(z)).z_um, z)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(np.random.default_rng(0).random((200, 3))), "regular grid"),
        (table(points(Z)) * 2, "once each"),
        (table(Z[:, :2]), "line scan"),
        (table(Z)[:-30], "cut short"),
        (table(Z, ",", ","), "commas"),
        ("# Value units: V\n" + table(Z), "no length"),
    ],
    ids=range(6),
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        decode_height_map(text.encode(), "a.txt", UM)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Specimens of 12 May\n\n1 2 3\n",
        "file,sensor,cycles\na.png,1,1000\n",
        "sensor;cycles;D\n" + "".join(f"{s};{n}000;0,{n}\n" for s in range(4) for n in range(1, 6)),
        ",".join(f"c{i}" for i in range(20)) + "\n" + table(Z, ","),
        "width = 320\nheight = 240\n",
        "12:00:01 started\n12:00:02 5 6 7\n" * 900,
        table(np.random.default_rng(0).random((900, 4))),
        table(np.random.default_rng(0).random((900, 3))),
        "\0\1\2\xff" * 50,
    ],
    ids=range(10),
)
def test_other_text_is_passed_over(tmp_path, text):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    assert not is_height_file(tmp_path / "a.csv")
    assert not is_height_file(tmp_path / "absent.csv")
