"""The labs' tables in the reference data give what its `expected.tsv` says."""

import json

import pytest

import relief
from relief.inputs.sensors.manifest import read_manifest
from relief.inputs.sensors.specimens import read_specimens

FIRST, SECOND = [(20000, 0.1), (60000, 0.3)], [(20000, 0.05), (60000, 0.12)]
THREE = [(20000, 0.1), (40000, 0.2), (60000, 0.34)]
READINGS = {
    "D123.csv": {"S1": [(60000, 0.3)]},
    "N_tys.csv ukr4.csv": {"S1": THREE},
    "block.csv ditto.csv wide_en.xlsx": {"S1": FIRST, "S2": SECOND},
    "cp1252.csv": {"Prüfkörper 1": [(60000, 0.3)]},
    "cracked.csv": {"S1": SECOND},
    "gbk.csv": {"试样1": [(60000, 0.3)], "试样2": [(60000, 0.12)]},
    "mean_ua.csv": {"S1": [(60000, 0.3)], "S2": [(60000, 0.12)]},
    "napruga.csv sigma.csv": {"S1": [(20000, 0.1), (60000, 0.12)]},
    "no_obr.csv sample.csv": {"1": FIRST},
    "thousands_en.csv": {"S1": [(20000, 0.1), (1200000, 0.3)]},
    "ukr.csv units_row.csv": {"S1": FIRST},
    "wide.csv": {"Обр. 1": FIRST, "Обр. 2": SECOND},
    "pct.ods": {"A": [(100000, 0.35)]},
}


@pytest.fixture
def tables(reference):
    return reference / "lab_files" / "tables"


@pytest.mark.parametrize(
    ("file", "right"), [(f, right) for files, right in READINGS.items() for f in files.split()]
)
def test_readings(tables, file, right):
    sensors = relief.estimate_life(tables / file).sensors
    got = {
        s.name: [(e.reading.cycles, round(e.reading.features["D"], 6)) for e in s.history] for s in sensors
    }
    assert got == right


def test_what_else_the_readings_hold(tables):
    def sensors(file):
        return relief.estimate_life(tables / file).sensors

    (low,) = sensors("N_low.csv")
    assert (len(low.history), low.latest.reading.cycles) == (10, 130000)
    assert low.latest.verdict == "inspect for a crack"
    assert sensors("cracked.csv")[0].latest.verdict == "cracked"
    assert sensors("cp1252.csv")[0].latest.reading.features["pixel_size_um"] == 0.375
    for file in ("napruga.csv", "sigma.csv"):
        latest = sensors(file)[0].latest
        assert (latest.reading.features["stress_mpa"], latest.life_used) == (240, None)
    assert {s.name: len(s.history) for s in sensors("cal_readings.csv")} == dict.fromkeys("ABCDEF", 3)
    assert {s.name for s in sensors("s110.xlsx")} > {"1.1", "1.10"}
    with pytest.raises(relief.InputError, match=r"0\.35.*'D, %' can be read two ways"):
        sensors("pct.xls")


@pytest.mark.parametrize(
    ("name", "runouts", "shape"),
    [("gt", 1, 0.626), ("mean", 0, 7.011), ("takni", 1, 2.551), ("total", 0, 7.011)],
)
def test_fits(run, tables, name, runouts, shape):
    got = json.loads(run("stats", "fit", tables / f"fit_{name}.csv", "--json").stdout)
    assert (got["failures"], got["runouts"], round(got["shape"], 3)) == (6, runouts, shape)


@pytest.mark.parametrize(
    ("name", "survived"), [("failed", 150), ("gt", 150), ("nocrack", 144), ("ru", 144), ("runout", 150)]
)
def test_lives_of_a_calibration(tables, name, survived):
    specimens, _ = read_specimens(tables / "cal_readings.csv", tables / f"lives_{name}.csv", ["D"])
    assert [s.life / 1000 for s in specimens] == [100, 120, 90, 140, 110, survived]
    assert [s.cracked for s in specimens] == [True] * 5 + [False]


@pytest.mark.parametrize("name", ["no_ext", "photo", "uvel"])
def test_manifests(tables, tmp_path, name):
    files = [f"IMG_00{number}.jpg" for number in range(41, 45)]
    listed = read_manifest(tables / f"manifest_{name}.xlsx", tmp_path, files)
    assert list(listed) == files
    assert [(row.sensor, row.cycles / 1000) for row in listed.values()] == [
        ("Обр. 4", n) for n in (42, 84, 126, 126)
    ]
