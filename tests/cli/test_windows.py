"""What differs on a Windows lab PC, as far as another system can show it."""

import os
import re
import subprocess
import sys
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from relief.cli import COMMANDS


def _printed(code_page, *words):
    # A file opened with no encoding would use the system's code page, so that must not happen either.
    settings = {"PYTHONIOENCODING": code_page, "PYTHONWARNDEFAULTENCODING": "1"}
    settings["PYTHONWARNINGS"] = "always::EncodingWarning"
    done = subprocess.run(
        [sys.executable, "-m", "relief", *map(str, words)], env=os.environ | settings, capture_output=True
    )
    text = (done.stdout + done.stderr).decode(code_page)
    assert "Traceback" not in text
    assert not re.search(r"relief[/\\][\w/\\]+\.py:\d+: EncodingWarning", text)
    return done.returncode, text


@pytest.mark.parametrize(
    ("code_page", "shown"), [("cp866", "Датчик"), ("cp1251", "Датчик"), ("cp437", "??????")]
)
def test_a_run_survives_a_legacy_code_page(tmp_path, save_scene, rows, code_page, shown):
    study = tmp_path / "Образцы 样品"
    save_scene(study / "Датчик" / "20000" / "поле.png", 0.2)
    (study / "Датчик" / "20000" / "µ 破损.png").write_bytes(b"broken")
    status, text = _printed(code_page, "analyze", study)
    assert status == 1
    assert shown in text
    assert "Failed" in text
    assert rows(study / "relief-results" / "sensors.csv")[0]["sensor"] == "Датчик"


@pytest.mark.parametrize("words", [["analyze", "--help"], ["models"], ["models", "roughness-regular"]])
def test_greek_letters_survive_a_legacy_code_page(words):
    status, text = _printed("cp866", *words)
    assert status == 0
    assert words[-1] in text


@pytest.mark.parametrize("name", COMMANDS)
def test_every_listed_command_exists(run, name):
    assert run(name, "--help").exit_code == 0


def test_no_dependency_is_under_the_gpl():
    seen, waiting = set(), ["deformation-relief"]
    while waiting:
        package = metadata.distribution(waiting.pop())
        if package.name in seen:
            continue
        seen.add(package.name)
        needs = map(Requirement, package.requires or [])
        waiting += [need.name for need in needs if not need.marker or need.marker.evaluate({"extra": ""})]
        # Only the first line of `License`: SciPy goes on to quote the licence of its compiler's runtime.
        stated = [
            package.metadata.get(key, "").partition("\n")[0] for key in ("License-Expression", "License")
        ]
        stated += [line for line in package.metadata.get_all("Classifier", []) if line.startswith("License")]
        assert not re.search(r"\bA?GPL", " ".join(stated)), package.name
    assert {"numpy", "mdurl"} <= seen  # the second is needed only through two others
