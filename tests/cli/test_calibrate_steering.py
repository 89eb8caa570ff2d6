import re
import tomllib

import numpy as np
import pytest

import relief
from relief.batch.calibrating import run_calibration
from relief.errors import InputError
from relief.report.calibration_charts import life_charts

USED = np.linspace(0.1, 0.95, 8)


def write_lab(path, size=8, typed=None, faster=1.0, stress_effect=0.0, seed=0):
    """D = 0.4 n^0.7, with 5 % between specimens. S1 ages `faster` from half of its life on."""
    rng, lines = np.random.default_rng(seed), ["sensor,cycles,D,stress,cycles_to_crack"]
    for number in range(size):
        life, level, stress = 1e5 * rng.lognormal(0, 0.25), rng.lognormal(0, 0.05), 100 + 50 * (number % 2)
        counts = life * np.interp(
            [*USED, 1], [0, 0.5, 1], [0, 0.5, 0.5 + 0.5 / (faster if number == 1 else 1)]
        )
        given = counts[-1] * (typed or {}).get(number, 1)
        values = 0.4 * level * USED**0.7 * (stress / 100) ** stress_effect * rng.lognormal(0, 0.01, len(USED))
        lines += [
            f"S{number},{c:.0f},{d:.4f},{stress},{given:.0f}" for c, d in zip(counts, values, strict=False)
        ]
    path.write_text("\n".join(lines))
    return path


def fit(folder, features="D", form=None, **lab):
    table = write_lab(folder / "tests.csv", **lab)
    return run_calibration(table, folder / "lab.toml", features, None, None, None, None, "", (), form)


@pytest.mark.parametrize(
    ("lab", "misfits"),
    [
        ({}, ()),
        ({"typed": {2: 10}}, ("S2",)),
        ({"typed": {2: 0.1}}, ("S2",)),
        ({"typed": {2: 10, 5: 10}, "size": 9}, ("S2", "S5")),
        ({"faster": 4}, ("S1",)),
        ({"faster": 0.25}, ("S1",)),
    ],
)
def test_misfits_are_named(tmp_path, lab, misfits):
    found = fit(tmp_path, **lab)
    assert found.misfits == misfits
    assert all(f"{name} does not fit" in found.model.notes for name in misfits)
    assert (tmp_path / "lab.html").read_text("utf-8").count(">does not fit<") == len(misfits)


def test_choices_are_recorded_and_the_old_model_is_kept(run, tmp_path):
    table, out = write_lab(tmp_path / "tests.csv", typed={2: 10}), tmp_path / "lab.toml"
    assert '--exclude "S2"' in run("calibrate", table, "--out", out).output
    first = out.read_bytes()
    for number in (1, 2):
        done = run(
            "calibrate", table, "--out", out, "--exclude", "S2,S3", "--exclude", "S0", "--form", "linear"
        )
        assert f"lab.old-{number}.toml" in done.output and "does not fit" not in done.output
    assert (tmp_path / "lab.old-1.toml").read_bytes() == first
    stored = tomllib.loads(out.read_text("utf-8"))
    assert stored["excluded"] == ["S0", "S2", "S3"]
    assert list(stored["specimens"]) == ["S1", "S4", "S5", "S6", "S7"]
    assert stored["fixed_form"] == stored["curve"]["shape"] == "linear"
    for wrong in ({"exclude": "S99"}, {"form": "S99"}):
        with pytest.raises(InputError, match="S99"):
            relief.calibrate(table, out, **wrong)


def test_standard_errors_count_specimens(tmp_path):
    model = fit(tmp_path, form="power", size=9).model
    table = np.loadtxt(tmp_path / "tests.csv", delimiter=",", skiprows=1, usecols=2).reshape(9, -1)
    # With equal stages, the fit is the mean of the specimens' own lines.
    for name, own in zip("ba", np.polyfit(np.log(USED), np.log(table).T, 1), strict=True):
        assert model.parameters[name].value == pytest.approx(own.mean(), rel=1e-3)
        assert model.parameters[name].standard_error == pytest.approx(own.std(ddof=1) / 3, rel=0.02)
    r = np.corrcoef(np.tile(np.log(USED), 9), np.log(table).ravel())[0, 1]
    assert model.r_squared == pytest.approx(r**2, abs=2e-4)


def test_stress_is_tested_before_pooling(tmp_path):
    assert fit(tmp_path).model.stress_finding.startswith("No effect of stress")
    found = fit(tmp_path, stress_effect=0.8)
    assert "overstates the life at low stress" in found.model.notes and not found.misfits
    assert "allows for it" in fit(tmp_path, "D,stress_mpa", stress_effect=0.8).model.stress_finding


@pytest.mark.parametrize(("life", "flagged"), [(2e4, True), (7e4, False), (1.5e5, False), (5e5, True)])
def test_unlike_lives_are_flagged_with_few_specimens(tmp_path, life, flagged):
    model = fit(tmp_path, size=6).model
    (tmp_path / "new.csv").write_text(f"sensor,cycles,D\nA,{life / 2:.0f},{0.4 * 0.5**0.7}")
    latest = relief.estimate_life(tmp_path / "new.csv", model=model).sensors[0].latest
    assert ("outside_calibration" in latest.flags) == flagged
    assert model.in_unit("flights", 10).specimens["S0"] == model.specimens["S0"] / 10


def test_exact_predictions_would_lie_on_the_line(tmp_path):
    svg = life_charts(fit(tmp_path, typed={2: 10}))["early"]
    ticks = [
        (float(x), float(re.sub(r"[^\d.]", "", t)))
        for x, t in re.findall(r'x="([\d.]+)" y="243.0"[^>]*>(.*?)<', svg)
    ]
    across, lives = np.array(ticks).T
    assert np.corrcoef(across, np.log(lives))[0, 1] == pytest.approx(1, abs=1e-5)
    assert ">S2</text>" in svg
