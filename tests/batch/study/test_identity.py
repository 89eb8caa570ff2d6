"""Facts follow the pictures that they were recorded for, and a doubt holds the verdict."""

import re
import shutil

import pytest
from PIL import Image

import relief
from relief.batch.live.review import Review
from relief.batch.options import open_study
from relief.batch.study.study_file import load_study_file
from relief.web.app import create_app
from relief.web.catalogue import id_of

CRACK = "[sensors.S1]\ncrack_at = 130000\n"
HELD = "held"
BOX = {"points": [[0, 0], [128, 0], [128, 256], [0, 256]]}


@pytest.fixture
def shoot(tmp_path, save_scene):
    seeds = iter(range(100))
    return lambda file, D=0.05: save_scene(tmp_path / "in" / file, D, seed=next(seeds))


@pytest.fixture
def folder(tmp_path, shoot, monkeypatch):
    monkeypatch.setattr("relief.batch.live.watching.SETTLE_S", 0)
    for sensor in ("S1", "S2"):
        shoot(f"{sensor}/10000/a.png")
        shoot(f"{sensor}/10000/b.png")
    return tmp_path / "in"


def said(study):
    return {
        one.name: HELD
        if "identity_in_doubt" in one.latest.flags and one.latest.verdict == "watch"
        else str(one.latest.verdict)
        for one in study.sensors
    }


def analyze(folder):
    return said(relief.analyze(folder))


def type_in(folder, text):
    (folder / "relief-study.toml").write_text(text)


def move(folder, *pairs):
    for pair in pairs:
        old, new = (folder / name for name in pair.split(">"))
        new.parent.mkdir(parents=True, exist_ok=True)
        old.rename(new)


class Page:
    def __init__(self, folder):
        self.review = Review(open_study(folder, None, {}))
        self.review.poll()
        self.client = create_app(self.review, 80).test_client()
        token = re.search(r'name="token" content="(.+?)"', self.client.get("/").text)[1]
        self.client.environ_base["HTTP_X_RELIEF_TOKEN"] = token

    def put(self, route, method="PUT", **body):
        answer = self.client.open(f"/api/{route}", method=method, json=body)
        assert answer.status_code == 200, answer.json
        return self.look()

    def look(self):
        self.review.poll()
        assert self.review.problem is None
        return said(self.review.now.study)


@pytest.mark.parametrize("recorded", ["typed", "typed, with the tables alone", "on the page"])
@pytest.mark.parametrize(
    ("moves", "expected"),
    [
        (["S1>Крыло"], {"Крыло": "cracked", "S2": "ok"}),
        (["S1>x", "S2>S1", "x>S2"], {"S2": "cracked", "S1": HELD}),
        (["S1/10000/b.png>S3/10000/b.png"], {"S1": "cracked", "S3": HELD, "S2": "ok"}),
        (["S1/10000/a.png>S2/10000/c.png", "S1/10000/b.png>S2/10000/d.png"], {"S2": "cracked"}),
    ],
)
def test_a_crack_follows_its_pictures(folder, recorded, moves, expected):
    if recorded == "on the page":
        Page(folder).put(f"sensors/{id_of('S1')}/facts", crack_at="130000")
        shutil.rmtree(folder / "relief-results")
    else:
        type_in(folder, CRACK)
        assert analyze(folder) == {"S1": "cracked", "S2": "ok"}
        if "tables" in recorded:
            shutil.rmtree(folder / "relief-results/.relief")
    before = (folder / "relief-study.toml").read_bytes()
    move(folder, *moves)
    assert analyze(folder) == analyze(folder) == expected
    assert (folder / "relief-study.toml").read_bytes() == before


def test_a_reused_name_is_held_until_the_facts_are_placed(folder, shoot):
    type_in(folder, CRACK)
    page = Page(folder)
    move(folder, "S1>old")
    shoot("S1/10000/a.png")
    assert page.look() == {"old": "cracked", "S1": HELD, "S2": "ok"}
    assert page.put("unplaced", sensors={"S1": "old"}) == {"old": "cracked", "S1": "ok", "S2": "ok"}
    assert page.put("undo", "POST") == {"old": "cracked", "S1": HELD, "S2": "ok"}


def test_a_crack_without_pictures_holds_whoever_may_have_it(folder, shoot):
    type_in(folder, CRACK)
    analyze(folder)
    shutil.rmtree(folder / "S1")
    shoot("exported/10000/a.png")
    study = relief.analyze(folder)
    assert said(study) == {"exported": HELD, "S2": "ok"}
    assert "crack at 130000" in " ".join(study.messages)
    assert Page(folder).put("unplaced", sensors={"S1": None}) == {"exported": "ok", "S2": "ok"}


def test_move_takes_the_facts_along_and_doubts_a_newcomer(folder, shoot):
    type_in(folder, CRACK)
    page, ids = Page(folder), [id_of(f"S1/10000/{name}.png") for name in "ab"]
    assert page.put("files", ids=ids, sensor="A") == {"A": "cracked", "S2": "ok"}
    assert not page.review.now.study.messages
    shoot("S1/10000/c.png")
    assert page.look() == {"A": "cracked", "S1": HELD, "S2": "ok"}
    assert page.put("unplaced", sensors={"A": "A"}) == {"A": "cracked", "S1": "ok", "S2": "ok"}


@pytest.mark.parametrize("name", ["s1", "Left rib"])
def test_rename_holds_for_later_images_and_can_be_taken_back(folder, shoot, name):
    type_in(folder, CRACK)
    page = Page(folder)
    page.put(f"sensors/{id_of('S1')}/name", name=name)
    shoot("S1/20000/a.png", 0.087)
    assert page.look() == analyze(folder) == {name: "cracked", "S2": "ok"}
    assert page.client.put(f"/api/sensors/{id_of(name)}/name", json={"name": "s2"}).status_code == 422
    assert page.put(f"sensors/{id_of(name)}/name", name="S1") == {"S1": "cracked", "S2": "ok"}


@pytest.mark.parametrize("is_typed", [True, False])
def test_an_assignment_belongs_to_the_content(folder, shoot, is_typed):
    def places():
        return {one.file: one.cycles for one in relief.analyze(folder).images if "/" not in one.file}

    shoot("IMG_0001.png")
    if is_typed:
        type_in(folder, '[files."IMG_0001.png"]\nsensor = "S2"\ncycles = 500\n')
    else:
        Page(folder).put("files", ids=[id_of("IMG_0001.png")], sensor="S2", cycles="500")
    assert places() == {"IMG_0001.png": 500}
    move(folder, "IMG_0001.png>kept.png")
    shoot("IMG_0001.png")
    assert places() == places() == {"IMG_0001.png": None, "kept.png": 500}
    Page(folder).put("files", ids=[id_of("IMG_0001.png")], sensor="S2", cycles="700")
    assert places() == {"IMG_0001.png": 700, "kept.png": 500}


def test_a_region_and_a_scale_hold_for_later_images_but_spare_their_own(folder, shoot):
    page, (a, b) = Page(folder), (f"images/{id_of(f'S1/10000/{name}.png')}" for name in "ab")
    page.put(f"{a}/edit", region=BOX, pixel_size_um=0.4)
    page.put(f"{b}/edit", region={"points": [[0, 0], [192, 0], [192, 256], [0, 256]]}, pixel_size_um=0.41)
    for kind in ("region", "pixel_size_um"):
        page.put(f"{a}/spread", "POST", kind=kind, to="sensor")
    for name in ("later", "small", "whole"):
        shoot(f"S1/20000/{name}.png")
    Image.open(small := folder / "S1/20000/small.png").crop((0, 0, 200, 200)).save(small)
    page.look()
    page.put(f"images/{id_of('S1/20000/whole.png')}/edit")
    images = [one for one in relief.analyze(folder).images if one.sensor == "S1"]
    left_out = [one.measurement.excluded_fraction for one in images]
    assert left_out == pytest.approx([0.5, 0.25, 0.5, 0, 0], abs=0.02)
    assert [one.pixel_size_um for one in images] == [0.4, 0.41, 0.4, 0.4, 0.4]
    assert [one.file for one in images if "other_size" in one.flags] == ["S1/20000/small.png"]


def test_a_change_of_the_studys_load_keeps_the_history(folder):
    type_in(folder, "stress = 100\n[sensors.S2]\nstress = 90\n")
    page = Page(folder)
    page.put("setup", stress_mpa="125", stress_after="5000")
    page.put("setup", stress_mpa="110", stress_after="8000")
    stored = load_study_file(folder)
    loads = {
        name: [facts.stress_mpa, *((one.after, one.stress_mpa) for one in facts.load_changes)]
        for name, facts in stored.sensors.items()
    }
    assert loads == {"S1": [100, (5000, 125), (8000, 110)], "S2": [90]}
    assert stored.settings["stress_mpa"] == 110


def test_a_folder_of_studies_is_not_merged_in_silence(folder):
    type_in(folder, CRACK)
    study = relief.analyze(folder.parent)
    assert 'holds other studies: "in"' in " ".join(study.messages)
    assert set(said(study).values()) == {"watch"}


def test_a_sensor_that_leaves_its_past_readings_behind_is_held(folder):
    (folder / "past.csv").write_text("sensor,cycles,D\nS1,5000,0.03\n")
    type_in(folder, 'readings = "past.csv"')
    analyze(folder)
    move(folder, "S1>A")
    assert analyze(folder)["A"] == HELD
