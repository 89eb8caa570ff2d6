"""A lab's own cracks judge the model."""

import json
import math
from statistics import NormalDist

import numpy as np
import pytest

import relief
from benchmarks.contradiction import campaign, share_flagged


def table(path, lives, share=1.0, more=""):
    """Specimens exactly on the default curve, which crack at `share` of its life."""
    rows = [
        f"C{number},{n * share * life:.0f},{0.3656 * (n * share) ** 0.8},{share * life:.0f}"
        for number, life in enumerate(lives)
        for n in (0.2, 0.5, 0.8)
    ]
    path.write_text("\n".join(["sensor,cycles,D,cycles_to_crack", *rows, more]))
    return path


LIVES = range(200_000, 320_000, 10_000)


def scored(run, *arguments):
    return json.loads(run("score", *arguments, "--json").stdout)


def test_a_model_that_is_right(run, tmp_path):
    found = scored(run, table(tmp_path / "t.csv", LIVES))
    assert (found["specimens"], found["due_after_crack"], found["is_contradicted"]) == (12, 0, False)
    assert (found["coverage"], found["bias"], found["error"]) == pytest.approx((1, 0, 0), abs=1e-4)
    assert [one["model"] for one in found["ranking"]][:2] == ["tension-regular", "tension-log"]


def test_a_model_that_is_twice_too_long(run, tmp_path):
    found = scored(run, table(tmp_path / "t.csv", LIVES, 0.5), "--out", tmp_path)
    assert (found["due_after_crack"], found["is_contradicted"], found["coverage"]) == (12, True, 0)
    assert [stage["bias"] for stage in found["stages"]] == pytest.approx([-0.1, -0.25, -0.4], abs=1e-4)
    assert (found["life_ratio"], found["alpha_lambda"], found["prognostic_horizon"]) == pytest.approx(
        (2, 0, 0)
    )
    assert (tmp_path / "score.html").read_text("utf-8").count("<svg") == 13


@pytest.mark.parametrize("sd", [0.012, 0.02, 0.04])
def test_alpha_lambda_and_the_horizon_of_a_lognormal_model(run, tmp_path, sd):
    (tmp_path / "m.toml").write_text(
        f'format_version = 1\n[curve]\nform = "log"\nslope = 0.1\nintercept = 0.4\nsd = {sd}'
    )
    rows = [f"A,{n * 1000:.0f},{0.4 + 0.1 * math.log(n)},1000" for n in (0.1, 0.5, 0.9)]
    (tmp_path / "t.csv").write_text("\n".join(["sensor,cycles,D,cycles_to_crack", *rows]))
    found, life = scored(run, tmp_path / "t.csv", "--model", tmp_path / "m.toml"), NormalDist(0, sd / 0.1)
    is_met = [life.cdf(math.log(1 + band)) - life.cdf(math.log(1 - band)) >= 0.5 for band in (0.18, 0.1)]
    assert (found["prognostic_horizon"], found["alpha_lambda"]) == pytest.approx(
        (0.9 * is_met[0], float(is_met[1]))
    )


def test_run_outs_and_bracketed_cracks_count_as_far_as_they_can(run, tmp_path):
    rows = "sure,50000,0.1,no\nsure,90000,,yes\nopen,50000,0.1,no\nopen,400000,,yes\nout,50000,0.1,no"
    (tmp_path / "t.csv").write_text(f"sensor,cycles,D,crack\n{rows}")
    found = scored(run, tmp_path / "t.csv")
    assert (found["specimens"], found["cracked"], found["due_after_crack"], found["coverage"]) == (
        3,
        2,
        1,
        0.5,
    )


def test_specimens_that_the_model_was_fitted_on_are_kept_apart(run, tmp_path):
    rows = campaign(np.random.default_rng(1), 8)[:-1]
    lines = [
        ",".join(str(row.get(c, "")) for c in ("sensor", "cycles", "D", "cycles_to_crack")) for row in rows
    ]
    (tmp_path / "t.csv").write_text("\n".join(["sensor,cycles,D,cycles_to_crack", *lines]))
    relief.calibrate(tmp_path / "t.csv", tmp_path / "lab.toml")
    found = scored(run, tmp_path / "t.csv", "--model", tmp_path / "lab.toml")
    assert (found["specimens"], found["fitted_on"]["specimens"]) == (0, 8)
    # A later study may use the same names.
    assert (
        scored(run, table(tmp_path / "u.csv", [5e5] * 3), "--model", tmp_path / "lab.toml")["specimens"] == 3
    )


def test_live_sensors_are_held_and_due_by_the_cracks(tmp_path):
    live = f"live,30000,{0.3656 * 0.2**0.8},"
    study = relief.estimate_life(table(tmp_path / "t.csv", LIVES, 0.4, live), tmp_path / "out")
    now = next(sensor.latest for sensor in study.sensors if sensor.name == "live")
    assert (
        now.verdict == "watch"
        and now.flags == ("model_contradicted",)
        and "12 of the 12" in study.messages[0]
    )
    assert now.residual_cycles == pytest.approx(30_000, rel=1e-3) and 5_000 < now.next_inspection_in < 25_000
    for name in ("inspections.csv", "sensors.csv"):
        again = next(
            s.latest for s in relief.estimate_life(tmp_path / "out" / name).sensors if s.name == "live"
        )
        assert again.verdict == "watch" and again.next_inspection_in == pytest.approx(
            now.next_inspection_in, abs=2
        )


def test_cracks_in_the_study_file_reach_the_other_sensors(tmp_path, save_scene):
    for seed, name in enumerate("ABC"):
        save_scene(tmp_path / f"{name}_40000.png", 0.1, seed)
    assert [sensor.latest.verdict for sensor in relief.analyze(tmp_path).sensors] == ["ok"] * 3
    (tmp_path / "relief-study.toml").write_text(
        "[sensors.A]\ncrack_at = 60000\n[sensors.B]\ncrack_at = 70000"
    )
    now = relief.analyze(tmp_path).sensors[-1].latest
    assert "model_contradicted" in now.flags and now.next_inspection_at < 60000


@pytest.mark.parametrize("how", [{"specimens": 4}, {"specimens": 12, "stop": 250_000, "is_found": True}])
def test_a_lab_that_follows_the_model_is_seldom_told_otherwise(how):
    assert share_flagged(60, **how) <= 0.05 and share_flagged(5, short=0.6, **how) == 1


def test_a_table_without_a_crack_is_refused(run, tmp_path):
    (tmp_path / "t.csv").write_text("sensor,cycles,D,crack\nA,1000,0.1,no")
    result = run("score", tmp_path / "t.csv")
    assert result.exit_code == 2 and "no specimen has cracked" in result.output
