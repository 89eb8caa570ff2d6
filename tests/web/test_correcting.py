"""No stroke is lost, none is measured twice, and Compare agrees with D."""

import base64
import re

import cv2
import numpy as np
import pytest
from playwright.sync_api import expect

from relief.batch.study.change_log import LOG_FILE
from relief.batch.study.edit_file import load_edits
from relief.web.layers import GONE_RGB, NEW_RGB


@pytest.fixture
def folder(tmp_path):
    """Four inspections of 20 discs, whose radius grows from 10 to 16 pixels."""
    rng = np.random.default_rng(1)
    centres = [
        rng.integers(-12, 12, 2) + np.array([45 + 75 * (n % 5), 40 + 70 * (n // 5)]) for n in range(20)
    ]
    for visit in range(1, 5):
        image = np.full((300, 400), 180, np.uint8)
        for centre in centres:
            cv2.circle(image, centre.tolist(), 8 + 2 * visit, 60, -1)
        cv2.imwrite(
            str(tmp_path / f"A_{visit}0000.png"), (image + rng.normal(0, 2, image.shape)).astype(np.uint8)
        )
    return tmp_path


def start(desk, folder, key):
    desk.page.set_viewport_size({"width": 1366, "height": 650})
    page = desk.open(folder)
    desk.settle()
    page.keyboard.press(key)
    return page


def rows_painted(folder):
    return [round(s.points[0][1], -1) for s in load_edits(folder).images["A_40000.png"].painted]


def test_no_stroke_is_lost(desk, folder):
    page, held = start(desk, folder, "p"), []

    def stroke(y):
        desk.drag((20, y), (200, y))

    def release(pattern):
        while not held:
            page.wait_for_timeout(20)
        held.pop().continue_()
        page.unroute(pattern)

    stroke(20)
    desk.settle()
    page.route("**/undo", lambda route: held.append(route))
    page.keyboard.press("Control+z")
    stroke(50)
    stroke(80)
    page.wait_for_function("""() => { const canvas = document.getElementById("drawing");
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.some((value, at) => at % 4 === 0 && value === 255) }""")
    desk.shot("unsaved-strokes")
    release("**/undo")
    desk.settle()
    assert rows_painted(folder) == [50, 80]

    page.route("**/edit", lambda route: route.abort())
    stroke(110)
    expect(page.locator("#notice")).to_contain_text("Not saved yet")
    frame = page.locator("#photo").bounding_box()
    page.mouse.move(frame["x"] + 50, frame["y"] + frame["height"] * 140 / 300)
    page.mouse.down()
    page.keyboard.press("ArrowLeft")  # in the middle of a stroke
    page.mouse.up()
    page.unroute("**/edit")
    desk.settle()
    assert rows_painted(folder) == [50, 80, 110, 140]

    page.keyboard.press("ArrowRight")
    expect(page.locator("#file")).to_have_text("A_40000.png")
    desk.settle()
    page.route("**/edit", lambda route: route.abort())
    stroke(170)
    stroke(200)
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    page.goto("about:blank")
    page.unroute("**/edit")
    page.goto(desk.url)
    expect(page.locator("#edits")).to_contain_text("6 strokes")
    assert asked == ["beforeunload"]
    assert rows_painted(folder) == [50, 80, 110, 140, 170, 200]


def test_a_stroke_outlasts_a_failing_disk_and_a_refused_edit(desk, folder):
    page = start(desk, folder, "p")
    blocked = folder / LOG_FILE
    blocked.unlink(missing_ok=True)
    blocked.mkdir()
    desk.drag((20, 20), (200, 20))
    expect(page.locator("#notice")).to_contain_text("Not saved yet")
    page.keyboard.press("e")
    page.select_option("#exclude-shape", "box")
    desk.drag((-4, -4), (404, 304))  # leaves nothing to inspect
    page.keyboard.press("p")
    desk.drag((20, 50), (200, 50))
    blocked.rmdir()
    desk.settle()
    assert rows_painted(folder) == [20, 50]
    assert not load_edits(folder).images["A_40000.png"].exclusions


def test_an_empty_count_asks_and_compare_agrees_with_D(desk, folder):
    page = start(desk, folder, "c")
    expect(page.locator("#panes .change")).to_have_count(3)
    desk.shot("four-inspections")
    for figure in page.locator("#panes figure").all():
        expect(figure).to_be_in_viewport(ratio=1)
    D = [
        float(re.search(r"D (0\.\d+)", text)[1])
        for text in page.locator("figcaption:visible").all_inner_texts()[-4:]
    ]
    for at in (1, 2, 3):
        data = base64.b64decode(page.locator(".growth").nth(at).get_attribute("src").split(",")[1])
        colours = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR)[..., ::-1]
        new, gone = ((colours == rgb).all(axis=2).mean() for rgb in (NEW_RGB, GONE_RGB))
        assert new - gone == pytest.approx(D[at] - D[at - 1], abs=0.002)
        assert new == pytest.approx(20 * np.pi * (4 * (8 + 2 * at) + 4) / 120_000, rel=0.15)
    page.keyboard.press("Escape")

    page.click("[data-tool=grid]")
    page.click("#use-grid")
    desk.shot("empty-count")
    page.click("#empty-count [data-close]")
    expect(page.locator("#use-grid")).not_to_be_checked()
    assert desk.D() == D[-1]
    page.click("#use-grid")
    page.click("text=Save D = 0")
    expect(page.locator("#D")).to_have_text("0.000")
