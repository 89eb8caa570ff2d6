"""A change never takes away what its author has not seen, and merged facts keep the worst."""

import pytest

import relief
from relief.batch.study import comparing, identity
from relief.batch.study.changes import Change, store
from relief.batch.study.comparing import ConflictError
from relief.edits import ImageEdit
from relief.inputs.sensors.study_file import SensorFacts


def test_undo_leaves_a_file_that_was_replaced_meanwhile(tmp_path):
    back = store(Change("Added", files={"S/1/a.png": b"first"}), tmp_path)
    (tmp_path / "S/1/a.png").write_bytes(b"second")
    with pytest.raises(ConflictError, match=r"a\.png"):
        store(back, tmp_path)
    assert (tmp_path / "S/1/a.png").read_bytes() == b"second"


@pytest.mark.parametrize("cracks", [(5000, 9000), (9000, 5000)])
def test_of_two_tables_the_earlier_crack_counts(cracks):
    assert identity.merged([SensorFacts(crack_at=count) for count in cracks]).crack_at == 5000


def test_edits_of_two_pictures_with_one_name_are_not_merged():
    dismissed, stored = ImageEdit(sha256="a" * 64, no_crack=True), ImageEdit(sha256="b" * 64, threshold=0.5)
    with pytest.raises(ConflictError, match=r"a\.png"):
        comparing.merged("a.png", None, dismissed, stored)


def test_a_doubt_about_a_new_specimen_outlasts_the_run_that_found_it(tmp_path, save_scene):
    def is_in_doubt():
        return "identity_in_doubt" in relief.analyze(tmp_path).sensors[0].latest.flags

    save_scene(tmp_path / "S1/10000/a.png", 0.05, seed=1)
    (tmp_path / "relief-study.toml").write_text("[sensors.S1]\nstress = 100\n")
    assert not is_in_doubt()
    save_scene(tmp_path / "S1/10000/a.png", 0.05, seed=2)
    assert [is_in_doubt(), is_in_doubt()] == [True, True]
