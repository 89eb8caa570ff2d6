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


@pytest.mark.parametrize(("name", "shown"), [("ours", "ours"), ("bending", "bending-edited")])
@pytest.mark.parametrize("result", ["inspections.csv", "sensors.csv"])
def test_results_are_read_again_with_the_model_that_made_them(table, tmp_path, name, shown, result):
    model = tmp_path / "model.toml"
    model.write_text(
        f'format_version = 1\nname = "{name}"\ncurve = {{ form = "power", a = 0.5, b = 1, sd_ln_a = 0.1 }}'
    )
    relief.estimate_life(table, tmp_path / "out", model=model)
    model.unlink()
    worst = relief.estimate_life(tmp_path / "out" / result).sensors[0].latest
    assert (worst.model, worst.life_used) == (shown, pytest.approx(0.3 / 0.5))


def test_results_with_an_inspection_of_roughness_alone_are_read_again(table, tmp_path):
    table.write_text(f"sensor,cycles,D,delta_Ra_rel\nA,30000,0.12,\nA,60000,,{4.62 * 0.5**0.9}\n")
    relief.estimate_life(table, tmp_path / "out", stress_mpa=100)
    (sensor,) = relief.estimate_life(tmp_path / "out/inspections.csv").sensors
    assert [estimate.model for estimate in sensor.history] == ["tension-regular", "roughness-regular"]
    assert sensor.latest.life_used == pytest.approx(0.5, abs=1e-4)


def test_two_models_for_one_sensor_are_refused(table):
    table.write_text("sensor,cycles,D,model\nA,1000,0.1,bending\nA,2000,0.2,tension-log\n")
    with pytest.raises(relief.InputError, match="two models, bending and tension-log"):
        relief.estimate_life(table)
