"""The answer, the lists and the walk through the images, in a browser."""

import hashlib
import sys

import cv2
from playwright.sync_api import expect

from relief.batch.study.seen_file import load_seen
from relief.simulate.scene import Optics, make_scene
from relief.simulate.surface import LONG_BANDS
from relief.simulate.waves import Objective

SIDE, STEP = 320, 20_000

# Measuring stops after the third file, and goes on when the file "go" exists.
PAUSED = """
import os, time
from relief.batch.live import review
review.EARLY_S, review.EARLY_SHARE, note = 0, 1e9, review.Review._note_progress
def pausing(self, done, total):
    note(self, done, total)
    while done == 3 and not os.path.exists({go!r}):
        time.sleep(0.05)
review.Review._note_progress = pausing
"""
FACTS = """loading = "tension"
operator = "Оператор <b>"
[sensors.A]
structure = "Wing"
[sensors.C]
structure = "Wing"
"""


def test_a_days_walk(desk, tmp_path, save_scene, monkeypatch):
    study, fixtures = tmp_path / "study", sys.modules[type(desk).__module__]
    files = {"A/10000": 0.02, "A/20000": 0.04, "B/10000": 0.02, "B/900000": 0.6, "C/5000": 0.03}
    for seed, (place, share) in enumerate(files.items()):
        save_scene(study / place / "a.png", share, seed)
    save_scene(study / "B/900000/b.png", 0.6, 9)
    optics = Optics(objective=Objective(), cracks=1)
    (study / "D/30000").mkdir(parents=True)
    cracked = make_scene(2, 0.15, (SIDE, SIDE), optics, 60, LONG_BANDS).image
    (study / "D/30000/line.png").write_bytes(cv2.imencode(".png", cracked)[1].tobytes())
    (study / "relief-study.toml").write_text(FACTS, encoding="utf-8")
    monkeypatch.setattr(fixtures, "MAIN", PAUSED.format(go=str(tmp_path / "go")) + fixtures.MAIN)
    page = desk.open(str(study), "--jobs", "1")
    page.set_viewport_size({"width": 1366, "height": 650})
    names, file = page.locator("#sensors b"), page.locator("#file")

    # B's calm first image is measured, but it gives no verdict alone.
    expect(page.locator("#status")).to_have_text("Measuring 3 of 7…")
    expect(page.locator("#mask")).to_be_visible()
    expect(names).to_have_text(["A"])
    expect(page.locator("#partial")).to_be_visible()
    assert not (study / "relief-results/sensors.csv").exists()
    desk.shot("partial")
    (tmp_path / "go").touch()
    expect(names).to_have_count(4)
    desk.settle()
    expect(page.locator("#partial")).to_be_hidden()
    expect(page.locator("#estimate h2 .name")).to_have_text("B")
    assert not load_seen(study)  # nobody has touched the page

    for part in ("#estimate .chip", "#action", "#due", "#D"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("Dps")).to_be_hidden()
    page.click("#method summary")
    expect(page.get_by_text("Dps")).to_be_visible()

    page.select_option("#only-structure", "Wing")
    page.select_option("#sort", "due")
    expect(names).to_have_text(["C", "A"])
    page.select_option("#only-structure", "")
    page.select_option("#sort", "worst")
    verdict = page.inner_text(".sensor-row[title=B] .chip")
    page.select_option("#only-verdict", verdict)
    assert set(page.locator("#sensors .chip").all_inner_texts()) == {verdict}
    page.select_option("#only-verdict", "")

    # The question names and shows its image, and stands until it is answered.
    page.click(".sensor-row[title=D]")
    expect(page.locator(".crack-question")).to_contain_text("D/30000/line.png")
    expect(page.locator(".crack-question img")).to_have_js_property("naturalWidth", 240)
    expect(page.locator("#seen")).to_contain_text("Seen by Оператор <b> on 20")
    expect(page.locator("#images .look.needed")).to_have_count(1)
    expect(page.locator("#undo")).to_be_disabled()
    assert hashlib.sha256((study / "D/30000/line.png").read_bytes()).hexdigest() in load_seen(study)
    desk.shot("question")
    page.select_option("#only-look", "look")
    expect(names).to_have_text(["B", "D"])
    page.keyboard.press("l")
    expect(file).to_have_text("B/900000/a.png")
    page.select_option("#only-look", "")

    # A change that makes a sensor the worst moves nothing, so the walk meets every image once.
    order = names.all_inner_texts()
    every = [f"{place}/a.png" for place in files] + ["B/900000/b.png", "D/30000/line.png"]
    walk = [one for name in order for one in every if one.startswith(name)]
    names.last.click()
    desk.settle()
    page.click("[data-do=record]")
    desk.submit("record", crack_at=25000)
    expect(page.locator("#sensors .chip").last).to_have_text("cracked")
    for expected in reversed(walk):
        expect(file).to_have_text(expected)
        page.keyboard.press("ArrowLeft")
    page.click("#sort-again")
    expect(names.first).to_have_text(order[-1])
    page.reload()
    page.click(".sensor-row[title=D]")
    expect(page.locator("#seen")).to_contain_text("Seen by")
