"""Two servers on one study, undo and redo, and what happens to the study's files meanwhile."""

import io
import re

import pytest
from playwright.sync_api import expect

from relief.batch.live.review import Review
from relief.batch.options import open_study
from relief.batch.study.change_log import load_log
from relief.batch.study.changes import Change
from relief.batch.study.edit_file import load_edits
from relief.batch.study.study_file import load_study_file
from relief.errors import InputError
from relief.inputs.sensors.study_file import STUDY_FILE
from relief.web.app import create_app
from relief.web.catalogue import id_of

FILE = "A_1000.png"
EDIT, FACTS = f"/api/images/{id_of(FILE)}/edit", f"/api/sensors/{id_of('A')}/facts"


@pytest.fixture
def folder(tmp_path, save_scene, monkeypatch):
    monkeypatch.setattr("relief.batch.live.watching.SETTLE_S", 0)
    save_scene(tmp_path / "in" / FILE, 0.1)
    return tmp_path / "in"


def page(folder):
    """A tab on a server of its own, which never reads the study again."""
    review = Review(open_study(folder, None, {}))
    review.poll()
    client = create_app(review, 80).test_client()
    client.review = review
    token = re.search(r'name="token" content="(.+?)"', client.get("/").text)[1]
    seen = client.get("/api/status").json["revision"]
    client.environ_base |= {"HTTP_X_RELIEF_TOKEN": token, "HTTP_X_RELIEF_SEEN": str(seen)}
    return client


def add(client, folder, sensor="B"):
    data = io.BytesIO((folder / FILE).read_bytes() + b"more")
    return client.post("/api/files", data={"sensor": sensor, "cycles": "5", "files": (data, "b.png")})


@pytest.mark.parametrize("has_polled", [False, True])
def test_two_servers_keep_different_parts_and_refuse_a_conflict(folder, has_polled):
    first, second = page(folder), page(folder)
    assert first.put(EDIT, json={"threshold": 0.6}).status_code == 200
    assert first.put(FACTS, json={"crack_at": "900"}).status_code == 200
    if has_polled:
        second.review.poll()
    assert second.put(EDIT, json={"pixel_size_um": 0.5}).status_code == 200
    assert second.put(FACTS, json={"note": "seen"}).status_code == 200
    assert second.put(EDIT, json={"pixel_size_um": 0.5, "threshold": 0.7}).status_code == 409
    assert second.put(FACTS, json={"crack_at": "800"}).status_code == 409
    edit, facts = load_edits(folder).images[FILE], load_study_file(folder).sensors["A"]
    assert (edit.threshold, edit.pixel_size_um, facts.crack_at, facts.note) == (0.6, 0.5, 900, "seen")
    assert [first.post("/api/undo").status_code for _ in range(2)] == [200, 200]
    assert load_edits(folder).images[FILE].kinds == ("pixel_size_um",)


def test_undo_and_redo_refuse_a_value_that_was_corrected_by_hand(folder):
    client, path = page(folder), folder / STUDY_FILE
    for fields in ({"note": "first"}, {"crack_at": "901"}):
        client.put(FACTS, json=fields)
    path.write_text(path.read_text().replace("901", "700"))
    assert "cannot undo" in client.post("/api/undo").json["error"]
    assert client.post("/api/undo").status_code == 200
    path.write_text(path.read_text().replace("= 700", "= 700\nnote = 'by hand'"))
    assert client.post("/api/redo").status_code == 409
    facts = load_study_file(folder).sensors["A"]
    assert (facts.crack_at, facts.note) == (700, "by hand")


def test_an_undone_image_is_kept_and_redo_brings_it_back(folder):
    client = page(folder)
    add(client, folder)
    content = (folder / "B/5/b.png").read_bytes()
    client.post("/api/undo")
    client.review.poll()
    (kept,) = folder.glob(".relief-undone/*/B/5/b.png")
    assert kept.read_bytes() == content and len(client.review.now.study.images) == 1
    client.post("/api/redo")
    assert (folder / "B/5/b.png").read_bytes() == content
    assert [change.what.split()[0] for change in load_log(folder)] == ["Added", "Undid:", "Redid:"]


@pytest.mark.parametrize("line", ['model = "lab.toml"', 'sensors.A.model = "lab.toml"'])
def test_a_model_in_use_is_followed_on_disk_and_never_undone(folder, project, line):
    review, shipped = page(folder).review, project / "calibration"
    review.commit(Change("Calibrated", files={"lab.toml": (shipped / "bending.toml").read_bytes()}))
    (folder / STUDY_FILE).write_text(line)
    with pytest.raises(InputError, match="now uses"):
        review.undo()
    review.poll()
    used = [review.now.study.sensors[0].latest.model]
    (folder / "lab.toml").write_bytes((shipped / "tension-log.toml").read_bytes())
    review.poll()
    assert [*used, review.now.study.sensors[0].latest.model] == ["bending", "tension-log"]


def test_a_renamed_folder_is_not_made_anew(folder):
    client = page(folder)
    client.put(FACTS, json={"note": "not yet in the results"})
    renamed = folder.rename(folder.with_name("other"))
    for answer in (add(client, renamed), client.put(FACTS, json={"note": "x"}), client.post("/api/undo")):
        assert "renamed" in answer.json["error"]
    client.review.poll()
    client.review.finish()
    assert client.review.problem and not folder.exists()


def test_plain_refusals(folder):
    client = page(folder)
    answers = [
        add(client, folder, "Relief-Edits.json"),
        client.put("/api/files", json={"ids": [id_of(FILE)], "sensor": "relief-log.json"}),
        client.put(EDIT, json={"pixel_size_um": 1e308}),
        *(client.put(FACTS, json={name: "1e308"}) for name in ("pixel_size_um", "stress_mpa", "crack_at")),
        client.put("/api/setup", json={"height_step_um": "1e-308"}),
    ]
    assert all(answer.status_code in (400, 422) and answer.json["error"] for answer in answers)
    assert not load_log(folder)
    for size in (1e12, 1e-12):
        assert client.put(EDIT, json={"pixel_size_um": size}).status_code == 200
        client.review.poll()
        assert client.review.is_written


def test_redo_by_button_and_by_keys(desk, folder):
    tab = desk.open(folder)
    tab.set_viewport_size({"width": 1366, "height": 650})
    desk.settle()
    tab.keyboard.press("x")
    tab.keyboard.type("dirt\n")
    expect(tab.locator("#undo")).to_be_enabled()
    for keys in (None, "Control+y", "Control+Shift+Z"):
        expect(tab.locator("#status")).to_have_text("All saved")
        tab.keyboard.press("Control+z")
        expect(tab.locator("#redo")).to_be_enabled()
        assert not load_edits(folder).images
        desk.shot("redo")
        tab.keyboard.press(keys) if keys else tab.click("#redo")
        expect(tab.locator("#redo")).to_be_disabled()
        assert load_edits(folder).images[FILE].rejected.endswith("dirt")


def test_a_table_of_readings_is_followed_on_disk(folder):
    (folder / STUDY_FILE).write_text('format_version = 2\nreadings = "past.csv"')
    (folder / "past.csv").write_text("sensor,cycles,D\nB,500,0.05\n")
    review = page(folder).review
    (folder / "past.csv").write_text("sensor,cycles,D\nC,500,0.05\n")
    review.poll()
    assert {sensor.name for sensor in review.now.study.sensors} == {"A", "C"}


def test_a_recipe_is_followed_on_disk(folder):
    (folder / STUDY_FILE).write_text('recipe = "own.toml"')
    (folder / "own.toml").write_text('format_version = 2\nname = "own"\n')
    review = page(folder).review
    before = review.now.study.images[0].measurement.D
    (folder / "own.toml").write_text('format_version = 2\nname = "own"\n[image]\ndark_field = true\n')
    review.poll()
    assert review.problem is None and before != review.now.study.images[0].measurement.D
