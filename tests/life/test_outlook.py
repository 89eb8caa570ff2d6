import math
from statistics import NormalDist

import pytest

from relief.inputs.records import Reading
from relief.library import load_model
from relief.life.sensor import estimate_history
from relief.recipe import VerdictLimits

# By the logarithmic model, the life to a crack is lognormal.
LN_LIFE = NormalDist(math.log(50_000) - (0.3 - 0.4168) / 0.1163, 0.0433 / 0.1163)


def estimate(**limits):
    reading = Reading("A", 50_000, {"D": 0.3})
    return estimate_history([reading], load_model("tension-log"), 0.9, VerdictLimits(**limits))[0]


@pytest.mark.parametrize("risk", [0.001, 0.01, 0.05, 0.15, 0.3])
def test_next_inspection_is_the_lognormal_quantile(risk):
    expected = min(max(math.exp(LN_LIFE.inv_cdf(risk)) - 50_000, 0), 50_000)
    assert estimate(risk=risk).next_inspection_in == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("horizon", [0.0, 2e4, 1e5, 3e5])
def test_crack_probability_is_the_lognormal_distribution(horizon):
    expected = LN_LIFE.cdf(math.log(50_000 + horizon))
    assert estimate(horizon_cycles=horizon).crack_probability == pytest.approx(expected, rel=1e-3)


def test_table_report_and_console_show_them(run, rows, tmp_path):
    (tmp_path / "r.csv").write_text("sensor,cycles,D\nA,50000,0.3\n")
    result = run("life", tmp_path / "r.csv", "--model", "tension-log", "--horizon", 1e5, "--out", tmp_path)
    (row,) = rows(tmp_path / "sensors.csv")
    assert float(row["crack_probability"]) == pytest.approx(LN_LIFE.cdf(math.log(150_000)), rel=1e-3)
    assert float(row["next_inspection_in"]) == pytest.approx(math.exp(LN_LIFE.inv_cdf(0.05)) - 50_000, abs=2)
    assert (float(row["risk"]), float(row["horizon_cycles"])) == (0.05, 1e5)
    assert "chance of a crack" in result.output
    assert "Chance of a crack" in (tmp_path / "report.html").read_text(encoding="utf-8")
