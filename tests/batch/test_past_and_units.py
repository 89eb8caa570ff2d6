"""Changes of load, past readings and the unit of a study."""

import pytest

import relief
from relief import Verdict


def regular(used):
    return 0.3656 * used**0.8


@pytest.fixture
def study(tmp_path, save_scene):
    """Analyse a study that has one picture, of sensor P, and a table of past readings."""
    D = save_scene(tmp_path / "P/40000/a.png", 0.1)

    def analyze(table, settings="", name="past.csv"):
        (tmp_path / name).write_text(table, "utf-8")
        (tmp_path / "relief-study.toml").write_text(
            f'format_version = 2\nreadings = "{name}"\n{settings}', "utf-8"
        )
        found = relief.analyze(tmp_path)
        return found, {sensor.name: sensor for sensor in found.sensors}

    analyze.D = D
    return analyze


def history(*points):
    return "sensor,cycles,D\n" + "".join(f"S,{cycles},{regular(used)}\n" for cycles, used in points)


CHANGE = "[sensors.S]\nstress = 80\nload_changes = [{after = 300000, stress = 125}]"


@pytest.mark.parametrize("last_before", [300_000, 200_000])
def test_a_change_of_load_is_timed_from_its_own_count(study, last_before):
    points = [(n, n / 1e6) for n in (100_000, last_before)]
    *before, now = study(history(*points, (310_000, 0.5)), CHANGE)[1]["S"].history
    assert [e.verdict for e in before] == ["ok", "ok"] and before[-1].reading.features["stress_mpa"] == 80
    assert now.flags == ("load_changed",) and now.reading.features["stress_mpa"] == 125
    assert now.residual_cycles == pytest.approx(0.5 / 0.2 * 10_000)


@pytest.mark.parametrize("points", [[(200_000, 0.2), (300_000, 0.3)], [(310_000, 0.33)]])
def test_a_change_without_an_inspection_on_each_side_gives_no_residual_life(study, points):
    now = study(history(*points), CHANGE)[1]["S"].latest
    assert now.verdict is Verdict.WATCH and now.residual_cycles is None
    assert now.next_inspection_at <= 330_000


def test_past_readings_and_cracks_join_the_pictures(study, tmp_path):
    found, sensors = study("sensor,cycles,D,crack\nP,20000,0.057,\nOld,50000,0.3,\nOld,70000,,yes\n")
    assert [e.reading.cycles for e in sensors["P"].history] == [20000, 40000]
    assert (sensors["P"].latest.verdict, sensors["Old"].latest.verdict) == ("ok", "cracked")
    assert found.passed_over == () and not found.messages


def test_a_crack_after_the_last_past_reading_ends_the_life(study):
    now = study("sensor,cycles,D,cycles_to_crack\nOld,50000,0.1,90000\n")[1]["Old"].latest
    assert (now.verdict, now.reading.cycles) == ("cracked", 90000)


def test_a_sensor_spelt_otherwise_in_the_table_is_held(study):
    _, sensors = study("sensor,cycles,D,crack\nР,50000,,yes\n")
    assert sensors["P"].latest.verdict is Verdict.WATCH and "similar_sensors" in sensors["P"].latest.flags


@pytest.mark.parametrize(
    "table",
    [
        " ,Label,Area,Mean,%Area\n1,A_10000.bmp,640000,201.5,3.5\n2,A_20000.bmp:0400-0400,640000,190,6.25\n"
        "3,Mean,640000,195,4.9\n4,SD,0,8,1.9\n",
        "Slice\tCount\tTotal Area\tAverage Size\t%Area\nA_10000\t12\t22400\t186\t3.500\n"
        "Mask of A_20000.bmp\t20\t40000\t200\t6.250\n",
    ],
)
def test_imagej_tables(tmp_path, table):
    (tmp_path / "Results.xls").write_text(table)
    (sensor,) = relief.estimate_life(tmp_path / "Results.xls").sensors
    readings = [(e.reading.cycles, e.reading.features["D"], e.reading.D_definition) for e in sensor.history]
    assert sensor.name == "A" and readings == [(10000, 0.035, "dark_area"), (20000, 0.0625, "dark_area")]


def test_a_list_of_particles_is_refused(tmp_path):
    (tmp_path / "r.csv").write_text(" ,Label,Area,%Area\n1,A_100.bmp,40,100\n2,A_100.bmp,55,100\n")
    with pytest.raises(relief.InputError, match="Summary"):
        relief.estimate_life(tmp_path / "r.csv")


def test_dark_areas_are_kept_apart_and_compared(study):
    found, sensors = study("Slice,%Area\nP_30000.bmp,4\na.png,5\n")
    now = sensors["P"].latest
    assert list(sensors) == ["P"] and now.reading.features["D"] == pytest.approx(study.D, abs=0.01)
    assert now.reading.D_definition == "footprint" and now.flags == ("mixed_definitions",)
    assert f"{now.reading.features['D'] / 0.05:.2f} times" in found.messages[0]


@pytest.mark.parametrize(
    ("heading", "unit"), [("flights", "flights"), ("Полёты", "flights"), ("hours", "hours")]
)
def test_another_unit_is_held_until_it_is_converted(tmp_path, heading, unit):
    (tmp_path / "r.csv").write_text(f"sensor,{heading},D\nA,500,0.1\n", "utf-8")
    now = relief.estimate_life(tmp_path / "r.csv").sensors[0].latest
    assert (now.verdict, now.flags, now.unit) == ("watch", ("other_unit",), unit)
    relief.estimate_life(tmp_path / "r.csv", tmp_path / "out", cycles_per_flight=20, cycles_per_hour=9)
    again = relief.estimate_life(tmp_path / "out/inspections.csv").sensors[0].latest
    assert (again.verdict, again.flags, again.unit) == ("ok", (), unit)


def test_a_model_that_uses_the_count_gets_it_in_its_own_unit(tmp_path):
    (tmp_path / "r.csv").write_text("sensor,flights,D,stress\nA,5000,0.3,100\n")
    now = (
        relief.estimate_life(tmp_path / "r.csv", model="cycles-to-crack", cycles_per_flight=20)
        .sensors[0]
        .latest
    )
    assert now.residual_cycles == pytest.approx((178_427 - 100_000) / 20, rel=1e-4)


@pytest.mark.parametrize("settings", ['unit = "cycles"', 'unit = "hours"\ncycles_per_hour = 50'])
def test_a_table_in_another_unit_than_the_study_is_held(study, settings):
    now = study("sensor,flights,D\nP,20000,0.057\n", settings)[1]["P"].latest
    assert now.verdict is Verdict.WATCH and "past.csv, row 2 counts flights" in now.messages[0]


def test_a_unit_in_the_path_counts(tmp_path, save_scene):
    save_scene(tmp_path / "A/500 flights/a.png", 0.1)
    assert relief.analyze(tmp_path).sensors[0].latest.flags == ("other_unit",)
