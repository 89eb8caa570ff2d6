"""The record: printed, and handed over from the page."""

import io
import json
import re
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

import relief
from relief.batch.live.review import Review
from relief.batch.options import open_study
from relief.batch.store.locking import claim
from relief.edits import ImageEdit
from relief.web.app import create_app

LAB = 'Лаб "7" \\ </style><b>; } x'
NAME = "Wing-lower-panel-rib-12-left"


@pytest.fixture
def study(tmp_path, save_scene):
    save_scene(tmp_path / f"Крыло/{NAME}/10000/a.png", 0.05)
    save_scene(tmp_path / "Крыло/B/20000/a.png", 0.3)
    text = f"loading = 'tension'\nlab = '{LAB}'\n[sensors.B]\nstructure = 'Panel'\n"
    (tmp_path / "Крыло/relief-study.toml").write_text(text, "utf-8")
    return tmp_path / "Крыло"


def identifier(study):
    return json.loads((study / "relief-results/run.json").read_text("utf-8"))["results_id"]


def reviewed(study):
    review = Review(open_study(study, None, {"jobs": 1}))
    while len(review.now.study.images) < 2:
        review.poll()
    client = create_app(review, 80).test_client()
    return review, client


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler is not on PATH")
def test_the_printed_report(study, browser, tmp_path, monkeypatch):
    monkeypatch.setattr("relief.report.page.MOST_EMBEDDED_IMAGES", 1)
    review, _ = reviewed(study)
    for stress in (110, 125):
        review.commit(review.setting({("stress_mpa",): stress}))
    review.finish()
    page, pdf = browser.new_page(), tmp_path / "report.pdf"
    page.goto((study / "relief-results/report.html").as_uri())
    page.pdf(path=pdf, prefer_css_page_size=True)
    page.close()
    pages = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], encoding="utf-8").split("\f")[:-1]
    assert len(pages) > 1
    for number, text in enumerate(pages, start=1):
        for words in (LAB, "Крыло", f"Results {identifier(study)}"):
            assert words in text
        assert re.search(rf"\d{{4}}-\d\d-\d\d +{number} ?/ ?{len(pages)}\n", text)
    first = ("What to do", "plan.html", "Sensor, worst first", "Tested by", "Approved by")
    assert sorted(first, key=pages[0].index) == list(first)
    assert NAME in pages[0].split("Sensor, worst first")[1].split("Tested by")[0]
    assert re.search(r"stress_mpa +110 +125", "".join(pages))
    assert subprocess.check_output(["pdfimages", "-list", pdf], text=True).count("jpeg") == 2


def test_the_console_points_to_the_plan(study, run):
    assert str(study / "relief-results/plan.html") in run("analyze", study).output


def test_a_locked_table_holds_nothing_back(study, monkeypatch):
    review, client = reviewed(study)
    review.finish()
    before, replace = identifier(study), Path.replace

    def locked(source, target):
        if Path(target).suffix in (".csv", ".xlsx"):
            raise PermissionError(13, "in use")
        return replace(source, target)

    monkeypatch.setattr("relief.io.atomic.RETRY_WAITS_S", (0.01,))
    monkeypatch.setattr(Path, "replace", locked)
    review.commit(review.setting({("stress_mpa",): 125}))
    book = openpyxl.load_workbook(io.BytesIO(client.get("/results/results.xlsx").data))
    assert "Excel" in review.problem
    assert list(book["Changes"].values)[-1][3:] == ("stress_mpa", "not set", "125")
    assert ("Results", identifier(study), None) in book["Record"].values
    assert identifier(study) != before
    assert identifier(study) in client.get("/results/report.html").text


def test_pictures_show_an_edit_that_another_run_has_not_drawn(study):
    review, client = reviewed(study)
    path = next(image.overlay for image in review.now.study.images if image.sensor == "B")
    old = (study / "relief-results" / path).read_bytes()
    with claim(study / "relief-results"):
        edit = ImageEdit(threshold=0.5)
        review.commit(review.editing("B/20000/a.png", edit))
        served = client.get(f"/results/{path}").data
    review.finish()
    assert old != served == (study / "relief-results" / path).read_bytes()


def test_the_record_on_the_page_while_another_run_holds_the_folder(study, desk):
    relief.analyze(study)
    with claim(study / "relief-results"):
        page = desk.open(str(study))
        page.set_viewport_size({"width": 1366, "height": 650})
        expect(page.locator("#sensors .chip")).to_have_count(2)
        page.click("#operator")
        expect(page.locator("#naming-operator")).to_be_visible()
        desk.submit("naming-operator", operator="<i>Оля")
        expect(page.locator("#operator")).to_have_text("Operator: <i>Оля")
        page.click("#menu summary")
        page.click("#show-log")
        expect(page.locator("#log .value td")).to_have_text(["", "operator", "not set", "<i>Оля"])
        desk.shot("log")
        page.click("#log button")
        with page.expect_popup() as tab:
            page.click("#report")
        expect(tab.value.locator("#record")).to_contain_text("operator <i>Оля")
        with page.expect_download() as download:
            page.click("#workbook")
        assert "Changes" in openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes())).sheetnames
    (study / "relief-study.toml").write_text("lab = ")
    for link in ("#workbook", "#report"):
        page.locator("#notice").evaluate("notice => notice.textContent = ''")
        page.click(link)
        expect(page.locator("#notice")).to_contain_text("relief-study.toml")
    assert page.url.split("#")[0] == desk.url
    assert not tab.value.reload().text().startswith("{")
