"""A table gives the values that were typed into it, or our own error."""

import csv
import io
import math
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from relief import InputError, ReliefError, estimate_life
from relief.io.tables import read_table
from tests.properties.damage import ENCODINGS, LINE_ENDS, damaged

pytestmark = pytest.mark.filterwarnings("error")

COLUMNS = ("sensor", "cycles", "D", "stress_mpa")
# A heading, and how many of the column's own units its unit holds.
HEADINGS = {
    "sensor": [("sensor", 1), ("SENSOR", 1), ("Датчик", 1)],
    "cycles": [("cycles", 1), (" Cycles ", 1), ("cycles (N)", 1)],
    "D": [("D", 1), ("d", 1), ("D, %", 0.01), ("D [%]", 0.01)],
    "stress_mpa": [("stress_mpa", 1), ("Stress, МПа", 1), ("stress (GPa)", 1000), ("stress kPa", 0.001)],
}
READINGS = st.lists(
    st.tuples(
        st.text('Sя1 ,;"\t|\n.', max_size=6).map("S{}x".format),
        st.integers(0, 10**9),
        st.none() | st.integers(0, 10_000).map(lambda n: n / 10_000),
        st.integers(-5000, 5000).map(lambda n: n / 10),
    ),
    min_size=1,
    max_size=5,
)
SOUND = 'sensor;cycles;D, %;stress_mpa\r\nS1;20 000;12,5;100\r\n"S;2";30k;20;n/a\r\nЛ3;4e4;31;90\r\n'.encode()


@st.composite
def sheets(draw):
    """Readings, and rows that hold them under any headings, in any order, below any title."""
    readings, order = draw(READINGS), draw(st.permutations(range(len(COLUMNS))))
    names, units = zip(*(draw(st.sampled_from(HEADINGS[column])) for column in COLUMNS), strict=True)
    body = [
        [v / unit if v and unit != 1 else v for v, unit in zip(reading, units, strict=True)]
        for reading in readings
    ]
    title = draw(st.sampled_from([[], [[]], [["Опыт 3, sensor data"], []], [["Date", "2024"]]]))
    return readings, [
        *title,
        *([row[i] for i in order] for row in (names, *body)),
        *[[]] * draw(st.booleans()),
    ]


def workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def read(folder, data):
    (folder / "table").write_bytes(data)
    return [
        (row.text("sensor"), row.count("cycles"), row.number("D"), row.number("stress_mpa"))
        for row in read_table(folder / "table", COLUMNS[:2], {"Датчик": "sensor"}).rows
    ]


@given(sheets(), st.sampled_from("\t;,|"), st.sampled_from(".,"), ENCODINGS, LINE_ENDS, st.data())
def test_text_in_any_style_is_read_exactly(folder, sheet, delimiter, decimal, encoding, end, data):
    readings, rows = sheet
    form, gap = (
        data.draw(st.sampled_from([".10g", ".6f", ".6E"])),
        data.draw(st.sampled_from(["", " ", "\xa0"])),
    )
    blank = data.draw(st.sampled_from(["", "-", "n/a", "н/д"]))

    def typed(cell):
        if isinstance(cell, float):
            return format(cell, form).replace(".", decimal)
        return f"{cell:,}".replace(",", gap) if isinstance(cell, int) else cell or blank

    text = io.StringIO(newline="")
    text.write(f"sep={delimiter}{end}" * data.draw(st.booleans()))
    quoting = data.draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    for row in rows:
        line = io.StringIO(newline="")
        csv.writer(line, delimiter=delimiter, quoting=quoting).writerow(map(typed, row))
        text.write(line.getvalue().removesuffix("\r\n") + end)
    assert read(folder, text.getvalue().encode(encoding)) == readings


@given(sheets())
def test_a_workbook_is_read_exactly(folder, sheet):
    readings, rows = sheet
    assert read(folder, workbook(rows)) == readings


@given(st.binary() | damaged(st.sampled_from([SOUND, workbook([COLUMNS, ["S1", 20000, 0.1, 100]])])))
@example(b"sensor,cycles\nS1," + b"1" * 130_000 + b"x1")  # took minutes
def test_any_bytes_give_finite_numbers_or_our_error(folder, data):
    with suppress(InputError):
        for _, *numbers in read(folder, data):
            assert all(math.isfinite(number) for number in numbers if number is not None)
            assert (numbers[0] or 0) >= 0


@given(st.text("0123456789 .,'-+ekM%N=", max_size=10))
def test_a_count_keeps_the_digits_that_were_typed(folder, cell):
    with suppress(InputError):
        ((_, count, _, _),) = read(folder, f"sensor;cycles\nS1;{cell}".encode())
        if count:
            typed = "".join(filter(str.isdigit, cell.partition("e")[0]))
            assert (
                f"{count:.12e}".partition("e")[0].replace(".", "").strip("0") == typed.strip("0")
                or count < 1e-300
            )


@given(damaged(st.sampled_from([SOUND, b"sensor,cycles,D,Dps,R\nA,1000,0.1,1.2,0\nA,2000,0.2,1.3,0\n"])))
def test_damaged_readings_give_a_life_or_our_error(folder, data):
    (folder / "readings.csv").write_bytes(data)
    with suppress(ReliefError):
        for sensor in estimate_life(folder / "readings.csv").sensors:
            assert all(0 <= (estimate.life_used or 0) <= 1 for estimate in sensor.history)
