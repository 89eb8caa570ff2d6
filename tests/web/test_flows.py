"""What a technician does on the page, in a real browser against the real command."""

import shutil
import sys

import cv2
import numpy as np
import pytest
from playwright.sync_api import expect

from relief.batch.study.edit_file import load_edits

FILE = "Крыло_1000.png"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or file names")


@pytest.fixture
def folder(tmp_path):
    """400×300 pixels: dark squares on 4800 of them, paler ones on 2400, and a short scratch of about 900."""
    image = np.full((300, 400), 180, np.uint8)
    for index in range(18):
        left, top = 20 + 60 * (index % 6), 20 + 60 * (index // 6)
        image[top : top + 20, left : left + 20] = 60 if index < 12 else 100
    image[240:250, 100:190] = 60
    noisy = np.clip(image + np.random.default_rng(1).normal(0, 2, image.shape), 0, 255).astype(np.uint8)
    (tmp_path / FILE).write_bytes(cv2.imencode(".png", noisy)[1].tobytes())
    # Such square marks would pass for scale bars.
    (tmp_path / "plain.toml").write_text("format_version = 1\n[exclude]\nbars = false\n")
    return tmp_path


def near(share):
    return pytest.approx(share, abs=0.0007)  # the page shows three decimals


def test_slider_and_exclusion_outlast_a_reload_and_later_runs(desk, folder, run, rows):
    page = desk.open(folder, "--pipeline", folder / "plain.toml")
    assert desk.D() == near(8100 / 120_000)
    life = page.inner_text("#life-used")

    # Between the dark squares (0.33 of the metal) and the pale ones (0.56). Nothing is saved until let go.
    track = page.locator("#threshold").bounding_box()
    page.mouse.move(track["x"] + 0.7 * track["width"], track["y"] + track["height"] / 2)
    page.mouse.down()
    page.mouse.move(track["x"] + 0.42 * track["width"], track["y"] + track["height"] / 2, steps=4)
    expect(page.locator("#D")).to_have_text(f"{5700 / 120_000:.3f}")
    assert page.inner_text("#life-used") != life and not load_edits(folder).images
    page.mouse.up()
    desk.settle()

    page.keyboard.press("Equal")
    desk.drag((200, 200), (220, 130))
    page.keyboard.press("e")
    page.fill("#brush", "20")
    desk.drag((95, 245), (150, 245), (195, 245))
    desk.settle()
    expected = 4800 / (120_000 - 100 * 20 - np.pi * 10**2)
    page.reload()
    assert desk.D() == near(expected)
    assert float(page.inner_text("#automatic-D")) == near(8100 / 120_000)

    for more in ([], ["--force"], ["--out", folder / "elsewhere"]):
        assert run("analyze", folder, "--pipeline", folder / "plain.toml", *more).exit_code == 0
        row = rows(folder / ("elsewhere" if "--out" in more else "relief-results") / "images.csv")[0]
        assert float(row["D"]) == pytest.approx(expected, rel=0.003)
        assert (float(row["D_automatic"]), row["edited"]) == (8100 / 120_000, "threshold exclusions")


def test_region_grid_scale_model_rejection_and_undo(desk, folder, rows):
    page = desk.open(folder, "--pipeline", folder / "plain.toml")
    desk.settle()
    page.click("button[data-tool=region]")
    desk.drag((0, 0), (200, 120))
    assert desk.D() == near(6 * 400 / (200 * 120))

    page.keyboard.press("g")
    page.fill("#cell", "20")
    page.keyboard.press("Escape")
    desk.drag((10, 10), (110, 10))
    desk.drag((30, 30))
    desk.drag((50, 10))  # a second click takes the mark away
    desk.drag((70, 70), (90, 70))
    desk.drag((130, 90))
    page.check("#use-grid")
    assert desk.D() == near(9 / 60)

    page.keyboard.press("s")
    desk.drag((100, 280), (300, 282))
    page.keyboard.type("50,0\n")
    expect(page.locator("#pixel-size")).to_contain_text("0.25")
    page.select_option("#model", "tension-log")
    desk.submit("model-change")
    expect(page.locator("#basis")).to_contain_text("Model tension-log")

    page.keyboard.press("x")
    page.keyboard.type("<i>пыль</i>\n")
    expect(page.locator("#details")).to_contain_text("rejected in review: <i>пыль</i>")
    desk.settle()
    sensor = rows(folder / "relief-results/sensors.csv")[0]
    assert (sensor["life_used"], sensor["model"]) == ("", "tension-log") and "rejected" in sensor["flags"]

    for _ in range(2):
        page.keyboard.press("Control+z")
    expect(page.locator("#model")).to_have_value("")
    page.click("[aria-label^='Remove: Grid']")
    assert desk.D() == near(0.1)
    edit = load_edits(folder).images[FILE]
    assert edit.kinds == ("region", "pixel_size_um") and edit.pixel_size_um == pytest.approx(0.25, rel=0.005)


def test_a_refused_edit_is_explained_and_taken_off_the_page(desk, folder):
    page = desk.open(folder, "--pipeline", folder / "plain.toml")
    before = desk.D()
    page.keyboard.press("e")
    page.select_option("#exclude-shape", "box")
    desk.drag((-3, -3), (403, 303))
    expect(page.locator("#notice")).to_contain_text("nothing is left to inspect")
    assert desk.D() == before and page.locator("#edits li").count() == 0


@posix
def test_new_images_appear_keys_step_and_ctrl_c_leaves_the_tables_whole(desk, folder, save_scene, rows):
    (folder / "live").mkdir()
    page = desk.open(folder / "live")
    expect(page.locator("#empty")).to_contain_text("No images yet")
    page.click("#setup [data-close]")
    shutil.copy(folder / FILE, folder / "live")
    desk.settle()
    odd = '<img src=x> & "it\'s"/2000/a#?%.png'
    save_scene(folder / "live" / odd, 0.3)
    expect(page.locator("#sensors b")).to_have_text([odd.split("/")[0], "Крыло"])
    for key, file in (("n", odd), ("ArrowRight", FILE), ("ArrowUp", odd)):
        page.keyboard.press(key)
        expect(page.locator("#file")).to_have_text(file)
    desk.settle()
    assert page.locator('img[src="x"], #sensors img').count() == 0  # the name stayed text
    page.keyboard.press("m")
    expect(page.locator("#mask")).to_be_hidden()

    with page.expect_response("**/edit"):
        page.keyboard.press("BracketLeft")
    assert desk.interrupt() == 0
    assert [row["edited"] for row in rows(folder / "live/relief-results/images.csv")] == ["threshold", ""]
    expect(page.locator("#problem")).to_contain_text("not running")
