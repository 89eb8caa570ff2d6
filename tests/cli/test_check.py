import numpy as np
import pytest

import relief
from relief.cli import _trials, check


def only(monkeypatch, trial):
    monkeypatch.setattr(check, "TRIALS", {"trial": trial})


def test_a_sound_installation_passes_and_files_its_record(run, tmp_path):
    result = run("check", "--out", tmp_path / "Акты" / "проверка.txt")
    assert result.exit_code == 0, result.output
    record = (tmp_path / "Акты" / "проверка.txt").read_text("utf-8-sig")
    assert record == result.stdout
    assert relief.__version__ in record and f"numpy {np.__version__}" in record
    assert "Result: PASSED, all 5" in record and "true 0.7810" in record


def test_a_wrong_D_fails(run, monkeypatch):
    draw = _trials._draw
    monkeypatch.setattr(_trials, "_draw", lambda cycles, path: draw(cycles, path) + 0.05)
    only(monkeypatch, _trials.pictures)
    result = run("check")
    assert result.exit_code == 1 and "D of the BMP picture" in result.output and "PASSED" not in result.output


def test_a_wrong_life_fails(run, monkeypatch):
    monkeypatch.setattr(_trials, "MODEL", "tension-log")
    only(monkeypatch, _trials.table)
    result = run("check")
    assert result.exit_code == 1 and "true 0.7810" in result.output


def test_a_broken_library_is_recorded_and_the_other_trials_run(run, monkeypatch, tmp_path):
    def broken(folder):
        raise ImportError("DLL load failed")

    monkeypatch.setattr(check, "TRIALS", {"first": broken, "second": lambda folder: []})
    assert run("check", "--out", tmp_path / "record.txt").exit_code == 1
    record = (tmp_path / "record.txt").read_text("utf-8-sig")
    assert "DLL load failed" in record and "passed  second" in record and "FAILED, in 1 of 2" in record


@pytest.mark.parametrize("found", [None, float("nan"), 0.1, 0.3])
def test_no_value_is_as_wrong_as_a_distant_one(found):
    with pytest.raises(_trials.WrongAnswer):
        _trials.compare("D", found, 0.2, 0.02)
