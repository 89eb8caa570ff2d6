import csv

import cv2
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st

from relief.simulate.optics import Optics
from relief.simulate.plan import plan_study
from relief.simulate.study import photograph

SMALL = ("--sensors", 2, "--inspections", 3, "--fields", 1, "--size", 128)


def truth(folder):
    with (folder / "truth.csv").open(encoding="utf-8-sig", newline="") as table:
        return list(csv.DictReader(table))


def picture(path):
    return cv2.imdecode(np.frombuffer(path.read_bytes(), np.uint8), cv2.IMREAD_UNCHANGED)


@given(st.integers(0, 2**70), st.integers(2, 30), st.integers(2, 1000))
def test_sensors_run_from_zero_to_different_stages(seed, sensors, inspections):
    plan = plan_study(seed, sensors, inspections)
    assert (
        len({sensor.name for sensor in plan}) == len({sensor.cycles_to_crack for sensor in plan}) == sensors
    )
    assert all(sensor.inspections[0] == 0 and len(set(sensor.inspections)) == inspections for sensor in plan)
    stages = [sensor.life_used(sensor.inspections[-1]) for sensor in plan]
    assert min(stages) < 0.2 and 0.85 < max(stages) < 1


def test_a_field_keeps_its_relief_and_fields_differ():
    masks = [shot.scene.relief for shot in photograph(plan_study(0, 1, 3), 2, 128)]
    unloaded, early, late, *_, other_field = masks
    assert not unloaded.any() and early.any()
    assert late[early].all() and not other_field[early].all()


def test_marks_and_stage_errors_can_be_switched_on():
    optics = Optics(hole=0.2, shift_px=(10, 10))
    first, second = (shot.scene.metal for shot in photograph(plan_study(0, 1, 2), 1, 128, optics))
    assert not first.all() and not np.array_equal(first, second)


def test_truth_follows_the_published_law(run, tmp_path):
    folder = tmp_path / "зразки [1]"
    assert run("simulate", "--out", folder, *SMALL).exit_code == 0
    rows = truth(folder)
    assert len(rows) == len(list(folder.rglob("*.png"))) == 6
    for row in rows:
        cycles, life = int(row["cycles"]), int(row["cycles_to_crack"])
        assert row["file"] == f"{row['sensor']}/{cycles}/field1.png"
        assert picture(folder / row["file"]).shape == (128, 128)
        assert float(row["D"]) == pytest.approx(0.3656 * (cycles / life) ** 0.8, abs=1e-4)
        assert float(row["life_used"]) == pytest.approx(cycles / life, abs=1e-6)
        assert int(row["residual_cycles"]) == life - cycles
    label = (folder / "README.txt").read_text("utf-8")
    assert all(words in label for words in ("SYNTHETIC", "0.375 µm", "--size 128"))


def test_the_default_folder(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("simulate", *SMALL).exit_code == 0
    assert len(truth(tmp_path / "simulated")) == 6


@pytest.mark.parametrize("target", ["", "real.png", "real.png/inside"])
def test_existing_files_are_left_alone(run, tmp_path, target):
    (tmp_path / "real.png").write_bytes(b"real")
    result = run("simulate", tmp_path / target, *SMALL)
    assert result.exit_code == 2 and tmp_path.name in result.output
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"real"]


@pytest.mark.parametrize("words", [("--seed", -1), ("--sensors", 0), ("--size", 5), ("a", "--out", "b")])
def test_bad_arguments_write_nothing(run, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    assert run("simulate", *words).exit_code == 2
    assert not list(tmp_path.iterdir())


def test_the_samples_are_the_default_study(run, project, tmp_path):
    samples = project / "sample_images"
    assert run("simulate", tmp_path).exit_code == 0
    assert (samples / "README.txt").read_text("utf-8") == (tmp_path / "README.txt").read_text("utf-8")
    for kept, made in zip(truth(samples), truth(tmp_path), strict=True):
        # Rounding differs between processors, so a few pixels may too.
        assert float(kept.pop("D")) == pytest.approx(float(made.pop("D")), abs=2e-5)
        assert kept == made
        assert cv2.absdiff(picture(samples / kept["file"]), picture(tmp_path / made["file"])).mean() < 0.5
    for made in tmp_path.rglob("*.tif"):
        difference = tifffile.imread(samples / made.relative_to(tmp_path)) - tifffile.imread(made).astype(
            float
        )
        assert np.nanmean(np.abs(difference)) < 1e-3
    assert sum(path.stat().st_size for path in samples.rglob("*.*")) < 8e6
