import json

import numpy as np
import pytest

from relief import estimate_life
from relief.errors import InputError
from relief.life.witness.pairs import PUBLISHED, Pairs

HEAD = "sensor,cycles,D,stress,K\n"


@pytest.fixture
def latest(tmp_path):
    def estimate(body, head=HEAD, **options):
        (tmp_path / "r.csv").write_text(head + body)
        return estimate_life(tmp_path / "r.csv", **options).sensors[0].latest

    return estimate


def test_both_published_regressions():
    breaks = (155_200, 162_500, 126_100, 182_800, 133_100, 151_700, 181_700, 138_300)
    assert PUBLISHED.line() == pytest.approx((1.4601, 193_010), rel=1e-4)
    assert Pairs(breaks, PUBLISHED.structure_life).line() == pytest.approx((1.8832, 44_250), rel=2e-4)


def test_prediction_interval_covers_a_new_structure():
    rng, x, hits = np.random.default_rng(1), np.array([60.0, 80, 100, 120]), 0
    for noise in rng.normal(0, 20, (2000, 5)):
        middle, reach = Pairs(tuple(x), tuple(100 + 2 * x + noise[:4])).predict(130, 0.9)
        hits += abs(360 + noise[4] - middle) <= reach
    assert hits / 2000 == pytest.approx(0.9, abs=0.02)


def test_structure_life_follows_the_published_line(latest):
    found, life = latest("W,50000,0.22,120,1.9\n"), 50_000 / (0.22 / 0.3656) ** 1.25
    assert found.life_of == "witness"
    assert found.structure_residual_cycles == pytest.approx(193_010 + 1.4601 * life - 50_000, rel=1e-4)
    assert found.structure_life - found.structure_life_low > PUBLISHED.predict(life, 0.9)[1]
    assert {"witness_beyond_model", "published_pairs"} <= set(found.flags)


@pytest.mark.parametrize(
    ("body", "flag", "own", "structure"),
    [
        ("W,50000,0.22,20,2", "witness_understressed", False, False),
        ("W,50000,0.22,120,2.7", "witness_spoilt", False, False),
        ("W,9000,0.1,200,2\nW,50000,0.22,120,", "witness_spoilt", False, False),
        ("W,50000,0.22,140,2", "outside_pairs", True, True),
        ("W,50000,0.22,,2", "witness_stress_unknown", True, True),
        ("W,50000,0.22,60,2", "no_structure_life", True, False),
        ("W,500000,0.22,120,2", "no_structure_life", True, False),
        ("W,90000,0.45,120,2", "no_structure_life", True, False),
    ],
)
def test_limits(latest, body, flag, own, structure):
    found = latest(body)
    assert flag in found.flags
    assert (found.life_used is not None, found.structure_life is not None) == (own, structure)


def test_published_pairs_do_not_serve_flights(latest):
    assert "not flights" in " ".join(latest("W,50000,0.28,85,1.2", model="tension-random").messages)


def test_a_witness_at_its_limit_is_bounded_by_its_inspections(latest):
    found = latest("W,80000,0.3,120,2\nW,100000,0.4,120,2\nW,150000,0.5,120,2")
    assert found.structure_life == pytest.approx(193_010 + 1.4601 * 90_000, rel=1e-4)


@pytest.mark.parametrize("body", ["W,1,0.1,0,", "W,1,0.1,2,\nW,2,0.2,3,", "W,1,0.1,,yes", "W,1,0.1,2,no"])
def test_bad_marks_are_refused_by_row(latest, body):
    with pytest.raises(InputError, match=r"row [23]"):
        latest(body, "sensor,cycles,D,witness K,witness\n")


def test_own_pairs_are_used_and_recorded(latest, tmp_path):
    pairs = tmp_path / "p.csv"
    three = "sensor_life,structure_life\n60000,190000\n80000,230000\n100000,290000\n"
    pairs.write_text(three)
    with pytest.raises(InputError, match="at least 4"):
        latest("W,50000,0.22,60,2", witness_pairs=pairs)
    pairs.write_text(three + "120000,370000\n")
    found = latest("W,50000,0.22,60,2", witness_pairs=pairs, out=tmp_path)
    assert found.structure_life == pytest.approx(3 * 50_000 / found.life_used)
    assert json.loads((tmp_path / "run.json").read_text("utf-8"))["witness_pairs"]["file"] == "p.csv"


def test_manifest_witness_is_labelled_and_survives_a_round_trip(run, rows, save_scene, tmp_path):
    save_scene(tmp_path / "s" / "a.png", 0.22)
    (tmp_path / "m.csv").write_text("file,sensor,cycles,stress,amplification\na.png,W,50000,120,1.9\n")
    result = run("analyze", tmp_path / "s", "--manifest", tmp_path / "m.csv", "--out", tmp_path / "1")
    assert "W (witness)" in result.output
    assert "Residual life of the witness" in (tmp_path / "1" / "report.html").read_text("utf-8")
    run("life", tmp_path / "1" / "inspections.csv", "--out", tmp_path / "2")
    (first,), (second,) = (rows(tmp_path / name / "sensors.csv") for name in "12")
    assert (second["life_of"], float(second["stress_mpa"])) == ("witness", 120)
    assert float(second["structure_life_low"]) == pytest.approx(float(first["structure_life_low"]), rel=1e-4)


def test_roughness_is_judged_at_the_stress_in_the_witness(latest, tmp_path):
    rise = 7e-4 * 100 * (100 - 34) * 0.5**0.9
    found = latest(f"W,50000,0.21,50,2,{rise}", "sensor,cycles,D,stress,K,delta_Ra_rel\n", out=tmp_path)
    assert found.second_opinions[0].life_used == pytest.approx(0.5)
    assert "at 100 MPa in the witness" in (tmp_path / "report.html").read_text("utf-8")
