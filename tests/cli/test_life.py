import pytest

import relief


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "readings.csv"
    path.write_text("sensor,cycles,D\nA,100000,0.29\nA,100000,0.31\nB,50000,0.1\n")
    return path


def test_rows_of_one_inspection_are_combined(table):
    worst = relief.estimate_life(table).sensors[0].latest
    assert worst.life_used == pytest.approx(0.7810, abs=1e-4)
    assert worst.residual_cycles == pytest.approx(100000 * (1 / 0.7810 - 1), rel=1e-3)


def test_the_user_sets_the_verdict_limits(run, rows, table, tmp_path):
    run("life", table, "--out", tmp_path / "usual")
    run("life", table, "--out", tmp_path / "strict", "--limit-at", 0.2)
    assert rows(tmp_path / "usual/sensors.csv")[1]["verdict"] == "ok"
    assert rows(tmp_path / "strict/sensors.csv")[1]["verdict"] == "near the limit"


def test_a_missing_feature_is_named(run, table):
    result = run("life", table, "--model", "bending-fractal")
    assert result.exit_code == 2
    assert "no column Dps" in result.output
