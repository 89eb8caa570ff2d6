import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relief.simulate.lab import LabSensor, plan_calibration, plan_service


@given(st.integers(0, 2**70), st.integers(1, 40), st.integers(1, 1000))
def test_specimens_are_read_at_one_interval_until_the_test_ends(seed, count, inspections):
    plan = plan_calibration(seed, count, inspections)
    longest = max((specimen.inspections for specimen in plan), key=len)
    for specimen in plan:
        assert specimen.inspections == longest[: len(specimen.inspections)]
        assert specimen.inspections[-1] < (specimen.stopped_at or specimen.cycles_to_crack)
    cracked = [specimen.cycles_to_crack for specimen in plan if not specimen.stopped_at]
    assert len(cracked) >= count - count // 8
    assert all(max(cracked) <= s.stopped_at < s.cycles_to_crack for s in plan if s.stopped_at)


def test_the_curve_by_hand():
    sensor = LabSensor("A", (0,), 1000, (), saturation_at_crack=0.3, exponent=1)
    assert [sensor.saturation(c) for c in (0, 500, 1000)] == pytest.approx([0, 0.18674, 0.3], abs=1e-5)


def test_both_studies_draw_different_sensors_from_one_population():
    tested, new = plan_calibration(0, 400, 6), plan_service(0, 400, 4)
    assert not {s.exponent for s in tested} & {s.exponent for s in new}
    for plan in (tested, new):
        at_crack = np.log([s.saturation(s.cycles_to_crack) for s in plan])
        assert (np.exp(at_crack.mean()), at_crack.std()) == pytest.approx((0.27, 0.07), abs=0.006)


def test_the_lives_match_the_truth(run, rows, tmp_path):
    assert run("simulate", tmp_path, "--calibration", "--sensors", 8, "--size", 64).exit_code == 0
    truth = {row["sensor"]: row["cycles_to_crack"] for row in rows(tmp_path / "truth.csv")}
    lives = rows(tmp_path / "lives.csv")
    (stopped,) = (row for row in lives if row["cycles_survived"])
    assert not stopped["cycles_to_crack"] and int(stopped["cycles_survived"]) < int(truth[stopped["sensor"]])
    assert sum(row["cycles_to_crack"] == truth[row["sensor"]] for row in lives) == 7
    assert not list(tmp_path.rglob("*.tif"))
    label = (tmp_path / "README.txt").read_text("utf-8")
    assert "SYNTHETIC" in label and "--calibration" in label and "tension-regular" not in label


def test_one_kind_of_study_at_a_time(run, tmp_path):
    assert run("simulate", tmp_path, "--calibration", "--lab").exit_code == 2
    assert not list(tmp_path.iterdir())


def test_the_next_command_names_a_model_only_when_there_is_one(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small = "--lab", "--sensors", "1", "--inspections", "2"
    assert "--model" not in run("simulate", "first", *small).output
    (tmp_path / "lab.toml").touch()
    assert "--model lab.toml" in run("simulate", "second", *small).output
