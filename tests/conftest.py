import csv
import importlib
import os
import pkgutil
from pathlib import Path

import cv2
import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import settings

import relief
from relief.cli import cli
from relief.simulate.scene import Optics, make_scene

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# Hypothesis draws on the constants of loaded modules, so its examples would vary with the tests' order.
for module in pkgutil.walk_packages(relief.__path__, "relief."):
    importlib.import_module(module.name)


@pytest.fixture(scope="session", autouse=True)
def own_settings(tmp_path_factory):
    """Keeps the list of recent studies out of the user's own."""
    folder = str(tmp_path_factory.mktemp("settings"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CONFIG_HOME", folder)
        patch.setenv("APPDATA", folder)
        yield


@pytest.fixture(scope="module", autouse=True)
def quick_campaign_figures(request):
    """Drawing takes seconds for each study with a crack, so only the campaign's own tests do it."""
    with pytest.MonkeyPatch.context() as patch:
        if request.path.name != "test_campaign.py":
            pixel = cv2.imencode(".png", np.zeros((1, 1), np.uint8))[1].tobytes()
            patch.setattr("relief.report.campaign.draw.draw", lambda *_: (b"<svg/>", pixel))
        yield


@pytest.fixture(scope="session")
def reference():
    """The folder of reference data, which is not part of the project."""
    folder = os.environ.get("RELIEF_REFERENCE_DATA")
    if not folder:
        pytest.skip("RELIEF_REFERENCE_DATA does not name the reference data")
    return Path(folder)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """In `.ci/run`, a test on reference data must run or fail."""
    report = yield
    if report.skipped and "reference" in item.fixturenames and os.environ.get("RELIEF_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"It would have been skipped: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def project():
    return Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def run():
    """Run a command line in this process. An error that would print a traceback fails the test."""
    return lambda *words: CliRunner().invoke(cli, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture(scope="session")
def rows():
    """Read a result table with the standard library alone."""

    def read(path):
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return read


@pytest.fixture(scope="session")
def save_scene():
    """Save a small synthetic micrograph, and return its true D."""

    def save(path, saturation, seed=1, size=256, **optics):
        scene = make_scene(seed, saturation, size=(size, size), optics=Optics(**optics), grain_px=40)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(cv2.imencode(path.suffix.lower(), scene.image)[1].tobytes())
        return scene.D

    return save
