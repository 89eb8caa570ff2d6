import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from relief.cli import cli

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of reference data, which is not part of the project."""
    folder = os.environ.get("RELIEF_REFERENCE_DATA")
    if not folder:
        pytest.skip("RELIEF_REFERENCE_DATA does not name the reference data")
    return Path(folder)


@pytest.fixture(scope="session")
def project():
    return Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def run():
    """Run a command line in this process. An error that would print a traceback fails the test."""
    return lambda *words: CliRunner().invoke(cli, [str(word) for word in words], catch_exceptions=False)
