"""The edits file gives back what the operator did, or our own error."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from relief import ReliefError, SettingsError
from relief.batch.study.edit_file import EDITS_FILE, load_edits, save_edits
from relief.edits import Edits, GridCount, ImageEdit, Shape
from tests.properties.damage import ENCODINGS, LINE_ENDS, damaged

pytestmark = pytest.mark.filterwarnings("error")

# The last letter is how Python holds a byte of a file name that is not valid Unicode.
FILES = st.text(st.sampled_from('aЯ/\\" [1,]\n\u2028😀\udcff'), min_size=1)
POINTS = st.lists(st.tuples(*[st.floats(-1e6, 1e6)] * 2), min_size=3, max_size=5)
SHAPES = st.builds(Shape, points=POINTS, width_px=st.none() | st.floats(1, 10_000))
CELLS = st.lists(st.tuples(*[st.integers(0, 10**6)] * 2), max_size=3)
IMAGE_EDITS = st.builds(
    ImageEdit,
    sha256=st.sampled_from(["", "ab" * 32]),
    threshold=st.none() | st.floats(0, 1, exclude_min=True, exclude_max=True),
    region=st.none() | SHAPES,
    exclusions=st.lists(SHAPES, max_size=2),
    grid=st.none() | st.builds(GridCount, cell_px=st.integers(2, 1000), cells=CELLS, use_as_D=st.booleans()),
    pixel_size_um=st.none() | st.floats(1e-3, 1e3),
    rejected=st.none() | st.text().map("пыль{}".format),
)
EDITS = st.builds(Edits, model=st.none() | FILES, images=st.dictionaries(FILES, IMAGE_EDITS, max_size=3))
SOUND = b"""{"format_version": 1, "images": {"S1_20000.bmp": {"threshold": 0.7, "pixel_size_um": 0.5,
"region": {"points": [[0, 0], [90, 0], [0, 90.5]]}, "grid": {"cell_px": 10, "cells": [[1, 2]]}}}}"""


@given(EDITS, ENCODINGS.filter("cp1251".__ne__), LINE_ENDS)
def test_edits_read_back_exactly_even_after_an_editor_saved_them(folder, edits, encoding, end):
    save_edits(folder, edits)
    assert load_edits(folder) == edits
    path = folder / EDITS_FILE
    path.write_bytes(path.read_text("utf-8").replace("\n", end).encode(encoding))
    assert load_edits(folder) == edits


def test_a_repeated_key_is_refused(folder):
    (folder / EDITS_FILE).write_text(
        '{"images": {"a.bmp": {"rejected": "dust"}, "a.bmp": {"threshold": 0.7}}}'
    )
    with pytest.raises(SettingsError, match=r'"a\.bmp" is given 2 times'):
        load_edits(folder)


@given(damaged(st.just(SOUND)) | st.binary())
@example(b"[" * 100_000)
@example(SOUND.replace(b"0.7", b"9" * 5000))
def test_any_bytes_give_edits_that_can_be_saved_or_our_error(folder, data):
    (folder / EDITS_FILE).write_bytes(data)
    try:
        edits = load_edits(folder)
    except ReliefError as error:
        assert EDITS_FILE in str(error)
    else:
        save_edits(folder, edits)
        assert load_edits(folder) == edits
