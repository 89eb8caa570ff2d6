import pickle

import numpy as np
import pytest
from pydantic import TypeAdapter

import relief
from relief.errors import InputError
from relief.io.heights import encode_height_tiff
from relief.messages import Message, about, cause_of, on_page
from relief.notes import FRINGES, HOLDS, Flag, Note, of_measuring


def test_an_error_keeps_both_wordings_and_its_cause_between_processes():
    error = pickle.loads(pickle.dumps(InputError(about("a: b.tif", Message("type it", "click it")))))
    assert (str(error), on_page(str(error))) == ("a: b.tif: type it", "a: b.tif: click it")
    assert on_page(cause_of(str(error), "a: b.tif")) == "click it"
    assert cause_of(str(error), "a") == "a: b.tif: type it"


@pytest.mark.parametrize(("message", "shown"), [(Message("type", "click"), "click"), ("type", "type")])
def test_a_note_keeps_both_wordings_in_json(message, shown):
    notes = TypeAdapter(Note)
    note = notes.validate_json(notes.dump_json(Note("flat", message)))
    assert (note, on_page(note.message)) == (("flat", "type"), shown)


def test_doubts_about_fringes_travel_with_the_height_map(tmp_path):
    notes = [flag.note("кадр=10\n5 %.") for flag in Flag if flag.subject is FRINGES]
    heights = np.random.default_rng(0).normal(0, 0.05, (64, 64))
    (tmp_path / "in").mkdir()
    (tmp_path / "in/A_1000.tif").write_bytes(encode_height_tiff(heights, 1, 1, notes))
    study = relief.analyze(tmp_path / "in", out=tmp_path / "out")
    (surface,) = study.surfaces
    assert set(notes) <= set(zip(surface.flags, surface.messages, strict=True))
    assert {flag for flag, _ in notes} <= set(study.sensors[0].latest.flags)
    assert all(Flag(flag).effect is HOLDS and of_measuring(flag) for flag, _ in notes)
