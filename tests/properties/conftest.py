"""To hunt for faults, run these tests unseeded and for longer with `--hypothesis-profile wide`."""

import pytest
from hypothesis import settings

settings.register_profile("wide", derandomize=False, deadline=None, max_examples=1000, database=None)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One folder for all the examples of a module, each of which overwrites its file."""
    return tmp_path_factory.mktemp("опыт")
