"""A technician's whole day in a real browser, from an empty folder to a workbook."""

import base64
import hashlib
import sys
import tomllib

import cv2
import openpyxl
import pytest
from playwright.sync_api import expect

from relief.simulate.scene import Optics, make_scene, render
from relief.simulate.surface import LONG_BANDS, make_surface
from relief.simulate.waves import Objective

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
SIDE, STEP = 320, 20_000
LIVES = {"Обр 1": 70_000, "Обр 2": 90_000, "Обр 3": 110_000, "Обр 4": 75_000}
# The row is found and dropped on in one step: a new measurement replaces it, and the old one hears nothing.
DROP = """([sensor, name, encoded]) => {
  const target = document.querySelector(`.sensor-row[title="${sensor}"]`);
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0))], name));
  target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def png(image):
    return cv2.imencode(".png", image)[1].tobytes()


def photo(seed, life_used):
    surface = make_surface((seed,), (SIDE, SIDE), pattern=LONG_BANDS)
    optics = Optics(objective=Objective(), blur_px=0, shift_px=(9 * life_used, -6 * life_used))
    return png(render(surface, 0.3 * life_used**0.8, optics).image)


def cracked_photo(seed):
    return png(
        make_scene(seed, 0.15, (SIDE, SIDE), Optics(objective=Objective(), cracks=1), 60, LONG_BANDS).image
    )


class Day:
    def __init__(self, desk, folder):
        self.desk, self.page, self.folder = desk, desk.page, folder

    def row(self, sensor):
        return self.page.locator(f'.sensor-row[title="{sensor}"]')

    def choose(self, sensor, images):
        self.row(sensor).click()
        expect(self.page.locator("#estimate h2")).to_contain_text(sensor)
        expect(self.page.locator("#images button")).to_have_count(images)
        self.page.locator("#images button").last.click()
        self.desk.settle()

    def add(self, sensor, cycles, data):
        self.page.click("#add")
        file = {"name": "IMG.png", "mimeType": "image/png", "buffer": data}
        self.page.set_input_files("#adding [name=files]", file)
        self.desk.submit("adding", sensor=sensor, cycles=cycles)

    def record(self, **facts):
        self.page.click("[data-do=record]")
        expect(self.page.locator("#record")).to_be_visible()
        self.desk.submit("record", **facts)

    def menu(self, item):
        self.page.click("#menu summary")
        self.page.click(item)

    def stored(self):
        return tomllib.loads((self.folder / "relief-study.toml").read_text("utf-8"))


def start_and_set_up(day):
    page = day.page
    expect(page.locator("#path")).to_have_value(str(day.folder.parent.parent))
    page.click("#folders >> text=Испытания")
    expect(page.locator("#path")).to_have_value(str(day.folder.parent))
    page.fill("#new", day.folder.name)
    day.desk.shot("start")
    page.click("#make button")
    page.select_option("#setup [name=loading]", "bending")
    expect(page.locator("#proposal")).to_contain_text("Model bending")
    page.select_option("#setup [name=loading]", "tension")
    expect(page.locator("#proposal")).to_contain_text("tension-regular")
    day.desk.submit("setup", stress_mpa=100, pixel_size_um="0,375", lab="Лаборатория", operator="Operator A")
    stored = day.stored()
    assert (stored["model"], stored["stress_mpa"], stored["pixel_size_um"]) == ("tension-regular", 100, 0.375)


def add_and_sort(day):
    page = day.page
    for cycles in (STEP, 2 * STEP):
        day.add("Крыло", cycles, photo(9, cycles / 100_000))
    latest = photo(9, 0.6)
    expect(day.row("Крыло")).to_be_visible()
    page.evaluate(DROP, ["Крыло", "IMG.png", base64.b64encode(latest).decode()])
    expect(page.locator("#adding")).to_be_visible()
    expect(page.locator("#adding [name=sensor]")).to_have_value("Крыло")
    day.desk.submit("adding", cycles="40k")  # the wrong count, and a name that is taken there
    assert (day.folder / "Крыло/40000/IMG (2).png").read_bytes() == latest
    day.choose("Крыло", 3)
    page.click('#images [title$="(2).png"]')
    day.desk.settle()
    page.click("#move")
    day.desk.submit("sorting", cycles=60_000)
    expect(page.locator("#basis")).to_contain_text("60")

    for name, seed in (("snap.png", 7), ("photo.png", 8)):  # as a camera saves them
        (day.folder / name).write_bytes(photo(seed, 0.2))
    expect(page.locator("#waiting-count")).to_have_text("2")
    day.desk.shot("waiting")
    page.click("#waiting-files >> text=snap.png")
    page.check("#tick-all")
    day.desk.submit("sorting", sensor="Киль", cycles=STEP)
    expect(page.locator("#waiting")).to_be_hidden()
    content = hashlib.sha256((day.folder / "photo.png").read_bytes()).hexdigest()[:12]
    assert day.stored()["files"]["photo.png"] == {"sensor": "Киль", "cycles": STEP, "fingerprint": content}


def look(day):
    desk, page = day.desk, day.page
    day.choose("Крыло", 3)
    page.click("#compare")
    expect(page.locator("#panes .growth")).to_have_count(3)
    expect(page.locator("#panes")).not_to_contain_text("Not the same field")
    page.locator(".pane").last.hover()
    desk.shot("comparison")
    page.mouse.wheel(0, -200)
    expect(page.locator(".pane img").first).not_to_have_css("transform", "matrix(1, 0, 0, 1, 0, 0)")
    assert (
        len(
            set(
                page.eval_on_selector_all(
                    ".pane img", "all => all.map(one => getComputedStyle(one).transform)"
                )
            )
        )
        == 1
    )
    page.keyboard.press("Escape")

    automatic = desk.D()
    page.click("[data-tool=paint]")
    page.fill("#paint-brush", "40")
    desk.drag((40, 60), (280, 60))
    assert desk.D() > automatic + 0.03
    page.select_option("#paint-kind", "erase")
    desk.drag((40, 60), (280, 60))
    assert desk.D() < automatic
    page.click("#undo")
    expect(page.locator("#edits")).to_contain_text("1 stroke")
    desk.settle()
    page.click("#undo")
    expect(page.locator("#edits li")).to_have_count(0)
    assert desk.D() == automatic

    page.click("[data-tool=region]")
    desk.drag((0, 0), (300, 300))
    desk.settle()
    page.click("#spread-region >> text=sensor >> nth=-1")
    desk.settle()
    expect(page.locator("#images .mark.edited")).to_have_count(3)
    page.click("[data-tool=scale]")
    desk.drag((20, 200), (220, 200))
    page.fill("#bar-length", "80")
    page.keyboard.press("Enter")
    desk.settle()
    desk.shot("look")
    page.click("#spread-pixel_size_um button >> text=study")
    expect(page.locator("#spread-pixel_size_um")).to_have_count(0)
    desk.settle()
    assert day.stored()["pixel_size_um"] == pytest.approx(0.4, abs=0.005)


def record_and_calibrate(day):
    desk, page = day.desk, day.page
    day.record(part="=Нервюра 4", note="<b>polished twice</b>", stress_mpa=100)
    expect(page.locator("#estimate")).to_contain_text("<b>polished twice</b>")
    day.add("Киль", 2 * STEP, cracked_photo(2))
    day.choose("Киль", 3)
    desk.shot("crack")
    page.click("[data-do=dismiss]")
    expect(page.locator(".suspect")).to_have_count(0)
    desk.settle()
    page.click("#undo")
    expect(page.locator(".suspect")).to_have_count(1)
    desk.settle()
    page.click("[data-do=confirm]")
    expect(day.row("Киль")).to_contain_text("cracked")

    for seed, (name, life) in enumerate(LIVES.items()):
        for cycles in range(STEP, life, STEP):
            (day.folder / f"{name}_{cycles}.png").write_bytes(photo(seed, cycles / life))
    for name, life in LIVES.items():
        day.choose(name, life // STEP)
        day.record(crack_at=(life // STEP + 1) * STEP)
    day.menu("#calibrate")
    expect(page.locator("#specimens")).to_contain_text("5 specimens with a crack, and 1 without")
    page.click("#fit-model")
    with page.expect_popup() as popup:
        page.click("#calibration-report")
    expect(popup.value.locator("h1")).to_contain_text("lab")
    popup.value.close()
    desk.shot("calibration")
    page.click("#adopt")
    expect(page.locator("#model-effect")).to_contain_text("Крыло")
    assert day.stored()["model"] == "tension-regular"
    desk.submit("model-change")
    day.choose("Крыло", 3)
    expect(page.locator("#basis")).to_contain_text("Model lab")
    desk.shot("main")


def test_a_whole_day(desk, tmp_path, monkeypatch, run, rows):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "Испытания").mkdir()
    day, page = Day(desk, tmp_path / "Испытания/Серия 1"), desk.open()
    for part in (start_and_set_up, add_and_sort, look, record_and_calibrate):
        part(day)
    assert "--" not in page.inner_text("body")
    due = day.row("Крыло").locator(".due").inner_text()

    with page.expect_popup() as popup:
        page.click("#report")
    for words in (
        "Лаборатория",
        "Operator A",
        "=Нервюра 4",
        "Confirmed the crack in",
        due.removeprefix("due "),
    ):
        expect(popup.value.locator("body")).to_contain_text(words)
    with page.expect_download() as download:
        page.click("#workbook")
    download.value.save_as(tmp_path / "handed.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "handed.xlsx").worksheets[0]
    handed = {row[0]: row for row in sheet.iter_rows(min_row=2, values_only=True)}

    page.goto(f"{desk.url}start")
    expect(page.locator("#recent")).to_contain_text("Серия 1")
    assert desk.interrupt() == 0
    table = day.folder / "relief-results/sensors.csv"
    before = hashlib.sha256(table.read_bytes()).digest()
    assert run("analyze", day.folder, "--force").exit_code == 0
    assert hashlib.sha256(table.read_bytes()).digest() == before
    (wing,) = (row for row in rows(table) if row["sensor"] == "Крыло")
    assert (len(handed), wing["model"], wing["cycles"]) == (6, "lab", "60000")
    assert handed["Крыло"][6] == int(wing["residual_cycles"])
    assert handed["Крыло"][9] == int(wing["next_inspection_at"]) == 60_000 + int(wing["next_inspection_in"])


def test_the_demonstration_opens_ready(desk, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    page = desk.open()
    page.click("#demonstration")
    expect(page.locator(".sensor-row")).to_have_count(4)
    desk.settle()
    expect(page.locator("#banners")).to_be_hidden()
    desk.shot("demonstration")
