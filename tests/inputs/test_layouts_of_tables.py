"""Tables as labs lay them out give the readings that were meant, or a refusal with its cause."""

import json
import zipfile

import pytest

import relief
from relief.inputs.sensors.manifest import read_manifest
from relief.io.text import decode_text

ONE = {"S1": [(20000, 0.1), (60000, 0.3)]}
TWO = ONE | {"S2": [(20000, 0.05), (60000, 0.12)]}


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text.replace("¶", "\n"), "utf-8")
        return tmp_path / "table.csv"

    return write


def readings(study):
    return {
        sensor.name: [(e.reading.cycles, round(e.reading.features["D"], 6)) for e in sensor.history]
        for sensor in study.sensors
    }


@pytest.mark.parametrize(
    "text",
    [
        "Sample ID;No. of cycles;Saturation D¶S1;20000;0,1¶S1;60000;0,3",
        "№ п/п;Шифр зразка;Кількість циклів N, тис.;Насиченість, %¶1;S1;20;10¶2;S1;60;30",
        "Обр. №;Наработка, тыс. циклов;D¶S1;20;0,1¶S1;60;0,3",
        "试样编号,循环次数（万次）,饱和度¶S1,2,0.1¶S1,6,0.3",
        "sensor;N×10³;D¶S1;20;0,1¶S1;60;0,3",
        "sensor;N·10⁻⁴, циклов;D¶S1;2;0,1¶S1;6;0,3",
        "sensor;Cycles (x1000);D¶S1;20;0,1¶S1;60;0,3",
        "sensor;kcycles;D¶S1;20;0,1¶S1;60;0,3",
        "sensor,N, тыс.,D¶S1,20,0.1¶S1,60,0.3",
        "sensor;N;D¶-;[10^3];[%]¶S1;20;10¶S1;60;30",
        "N;sensor;Sample;cycles;D¶7;S1;a;20000;0,1¶9;S1;b;60000;0,3",
        "Sample;Д16;Stress;100¶sensor;cycles;D¶S1;20000;0,1¶S1;60000;0,3",
        'sensor,cycles,D¶S1,"20,000",0.1¶S1,"60,000",0.3',
        "sensor;cycles;D¶S1;20.000;0,1¶S1;60.000;0,3",
        "sensor;cycles;D¶S1;;¶;20000;0,1¶;60000;0,3",
        "sensor;cycles;D¶S1;20000;0,09¶;;0,11¶;60000;0,29¶;;0,31",
        "sensor;cycles;field;D¶S1;20000;1;0,1¶S1;20000;mean;0,9¶S1;60000;1;0,3¶S1 average;;;0,2",
        "sensor;cycles;Поле 1;Поле 2;Среднее¶S1;20000;0,09;0,11;0,1¶S1;60000;0,3;;0,3",
        "sensor;cycles;D_1, %;D_2, %¶S1;20000;9;11¶S1;60000;29;31",
        "sensor;cycles;D, %;¶;;1;2¶S1;20000;9;11¶S1;60000;29;31",
        "sensor;20000;60k¶S1;0,1;0,3",
        "sensor;cycles;D;cycles_to_crack¶S1;20000;0,1;>50000¶S1;60000;0,3;no crack",
    ],
)
def test_one_history_however_typed(write, text):
    study = relief.estimate_life(write(text))
    assert readings(study) == ONE
    assert study.sensors[0].latest.verdict != "cracked"


@pytest.mark.parametrize(
    "mark", ["", '"', '""""', "''", "〃", "»", '-"-', "—//—", "-||-", "То же", "ditto", "同上"]
)
def test_a_sensor_need_not_be_repeated(write, mark):
    text = (
        f"sensor;cycles;D;σ¶S1;20000;0,1;90¶{mark};60000;0,3;{mark}¶S2;20000;0,05;80¶{mark};60000;0,12;{mark}"
    )
    study = relief.estimate_life(write(text))
    assert readings(study) == TWO
    assert {s.name: s.latest.reading.features["stress_mpa"] for s in study.sensors} == {"S1": 90, "S2": 80}


@pytest.mark.parametrize(
    "text",
    [
        "№;N, тыс.;S1;S2;Mean;note¶1;20;0,1;0,05;0,07;ok¶2;60;0,3;0,12;0,2;",
        "cycles;D (S1);D (S2)¶20000;0,1;0,05¶60000;0,3;0,12",
        "Цикли;S1;S2¶тис.;%;%¶20;10;5¶60;30;12",
        "Циклы;D;¶;S1;S2¶20000;0,1;0,05¶60000;0,3;0,12",
    ],
)
def test_a_column_for_each_sensor(write, text):
    assert readings(relief.estimate_life(write(text))) == TWO


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sensor;Lastwechsel;D¶S1;20000;0,1¶S1;60000;0,3", "row 3.*'Lastwechsel'"),
        ("sensor;date;D¶S1;01.02.2024;0,1¶S1;01.03.2024;0,3", "'date'"),
        ("sensor;cycles;D¶S1;20000;0,1¶;60000;0,3¶;20000;0,05", "row 4.*starts again"),
        ("sensor;cycles;D¶S1;20000;0,1¶;60000;0,3¶;;0,2", "row 4.*count are empty"),
        ("sensor;cycles;D¶-//-;20000;0,1", "row 2.*there is none"),
        ("sensor;cycles;D¶S1;20000;0,1¶-;60000;0,3", "row 3.*one above or none"),
        ("sensor;cycles;D¶S1;20,000;0,1", "thousands or a fraction"),
        ("cycles;D1;D2¶20000;0,1;0,2", "fields of one sensor or several"),
        ("cycles;S1;S2¶20000;10;5", "add %"),
        ("№;cycles;D¶1;20000;0,1¶2;60000;0,3", "no column 'sensor'"),
        ("sensor;D1;D2¶S1;0,1;0,3", "fields or inspections"),
        ("sensor;N, h;D¶S1;20;0,1", "unknown unit"),
    ],
)
def test_what_is_ambiguous_is_refused(write, text, cause):
    with pytest.raises(relief.InputError, match=f"table.csv.*{cause}"):
        relief.estimate_life(write(text))


def test_row_numbers_are_no_counts_and_a_short_name_is_no_summary(write):
    study = relief.estimate_life(write("N;sensor;D¶1;SB;0,1¶2;SC;0,2¶3;SD;0,3"))
    assert readings(study) == {"SB": [(None, 0.1)], "SC": [(None, 0.2)], "SD": [(None, 0.3)]}


def test_columns_and_skipped_rows_are_accounted_for(write, run):
    assert not relief.estimate_life(write("sensor;N;D;note¶S1;20000;0,1;fine")).messages
    said = run("life", write("sensor;N;D;note;rig¶S1;20000;0,1;fine;B¶Итого;;0,1;;")).output
    assert "sensor, 'N' as cycles, D. Not read: 'note'." in said
    assert "columns not read: 'rig'" in said and "3 ('Итого')" in said
    result = run("stats", "fit", write("life;rig¶100;A¶200;B¶300;B¶Total;"), "--json")
    assert "5 ('Total')" in json.loads(result.stdout)["warnings"][0]
    assert "life. Not read: 'rig'." in result.stderr


def test_a_manifest_without_extensions(write, tmp_path):
    manifest = write("Зразок;Цикли;Знімок;Збільшення¶S1;100;a.1;200¶;200;B;x200")
    listed = read_manifest(manifest, tmp_path, ["x/a.1.png", "b.jpg"])
    assert {file: (row.sensor, row.cycles, row.conditions) for file, row in listed.items()} == {
        "x/a.1.png": ("S1", 100, {}),
        "b.jpg": ("S1", 200, {}),
    }
    with pytest.raises(relief.InputError, match=r"row 3.*could be"):
        read_manifest(manifest, tmp_path, ["b.jpg", "b.tif"])


@pytest.mark.parametrize(
    ("encoding", "texts"),
    [
        ("cp1251", "Обр. 1¶ДАТЧИК;ЦИКЛЫ¶Цикл¶Л1¶ОК¶Сycles;Dр¶Dср¶Кіль¶№1;µm¶stress, МПа¶Ст3¶ВТ6"),
        ("cp1252", "Prüfkörper¶Éprouvette n°1¶Größe¶N×10³¶N/mm²¶côté"),
        ("gbk", "试样1¶传感器,循环次数¶机翼A¶样品"),
    ],
)
def test_code_pages_are_told_apart(encoding, texts):
    for text in texts.split("¶"):
        assert decode_text(f"sensor\n{text};1".encode(encoding), "x") == f"sensor\n{text};1"


def test_a_percentage_in_ods(tmp_path):
    def cell(kind, value):
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}"/>'

    def word(text):
        return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'

    rows = [
        word("sensor") + word("D, %"),
        word("A") + cell("percentage", 0.35),
        word("B") + cell("float", 0.5),
    ]
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    assert readings(relief.estimate_life(tmp_path / "a.ods")) == {"A": [(None, 0.35)], "B": [(None, 0.005)]}
