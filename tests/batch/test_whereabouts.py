import io
from datetime import date, datetime

import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin

from relief.batch.collect.images import image_fields, image_result
from relief.batch.find.facts import with_file_facts, with_sensor_facts
from relief.batch.find.manifest import listed_entries
from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile
from relief.batch.options import build_options, open_study
from relief.batch.remembering import store_options
from relief.errors import InputError, SettingsError
from relief.inputs.dates import as_date
from relief.inputs.sensors.study_file import FileFacts, SensorFacts
from relief.io.images import decode_image

GREY = np.arange(64 * 64, dtype=np.uint8).reshape(64, 64)


def read(tmp_path, text):
    (tmp_path / "r.csv").write_text(text, encoding="utf-8")
    past = build_options(tmp_path, None, {"readings": tmp_path / "r.csv"}).past
    return [one.reading for own in past.fields.values() for one in own], " ".join(past.messages)


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-02",
        "2026-03-02 14:00:00",
        "2.3.26",
        "02.03.2026 г.",
        "2 Mar 2026",
        "March 2, 2026",
        "2 березня 2026",
    ],
)
def test_forms_of_a_date(text):
    assert as_date(text) == date(2026, 3, 2)


def test_a_structure_given_once_is_on_every_reading(tmp_path):
    readings, said = read(
        tmp_path,
        "датчик;циклы;D;Конструкція;x, mm;y, mm;sites;Дата\nA;1000;0,1;П 1;0;-2,5;;24.11.2026\n"
        "A;1000;0,1;;;;;\nB;1000;0,2;П 1;;;30;\n",
    )
    a = ("П 1", (0, -2.5), 30, date(2026, 11, 24))
    assert [(r.structure, r.position, r.sites, r.date) for r in readings] == [a, a, ("П 1", None, 30, None)]
    assert said == ""


@pytest.mark.parametrize(
    ("other", "first", "word"),
    [
        ("24/12/2026", date(2026, 2, 1), ""),
        ("12/24/2026", date(2026, 1, 2), ""),
        ("in May", None, "two ways"),
    ],
)
def test_the_column_settles_a_date(tmp_path, other, first, word):
    readings, said = read(tmp_path, f"sensor,cycles,D,date\nA,1000,0.1,01/02/2026\nA,2000,0.2,{other}\n")
    assert readings[0].date == first
    assert word in said if word else not said


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("sensor,cycles,D,structure\nA,1000,0.1,P1\nA,2000,0.2,P2\n", "two structures"),
        ("sensor,cycles,D,structure\nA,1000,0.1,P1\nB,2000,0.2,Р1\n", "Cyrillic"),
        ("sensor,D,date\nA,0.1,2026-01-05\nA,0.2,2026-02-05\n", "not averaged"),
    ],
)
def test_refusals(tmp_path, text, word):
    with pytest.raises(InputError, match=word):
        read(tmp_path, text)


def test_columns_that_mean_something_else_stop_nothing(tmp_path):
    readings, said = read(
        tmp_path,
        "sensor,cycles,D,panel,x,y,sites,date,date,site\nA,1000,0.1,a,1,1,many,1,2,k\nA,2000,0.2,b,2,1,,1,2,k\n",
    )
    assert {(r.structure, r.position, r.sites, r.date) for r in readings} == {("", None, None, None)}
    assert all(word in said for word in ("'panel'", "x and y", "'many'", "several columns"))


def test_wide_tables(tmp_path):
    readings, _ = read(tmp_path, "cycles,date,structure,sites,S1,S2\n1000,2026-01-05,1,30,0.1,0.2\n")
    assert [(r.sensor, r.structure, r.sites, r.date) for r in readings] == [
        (name, "1", 30, date(2026, 1, 5)) for name in ("S1", "S2")
    ]
    readings, said = read(tmp_path, "sensor;structure;date;1000;2000\nA;P;2026-01-05;0.1;0.2\n")
    assert [(r.structure, r.date) for r in readings] == [("P", None)] * 2
    assert "several inspections" in said


def test_the_study_file_wins_over_a_manifest(tmp_path):
    (tmp_path / "m.csv").write_text("file,sensor,cycles,structure,sites,date\na.png,A,10,P,30,2026-01-05\n")
    entries = listed_entries(tmp_path / "m.csv", tmp_path, ["a.png"])
    r = entries[0].reading({})
    assert (r.structure, r.sites, r.date) == ("P", 30, date(2026, 1, 5))
    entries = with_file_facts(entries, {"a.png": FileFacts(date="6.1.2026")})
    r = with_sensor_facts(entries, {"A": SensorFacts(structure="Q", position=[1, 2])}, {})[0].reading({})
    assert (r.structure, r.sites, r.position, r.date) == ("Q", None, (1, 2), date(2026, 1, 6))


def test_the_present_is_remembered_and_never_guessed(tmp_path):
    store_options(open_study(tmp_path, None, {"present_date": date(2026, 2, 1), "cycles_per_day": 5}))
    life = open_study(tmp_path, None, {}).life_settings
    assert (life.present_date, life.cycles_per_day) == (date(2026, 2, 1), 5)
    (tmp_path / "relief-study.toml").write_text('present_date = "01/02/2026"')
    with pytest.raises(SettingsError, match="two ways"):
        open_study(tmp_path, None, {})


def picture(kind, stamp):
    stream, exif, text = io.BytesIO(), Image.Exif(), PngImagePlugin.PngInfo()
    exif[34665] = {36867: stamp}
    text.add_text("Creation Time", stamp)
    if kind == "TIFF":
        tifffile.imwrite(stream, GREY, datetime=stamp)
    elif kind == "text":
        Image.fromarray(GREY).save(stream, "PNG", pnginfo=text)
    else:
        Image.fromarray(GREY).save(stream, kind, exif=exif.tobytes())
    return decode_image(stream.getvalue(), "a")


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "text"])
def test_the_cameras_time(kind):
    assert picture(kind, "2024:03:02 14:05:09").taken_at == datetime(2024, 3, 2, 14, 5, 9)
    for day in ("1970:01:01", "1980:01:06", "2000:01:01", "2150:01:01", "0000:00:00"):
        assert picture(kind, f"{day} 00:10:00").taken_at is None


def test_a_typed_date_wins_over_the_camera():
    entries = [Entry("a", "A", 1, date=date(2024, 1, 5)), Entry("b", "A", 1), Entry("c", "A", 2)]
    outcome = MeasuredFile(error="damaged", taken_at=datetime(2024, 3, 2, 14))
    images = [image_result(entry, outcome, None) for entry in entries]
    fields = image_fields(entries, images, dict.fromkeys("abc", outcome), None)
    assert [one.reading.date for one in fields] == [date(2024, 1, 5)] * 2 + [date(2024, 3, 2)]
