"""Adding, moving and rejecting files, typed numbers, and old browsers."""

import http.client
import json
import os
from urllib.parse import urlsplit

import pytest
from PIL import Image
from playwright.sync_api import expect

import relief
from relief.batch.study.edit_file import load_edits
from relief.errors import InputError
from relief.web import forms


@pytest.fixture
def study(tmp_path, save_scene):
    for cycles, share in ((10000, 0.02), (20000, 0.04)):
        save_scene(tmp_path / f"Wing/S1/{cycles}/a.png", share)
    (tmp_path / "Wing/relief-study.toml").write_text('loading = "tension"')
    return tmp_path / "Wing"


def opened(desk, study):
    page = desk.open(str(study))
    page.set_viewport_size({"width": 1366, "height": 650})
    expect(page.locator(".image-row").first).to_be_visible()
    return page


def drop(page, path):
    browser, data = (
        page.context.new_cdp_session(page),
        {"items": [], "files": [str(path)], "dragOperationsMask": 1},
    )
    for step in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", {"type": step, "x": 600, "y": 120, "data": data})


def test_a_dropped_folder_is_added_and_shown(desk, study, tmp_path, save_scene):
    for name, share in (("b.png", 0.05), ("ещё/c.png", 0.06), (".hidden/d.png", 0.07)):
        save_scene(tmp_path / "card" / name, share)
    (tmp_path / "card/notes.txt").write_text("words")
    with (tmp_path / "huge.tif").open("wb") as huge:
        huge.truncate(1_200_000_000)
    page = opened(desk, study)
    drop(page, tmp_path / "huge.tif")
    expect(page.locator("#adding .fault")).to_contain_text("at most 500 MB")
    drop(page, tmp_path / "card")
    for words in ("found: 2", "2 folders", "notes.txt", "d.png"):
        expect(page.locator("#dropped")).to_contain_text(words)
    desk.submit("adding", sensor="S2", cycles=5000)
    expect(page.locator("#file")).to_have_text("S2/5000/b.png")
    assert sorted(path.name for path in (study / "S2/5000").iterdir()) == ["b.png", "c.png"]

    server = http.client.HTTPConnection(urlsplit(desk.url).netloc, timeout=20)
    server.request("POST", "/api/files", headers={"Content-Length": "1200000000"})
    answer = server.getresponse()
    assert answer.status == 413
    assert "at most 500 MB" in json.load(answer)["error"]
    server.close()


def test_move_sorts_by_time_and_ticks_a_range(desk, study, save_scene):
    for at, name in enumerate("dcba"):
        save_scene(study / f"{name}.png", 0.05 + at / 100)
        os.utime(study / f"{name}.png", (1.6e9 + at, 1.6e9 + at))
    exif = Image.Exif()
    exif.get_ifd(0x8769)[0x9003] = "2019:05:06 07:08:09"
    Image.open(study / "a.png").rotate(180).save(study / "z.jpg", exif=exif, quality=95)
    page = opened(desk, study)
    page.click("#waiting-files button[title^='z.jpg']")
    rows = page.locator("#file-rows tr")
    expect(rows).to_contain_text(["z.jpg", "d.png", "c.png", "b.png", "a.png"])
    expect(rows.first.locator("td").nth(3)).to_have_text("2019-05-06 07:08:09")
    expect(rows.last).to_contain_text("the file's time")
    expect(rows.first.locator("img")).to_have_js_property("naturalWidth", 160)
    page.click("#file-rows [aria-label='c.png']", modifiers=["Shift"])
    desk.submit("sorting", sensor="S3", cycles=100)
    expect(page.locator("#waiting-files button")).to_have_text(["a.png", "b.png"])


def test_a_damaged_file_is_rejected_by_its_content(desk, study):
    def sensor():
        return relief.analyze(study, out=study.parent / "out").sensors[0]

    damaged = study / "S1/20000/b.png"
    damaged.write_bytes(b"broken")
    page = opened(desk, study)
    page.click(".image-row[title$='b.png']")
    page.click("#empty button")
    expect(page.locator("#waiting")).to_be_hidden()
    desk.shot("damaged")
    assert "unreadable_file" not in sensor().latest.flags
    assert "rejected" in sensor().images[-1].flags
    page.click("#undo")
    page.click("#waiting-files button")
    assert "unreadable_file" in sensor().latest.flags
    page.click("#file-rows button")
    expect(page.locator("#waiting")).to_be_hidden()
    (study / "S1/30000").mkdir()
    damaged = damaged.rename(study / "S1/30000/b.png")
    assert "out_of_date" in sensor().latest.flags
    assert "rejected" in sensor().images[-1].flags
    damaged.write_bytes(b"broken anew")
    assert "rejected" not in sensor().images[-1].flags


def test_a_scale_bar_of_unclear_length_is_asked_about(desk, study):
    page = opened(desk, study)
    desk.settle()
    expect(page.locator("#old-browser")).to_have_count(0)
    page.keyboard.press("s")
    desk.drag((20, 50), (220, 50))
    page.fill("#bar-length", "1,000")
    page.keyboard.press("Enter")
    expect(page.locator("#notice")).to_contain_text("mean 1000 or 1?")
    desk.settle()
    assert not load_edits(study).images
    page.fill("#bar-length", "1 000")
    page.keyboard.press("Enter")
    expect(page.locator("#edits")).to_contain_text("Pixel size")
    assert load_edits(study).images["S1/20000/a.png"].pixel_size_um == pytest.approx(5, rel=0.01)

    page.add_init_script("CSS.supports = () => false")
    page.reload()
    expect(page.locator("#old-browser")).to_contain_text("Firefox 121")


def test_typed_numbers():
    read = forms.positive("Stress")
    assert [read(typed) for typed in ("0,125", "1.125", "1,5", "1 000", "1,2500")] == [
        0.125,
        1.125,
        1.5,
        1000,
        1.25,
    ]
    for reader, typed in (
        (read, "1,125"),
        (read, "1.000"),
        (forms.count, "20,000"),
        (forms.position, "-1,250; 4"),
    ):
        with pytest.raises(InputError, match=r"mean .* or .*\?"):
            reader(typed)
