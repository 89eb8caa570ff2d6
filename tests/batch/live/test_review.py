import json
import os
import sys

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage.measure import points_in_poly

from relief.batch.live.review import Review
from relief.batch.options import build_options
from relief.batch.store.locking import claim
from relief.batch.study.edit_file import EDITS_FILE, load_edits, save_edits
from relief.edits import Edits, GridCount, ImageEdit, Shape
from relief.errors import DataError, InputError, SettingsError
from relief.micrograph.segment.manual import counted_saturation, left_out_by

FILE = "А_1000.png"


def box(left, top, right, bottom):
    return Shape(points=((left, top), (right, top), (right, bottom), (left, bottom)))


LEFT_HALF = ImageEdit(region=box(0, 0, 50, 100))


def save_block(path, width=20):
    """A mask of 100×100 pixels, with a block of relief 50 high in its left half."""
    image = np.full((100, 100), 255, np.uint8)
    image[20:70, 10 : 10 + width] = 0
    path.write_bytes(cv2.imencode(".png", image)[1].tobytes())


def start(folder, model=None):
    review = Review(build_options(folder, None, {"model": model}))
    review.poll()
    return review


def D(review):
    return review.now.study.images[0].measurement.D


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("relief.batch.live.watching.SETTLE_S", 0)
    save_block(tmp_path / FILE)
    return tmp_path


@pytest.fixture
def table(folder, rows):
    return lambda name="images.csv": rows(folder / "relief-results" / name)[0]


def test_an_edit_reaches_tables_and_report_with_the_automatic_value(folder, table):
    review = start(folder)
    review.commit(review.editing(FILE, LEFT_HALF))
    review.poll()
    assert (float(table()["D"]), float(table()["D_automatic"]), table()["edited"]) == (0.2, 0.1, "region")
    assert "edited" in table("sensors.csv")["flags"].split()
    assert "Edited.</b> Automatic D 0.100" in (folder / "relief-results/report.html").read_text("utf-8")


def test_a_preview_saves_nothing(folder):
    review = start(folder)
    shown = review.previewer.preview(review.now, FILE, LEFT_HALF)
    assert (shown.image.measurement.D, shown.image.D_automatic, D(review)) == (0.2, 0.1, 0.1)
    assert shown.sensor.latest.life_used > review.now.study.sensors[0].latest.life_used
    assert not (folder / EDITS_FILE).exists()


@pytest.mark.parametrize("edit", [ImageEdit(exclusions=(box(-5, -5, 105, 105),)), ImageEdit(threshold=0.5)])
def test_an_edit_that_cannot_be_measured_is_not_saved(folder, edit):
    review = start(folder)
    with pytest.raises(DataError, match=FILE):
        review.commit(review.editing(FILE, edit))
    assert not (folder / EDITS_FILE).exists() and not review.next_undo


def test_undo_leaves_the_work_of_another_review(folder):
    save_block(folder / "Б_1000.png", 30)
    first, second = start(folder), start(folder)
    first.commit(first.editing(FILE, LEFT_HALF))
    second.commit(second.editing("Б_1000.png", ImageEdit(rejected="dirt")))
    assert first.undo() == FILE
    assert list(load_edits(folder).images) == ["Б_1000.png"]
    with pytest.raises(InputError, match="nothing to undo"):
        first.undo()


def test_an_edit_follows_a_rename_and_can_then_be_removed(folder):
    review = start(folder)
    review.commit(review.editing(FILE, LEFT_HALF))
    (folder / FILE).rename(folder / "А_2000.png")
    review.poll()
    assert D(review) == 0.2
    review.commit(review.editing("А_2000.png", ImageEdit()))
    assert (D(review), load_edits(folder).images) == (0.1, {})
    review.undo()
    assert D(review) == 0.2


def test_an_edit_is_not_applied_to_another_image_of_the_same_name(folder, table):
    review = start(folder)
    review.commit(review.editing(FILE, LEFT_HALF))
    opened = review.now.edit_of(FILE)
    save_block(folder / FILE, 30)
    review.poll()
    assert D(review) == 0.15 and "stale_edit" in table()["flags"]
    with pytest.raises(InputError, match="has changed"):
        review.commit(review.editing(FILE, opened))
    review.commit(review.editing(FILE, ImageEdit()))
    assert "stale_edit" not in review.now.study.images[0].flags


def test_the_command_line_model_holds_until_one_is_chosen_on_the_page(folder):
    review = start(folder)
    review.commit(review.choosing("bending"))
    assert start(folder).now.study.sensors[0].latest.model == "bending"
    review = start(folder, "tension-log")
    used = [review.now.study.sensors[0].latest.model]
    for step in (lambda: review.commit(review.choosing("bending")), review.undo):
        step()
        used.append(review.now.study.sensors[0].latest.model)
    assert used == ["tension-log", "bending", "tension-log"]


def test_results_are_written_once_another_run_lets_go(folder, table):
    review = start(folder)
    with claim(review.options.out):
        review.commit(review.editing(FILE, LEFT_HALF))
        review.poll()
        assert (D(review), float(table()["D"]), review.is_written) == (0.2, 0.1, False)
    review.finish()
    mask = np.fromfile(review.options.out / table()["mask"], np.uint8)
    assert float(table()["D"]) == 0.2
    assert (cv2.imdecode(mask, cv2.IMREAD_GRAYSCALE)[:, 50:] == 128).all()


@pytest.mark.parametrize(
    ("text", "cause"), [("{", "line 1"), ('{"format_version": 4, "new": 1}', "newer"), ("[]", "the file")]
)
def test_a_damaged_edits_file_is_reported_and_never_replaced(folder, text, cause):
    review = start(folder)
    (folder / EDITS_FILE).write_text(text)
    review.poll()
    assert cause in review.problem
    for step in (lambda: review.commit(review.editing(FILE, LEFT_HALF)), lambda: start(folder)):
        with pytest.raises(SettingsError, match=cause):
            step()
    assert (folder / EDITS_FILE).read_text() == text


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_that_is_not_unicode_keeps_its_edit(folder):
    name = os.fsdecode(b"\xc4\xe0_1000.png")
    (folder / FILE).rename(folder / name)
    review = start(folder)
    review.commit(review.editing(name, LEFT_HALF))
    assert list(load_edits(folder).images) == [name] and D(start(folder)) == 0.2


def test_the_documented_example_is_what_is_written(project, tmp_path):
    source = (project / "relief/batch/study/edit_file.py").read_text("utf-8")
    text = source.split("```json\n")[1].split("```")[0]
    save_edits(tmp_path, Edits.model_validate_json(text))
    assert json.loads((tmp_path / EDITS_FILE).read_text("utf-8")) == json.loads(text)


def test_a_box_leaves_out_exactly_its_area():
    assert left_out_by(ImageEdit(exclusions=(box(10, 20, 40, 30),)), (50, 60)).sum() == 300


@given(st.integers(0, 10_000))
def test_a_triangle_holds_the_pixels_whose_centres_are_inside(seed):
    corners = np.random.default_rng(seed).uniform(-30, 60, (3, 2))
    centres = np.indices((20, 30))[::-1].reshape(2, -1).T + 0.5
    drawn = left_out_by(ImageEdit(exclusions=(Shape(points=corners.tolist()),)), (20, 30))
    assert (drawn.ravel() == points_in_poly(centres, corners)).all()


def test_a_stroke_has_the_area_of_a_band_with_round_ends():
    stroke = Shape(points=((50, 50), (250, 150)), width_px=30)
    area = left_out_by(ImageEdit(exclusions=(stroke,)), (200, 300)).sum()
    assert area == pytest.approx(30 * np.hypot(200, 100) + np.pi * 15**2, rel=0.05)


def test_cut_repeated_and_outlying_cells_count_by_their_area():
    grid = GridCount(cell_px=10, cells=((0, 0), (0, 0), (2, 1), (9, 9)))
    assert counted_saturation(grid, None, (20, 25)) == (100 + 50) / 500


@pytest.mark.parametrize("threshold", [0.4, 0.48, 0.9])
def test_a_threshold_raises_no_doubt_about_the_image(folder, save_scene, table, threshold):
    save_scene(folder / FILE, 0.3, size=400)
    review = start(folder)
    automatic = D(review)
    review.commit(review.editing(FILE, ImageEdit(threshold=threshold)))
    review.poll()
    assert table()["flags"] == "edited"
    assert f"automatic D is {automatic:.3f}" in table("sensors.csv")["message"]
