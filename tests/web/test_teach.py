"""Teaching on the page. The pictures have patches of faint stripes, whose true share is known."""

import re
import shutil
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
from playwright.sync_api import expect

from relief.batch.live.review import Review
from relief.batch.options import open_study
from relief.batch.study.change_log import load_log
from relief.batch.study.edit_file import EDITS_FILE
from relief.batch.study.stroke_file import STROKES_FILE, load_strokes
from relief.batch.study.study_file import load_study_file
from relief.web.app import create_app
from relief.web.catalogue import id_of

SIDE = 200
WIDTHS = {"A_1000.png": 60, "A_2000.png": 80, "A_3000.png": 100}  # of the striped part, at the left
RELIEF, METAL = [[20, 20], [45, 100], [20, 180]], [[130, 20], [180, 100], [130, 180]]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("relief.batch.live.watching.SETTLE_S", 0)
    (folder := tmp_path / "Опыт").mkdir()
    rows, columns = np.mgrid[:SIDE, :SIDE]
    for name, width in WIDTHS.items():
        stripes = (columns < width) * (14 * np.sin((rows + columns) * 0.9) - 6)
        grey = 180 + stripes + np.random.default_rng(width).normal(0, 2, stripes.shape)
        (folder / name).write_bytes(cv2.imencode(".png", grey.astype(np.uint8))[1].tobytes())
    return folder


def tab(folder):
    review = Review(open_study(folder, None, {"jobs": 1}))
    review.poll()
    client = create_app(review, 80).test_client()
    client.review = review
    client.environ_base["HTTP_X_RELIEF_TOKEN"] = re.search(r'"token" content="(.+?)"', client.get("/").text)[
        1
    ]
    return client


def route(file):
    return f"/api/images/{id_of(file)}/strokes"


def paint(client, file, points, is_relief):
    stroke = {"points": points, "width_px": 10, "is_relief": is_relief}
    return client.post(route(file), json={"strokes": [stroke]})


def kinds(client, file):
    return [stroke["is_relief"] for stroke in client.get(route(file)).json["strokes"]]


def test_the_stored_sample_opens_whole(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "formats" / "v1" / STROKES_FILE, tmp_path)
    (image,) = load_strokes(tmp_path).images.values()
    assert image.file == "Обр 1/18000/field1.png"
    assert [(s.points, s.width_px, s.is_relief) for s in image.strokes] == [
        (((40, 21.5), (90, 26)), 8, True),
        (((10, 60),), 12, False),
    ]


def test_strokes_of_two_servers_are_kept_follow_a_rename_and_correct_nothing(folder):
    one, other = tab(folder), tab(folder)
    paint(one, "A_1000.png", RELIEF, True)
    paint(other, "A_1000.png", METAL, False)
    assert kinds(one, "A_1000.png") == [True, False]
    one.post("/api/undo")
    assert kinds(one, "A_1000.png") == [False]
    (folder / "A_1000.png").rename(folder / "B_1000.png")
    assert kinds(tab(folder), "B_1000.png") == [False]
    assert not (folder / EDITS_FILE).exists()
    assert len(load_log(folder)) == 3


@pytest.mark.parametrize(("text", "said"), [("{", "line 1"), ('{"format_version": 2}', "newer version")])
def test_a_file_of_strokes_that_cannot_be_read_is_named_and_kept(folder, text, said):
    (folder / STROKES_FILE).write_text(text)
    error = paint(tab(folder), "A_1000.png", RELIEF, True).json["error"]
    assert STROKES_FILE in error
    assert said in error
    assert (folder / STROKES_FILE).read_text() == text


def test_a_recipe_is_applied_only_as_it_was_shown_and_never_over_a_file(folder):
    (folder / "taught.toml").write_text("# mine")
    client = tab(folder)
    paint(client, "A_1000.png", RELIEF, True)
    assert "one of metal" in client.post("/api/recipe", json={"taught": True}).json["error"]
    paint(client, "A_1000.png", METAL, False)
    key = client.post("/api/recipe", json={"taught": True}).json["key"]
    paint(client, "A_2000.png", METAL, False)
    assert client.put("/api/recipe", json={"key": key}).status_code == 409
    key = client.post("/api/recipe", json={"taught": True}).json["key"]
    assert client.put("/api/recipe", json={"key": key}).json == {}
    assert (folder / "taught.toml").read_text() == "# mine"
    for step, pipeline in (("undo", None), ("redo", "taught-2.toml")):
        assert client.post(f"/api/{step}").status_code == 200
        assert load_study_file(folder).settings.get("pipeline") == pipeline
        assert (folder / "taught-2.toml").exists() == bool(pipeline)


def test_swapped_strokes_get_a_warning(folder):
    client = tab(folder)
    for is_swapped in (True, False):
        paint(client, "A_1000.png", RELIEF, not is_swapped)  # later strokes cover earlier ones
        paint(client, "A_1000.png", METAL, is_swapped)
        html = client.post("/api/recipe", json={"taught": True}).json["html"]
        assert ("seem swapped" in html) == is_swapped


def test_a_corrected_image_checks_and_teaches(folder):
    client, key = tab(folder), id_of("A_3000.png")
    assert "No image has been corrected" in client.post("/api/validation").json["error"]
    automatic = client.review.now.outcomes["A_3000.png"].measurement.D
    painted = [
        {"points": [[0, 0], [width, 0], [width, SIDE], [0, SIDE]], "is_relief": is_relief}
        for width, is_relief in ((SIDE, False), (100, True))
    ]
    client.put(f"/api/images/{key}/edit", json={"painted": painted})
    answer = client.post("/api/validation").json
    assert "looks better than it is" in answer["html"]
    assert "looks better than it is" in client.get(f"/validations/{answer['key']}").text
    assert not client.review.now.study.validations
    client.put("/api/validation", json={"key": answer["key"]})
    (record,) = client.review.now.study.validations
    assert record.bias == pytest.approx(automatic - 0.5, abs=0.002)
    assert "looks better than it is" in client.get("/results/report.html").text
    taught = client.post(f"/api/images/{id_of('A_1000.png')}/taught", json={"with_corrected": True}).json
    D = re.search(r'"taught-D">(.+?)<', taught["html"]["taught"])[1]
    assert float(D) == pytest.approx(0.3, abs=0.04)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_teach_apply_and_go_back_in_a_browser(desk, folder):
    page = desk.open(str(folder))
    untaught = desk.D()
    page.click('#images [title="A_1000.png"]')
    desk.settle()
    page.keyboard.press("t")
    desk.drag(*RELIEF)
    page.check("#teach-metal")
    desk.drag(*METAL)
    expect(page.locator("#taught-mask")).to_be_visible()
    page.click('#images [title="A_3000.png"]')
    page.reload()
    desk.settle()
    page.keyboard.press("t")
    expect(page.locator("#lesson")).to_contain_text("1 stroke of relief and 1 of metal")
    taught = float(page.inner_text("#taught-D"))
    assert taught == pytest.approx(0.5, abs=0.04)  # on an image without strokes
    assert float(page.inner_text("#D")) == untaught != taught
    page.click("#teach-finish")
    desk.submit("recipe-change")
    expect(page.locator("#D")).to_have_text(f"{taught:.3f}")
    expect(page.locator("#mask")).to_have_attribute("src", page.get_attribute("#taught-mask", "src"))
    page.click("#teach-default")
    desk.submit("recipe-change")
    expect(page.locator("#D")).to_have_text(f"{untaught:.3f}")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_mask_that_was_set_aside_is_used_and_checks_the_recipe(desk, folder):
    mask = np.full((SIDE, SIDE), 255, np.uint8)
    mask[:, :50] = 0
    (folder / "A_3000_mask.png").write_bytes(cv2.imencode(".png", mask)[1].tobytes())
    page = desk.open(str(folder))
    page.click("#mask-offer >> text=Use this mask")
    expect(page.locator("#D")).to_have_text("0.250")
    page.click("#mask-offer >> text=Swap")
    expect(page.locator("#D")).to_have_text("0.750")
    desk.shot("mask")
    page.click("#menu summary")
    page.click("#check")
    expect(page.locator("#checking")).to_contain_text("On 1 corrected image")
    expect(page.locator("#checking")).not_to_contain_text("looks better than it is")
