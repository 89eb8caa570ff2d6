"""A structure as a whole, and due counts as dates."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relief
from relief import Verdict

TODAY = date.today()


def panel(*readings, **settings):
    """Each reading is a count, a D, and perhaps more columns."""
    rows = [
        {"sensor": f"H{number}", "structure": "P", "cycles": cycles, "D": D, **dict(*more)}
        for number, (cycles, D, *more) in enumerate(readings, start=1)
    ]
    study = relief.estimate_life(rows, **settings)
    return study.structures[0], {sensor.name: sensor for sensor in study.sensors}


@pytest.mark.parametrize(("sensors", "more"), [(30, {}), (3, {"sites": 30})])
def test_thirty_equal_sites(sensors, more):
    whole, _ = panel(*[(50_000, 0.2, more)] * sensors, horizon_cycles=30_000)
    one = panel((50_000, 0.2), risk=1 - 0.95 ** (1 / 30), horizon_cycles=30_000)[1]["H1"].latest
    assert whole.next_inspection_in == pytest.approx(one.next_inspection_in)
    assert whole.crack_probability == pytest.approx(1 - (1 - one.crack_probability) ** 30, rel=1e-3)
    assert "independent" in whole.messages[-1] and ("27 of its 30" in whole.messages[0]) == bool(more)


@pytest.mark.parametrize("D", [0.04, 0.2, 0.33, 0.4])
def test_a_structure_of_one_sensor_is_that_sensor(D):
    whole, sensors = panel((50_000, D), horizon_cycles=30_000)
    one = sensors["H1"].latest
    assert whole.verdict is one.verdict and whole.next_inspection_in == pytest.approx(
        one.next_inspection_in, abs=1e-4
    )
    assert whole.crack_probability == pytest.approx(one.crack_probability, abs=1e-4)


def test_against_a_simulation():
    readings = [(50_000, 0.25), (60_000, 0.28), (40_000, 0.22), (60_000, 0.2)]
    whole, _ = panel(*readings, model="tension-log", horizon_cycles=40_000)
    rng = np.random.default_rng(0)
    first = np.min(
        [n / np.exp((D - rng.normal(0.4168, 0.0433, 200_000)) / 0.1163) for n, D in readings], axis=0
    )
    assert whole.crack_probability == pytest.approx(np.mean(first < 100_000), abs=0.002)
    whole, _ = panel(*readings, model="tension-log", risk=0.002)
    assert whole.next_inspection_at == pytest.approx(np.quantile(first, 0.002), rel=0.01)


@given(
    st.lists(st.tuples(st.integers(1000, 90_000), st.floats(0, 0.45) | st.just(34)), min_size=1, max_size=5)
)
def test_never_calmer_or_later_than_any_sensor(readings):
    whole, sensors = panel(*readings, horizon_cycles=10_000)
    for name, sensor in sensors.items():
        one = sensor.latest
        assert list(Verdict).index(whole.verdict) <= list(Verdict).index(one.verdict)
        assert (whole.next_inspection_at or math.inf) <= max(one.next_inspection_at or math.inf, whole.cycles)
        assert (whole.crack_probability or 0) >= (one.crack_probability or 0)
        assert (name in whole.without_estimate) == (one.verdict is Verdict.UNKNOWN)


def test_neighbours_near_the_limit():
    values = [0.3, 0.1, 0.31, 0.32, 0.1]
    assert panel(*((50_000, D) for D in values))[0].neighbours == (("H3", "H4"),)
    places = [(0, 0), (40, 0), (0, 20), (60, 20), (60, 0)]
    placed = [(50_000, D, {"x": x, "y": y}) for D, (x, y) in zip(values, places, strict=True)]
    assert panel(*placed)[0].neighbours == (("H1", "H3"),)


def test_a_crack_stops_the_structure():
    whole, _ = panel((50_000, 0.1), (200_000, None, {"crack": "yes"}), horizon_cycles=1)
    assert (whole.verdict, whole.worst_sensor, whole.crack_probability, whole.due_date) == (
        "cracked",
        "H2",
        1,
        None,
    )


@pytest.mark.parametrize(
    ("days_ago", "settings", "days_left"),
    [
        (5, {"cycles_per_day": 1000}, 10),
        (20, {"cycles_per_day": 1000}, -5),
        (None, {"cycles_per_day": 1000, "present_cycles": 22_000}, 8),
        (20, {"cycles_per_day": 1000, "present_cycles": 22_000, "present_date": TODAY - timedelta(2)}, 6),
        (20, {}, None),
        (None, {"cycles_per_day": 1000}, None),
    ],
)
def test_dates(days_ago, settings, days_left):
    """The sensor is due at 30 000."""
    whole, sensors = panel((15_000, 0.04, {"date": days_ago and TODAY - timedelta(days_ago)}), **settings)
    one, is_overdue = sensors["H1"], (days_left or 0) < 0
    assert one.due_date == whole.due_date == (days_left and TODAY + timedelta(days_left))
    assert one.is_overdue == whole.is_overdue == is_overdue == (one.latest.verdict is Verdict.WATCH)


def test_life_runs_on_until_the_present_count():
    whole, sensors = panel((10_000, 0.04), present_cycles=900_000, horizon_cycles=1000)
    now = sensors["H1"].latest
    assert (
        whole.verdict is now.verdict is Verdict.NEAR_LIMIT
        and min(whole.crack_probability, now.crack_probability) > 0.99
    )


def test_the_study_file_places_sensors(tmp_path, save_scene):
    save_scene(tmp_path / "A_40000.png", 0.15)
    facts = '[sensors.A]\nstructure = "Wing"\n[structures.Wing]\nsites = 12\npresent_cycles = 90000'
    facts += "\n[structures.Tail]\nsites = 2"
    (tmp_path / "relief-study.toml").write_text(f"format_version = 2\n{facts}")
    study = relief.analyze(tmp_path)
    (wing,) = study.structures
    assert (wing.name, wing.sites, wing.is_overdue, wing.due_date) == ("Wing", 12, True, None)
    assert "overdue" in study.sensors[0].latest.flags and "Tail" in study.messages[0]
