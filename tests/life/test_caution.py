"""Rules that keep a verdict from being too calm, or a due count too late. The model is D = 0.3656·n^0.8."""

import json
from datetime import date, timedelta

import pytest

from relief import Verdict, analyze, estimate_life, load_model
from relief.inputs.records import Field, Reading
from relief.library import published_models
from relief.life.evidence import LifeSettings
from relief.life.plan.dates import due_date
from relief.life.sensor import judge_sensor
from relief.recipe import VerdictLimits


def regular(used):
    return 0.3656 * used**0.8


def row(cycles, used, sensor="S", **more):
    return {"sensor": sensor, "cycles": cycles, **({"D": regular(used)} if used else {}), **more}


def latest(*rows, **settings):
    return next(one.latest for one in estimate_life(list(rows), **settings).sensors if one.name == "S")


def test_near_the_limit_stands_through_an_inspection_without_D():
    model = load_model("roughness-regular")
    settings = LifeSettings(model, 0.9, VerdictLimits(), {}, published=published_models())
    rough = {"delta_Ra_rel": 4.62 * 0.2**0.9, "stress_mpa": 100}
    readings = [Reading("S", 50_000, {"D": regular(0.8), **rough}), Reading("S", 51_000, rough)]
    before, now = judge_sensor([Field(reading) for reading in readings], model, settings)
    assert before.verdict is now.verdict is Verdict.NEAR_LIMIT
    assert now.next_inspection_at <= max(before.next_inspection_at, 51_000)


def test_after_a_fall_the_earlier_reading_reaches_the_limit():
    now = latest(row(50_000, 0.6), row(100_000, 0.2))  # at the earlier pace, the life ends at 83 000
    assert (now.verdict, now.next_inspection_in) == (Verdict.CRACK, 0) and "at_limit" in now.flags


def test_a_higher_load_is_due_sooner_by_the_eighth_power(tmp_path, save_scene):
    save_scene(tmp_path / "S_50000.png", 0.1)
    runs = []
    for stress in (200, 250):
        facts = f"stress = 100\nload_changes = [{{after = 50000, stress = {stress}}}]"
        (tmp_path / "relief-study.toml").write_text(f"format_version = 2\n[sensors.S]\n{facts}")
        runs.append(analyze(tmp_path).sensors[0].latest.next_inspection_in)
    assert runs[1] > 0 and runs[0] / runs[1] == pytest.approx((250 / 200) ** 8)


def test_roughness_at_its_limit_is_due_at_once_under_a_lowered_load():
    now = latest(row(30_000, 0.1, stress=130), row(200_000, 0.3, delta_Ra_rel=4.7, stress=100))
    assert (now.verdict, now.next_inspection_in) == (Verdict.CRACK, 0)


def cracked(life, lives=range(200_000, 280_000, 10_000)):
    """Specimens on the curve, which crack at this share of its life."""
    return [row(0.2 * n, 0.2, f"C{n}", cycles_to_crack=life * n) for n in lives]


def test_the_labs_cracks_set_the_verdict_of_a_live_sensor():
    live = row(36_000, 0.36)  # 90 % of the life that the cracks allow
    assert latest(live).verdict in (Verdict.OK, Verdict.WATCH)
    assert latest(live, *cracked(0.4)).verdict is Verdict.NEAR_LIMIT


def test_a_crack_found_at_an_inspection_times_others_from_the_one_before():
    names = [f"C{number}" for number in range(8)]
    sound = [row(60_000, 0.3, name, crack="no") for name in names]
    due = [
        latest(row(40_000, 0.2), *sound, *(row(found_at, None, name, crack="yes") for name in names))
        for found_at in (70_000, 100_000)
    ]
    assert all("model_contradicted" in one.flags for one in due)
    assert due[0].residual_cycles < due[1].residual_cycles
    assert 40_000 < due[0].next_inspection_at == pytest.approx(due[1].next_inspection_at)


def test_one_due_count_after_the_crack_is_enough(run, tmp_path):
    rows = f"A,10000,{regular(0.05)},100000\nA,50000,{regular(0.5)},100000"
    (tmp_path / "t.csv").write_text(f"sensor,cycles,D,cycles_to_crack\n{rows}")
    assert json.loads(run("score", tmp_path / "t.csv", "--json").stdout)["due_after_crack"] == 1


def test_two_counts_that_differ_give_the_earlier_date():
    day = date(2020, 3, 1)
    assert due_date(30_000, [(day, 10_000), (day, 25_000)], 1000) == day + timedelta(5)


def test_a_sensor_that_was_passed_over_holds_its_structure():
    study = estimate_life([row(15_000, 0.05, "A", structure="P"), row(40_000, 0.1, "B", structure="P")])
    assert {one.latest.verdict for one in study.sensors} == {Verdict.OK}
    whole = study.structures[0]  # A was due at twice its count
    assert (whole.verdict, whole.is_overdue, whole.next_inspection_in) == (Verdict.WATCH, True, 0)
