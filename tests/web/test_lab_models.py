"""A lab's model reaches its next study, a preview tells the truth, and a calibration can be steered."""

import io
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from playwright.sync_api import expect

from relief.batch.live.desk import Desk
from relief.batch.live.models import study_with
from relief.batch.live.review import Review
from relief.batch.masks.teaching import recipe_text
from relief.batch.options import open_study
from relief.library import load_model, load_recipe
from relief.web.app import create_app
from relief.web.catalogue import id_of

SHIPPED = Path(__file__).parents[2] / "calibration"


@pytest.fixture
def folder(tmp_path, save_scene, monkeypatch):
    monkeypatch.setattr("relief.batch.live.watching.SETTLE_S", 0)
    for name in ("HOME", "XDG_CONFIG_HOME", "APPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "user"))
    save_scene(tmp_path / "in" / "A_1000.png", 0.1)
    save_scene(tmp_path / "in" / "B_1000.png", 0.2)
    return tmp_path / "in"


def page(folder):
    desk = Desk(None, folder.parent / "user" / "relief" / "recent.json")
    desk.show(Review(open_study(folder, None, {})))
    desk.review.poll()
    client = create_app(desk, 80).test_client()
    client.review = desk.review
    client.environ_base["HTTP_X_RELIEF_TOKEN"] = re.search(r'"token" content="(.+?)"', client.get("/").text)[
        1
    ]
    return client


def model_text(recipe=None, **more):
    table = tomllib.loads((SHIPPED / "tension-log.toml").read_text("utf-8"))
    table |= {"format_version": 3, "name": "lab", **more}
    return tomli_w.dumps(table | ({"recipe": recipe.measuring()} if recipe else {}))


def send(client, route="import", **texts):
    files = [(io.BytesIO(text.encode()), f"{name}.toml") for name, text in texts.items()]
    return client.post(f"/api/model/{route}", data={"files": files})


def outcome(study):
    return {
        s.name: (s.latest.verdict, s.latest.life_used, s.latest.next_inspection_at, s.latest.flags)
        for s in study.sensors
    }


def test_a_model_comes_with_its_recipe_as_one_step_and_overwrites_nothing(folder):
    (folder / "lab.toml").write_text(other := model_text(title="Another"), "utf-8")
    client, recipe = page(folder), load_recipe("dark-area").with_settings("clusters", grid_cell_px=17)
    before, text = outcome(client.review.now.study), model_text(recipe, D_definition="dark_area")
    preview = send(client, "import/preview", lab=text).json["html"]["model-effect"]
    assert "lab-2.toml and lab-2-recipe.toml" in preview and not (folder / "lab-2.toml").exists()
    for _ in range(2):
        assert send(client, lab=text).status_code == 200
    study = client.review.now.study
    assert study.recipe.measuring() == recipe.measuring()
    assert all(s.latest.model == "lab-2" and "other_recipe" not in s.latest.flags for s in study.sensors)
    assert (folder / "lab.toml").read_text("utf-8") == other and not (folder / "lab-3.toml").exists()
    client.review.undo()
    assert outcome(client.review.now.study) == before and not list(folder.glob("lab-2*"))
    client.review.redo()
    assert outcome(client.review.now.study) == outcome(study)


def test_a_taught_recipe_travels_through_the_library(folder, save_scene, run):
    taught = load_recipe(SHIPPED.with_name("tests") / "formats" / "v3" / "recipe.toml")
    client, text = page(folder), model_text(taught)
    assert "taught recipe, which was not found" in send(client, lab=text).json["error"]
    assert "not a life model. notes.toml" in send(client, notes="just words").json["error"]
    assert send(client, lab=text, mine=recipe_text(taught)).status_code == 200
    assert "Крыло-.toml" in client.post("/api/library", json={"name": "Крыло?"}).json["html"]["library"]
    assert "Крыло-.toml" in run("models").output
    folder.rename(folder.with_name("gone"))
    save_scene(folder.with_name("next") / "C_1000.png", 0.1)
    client = page(folder.with_name("next"))
    assert client.post("/api/model/import", data={"kept": "../recent.json"}).status_code == 422
    assert client.post("/api/model/import", data={"kept": "Крыло-.toml"}).status_code == 200
    study = page(folder.with_name("next")).review.now.study
    assert study.recipe.taught == taught.taught and "other_recipe" not in study.sensors[0].latest.flags


@pytest.mark.parametrize("key", ["bending", "dark.toml"])
@pytest.mark.parametrize("facts", ["", '[sensors.A]\nmodel = "tension-log"\nstress_mpa = 90\n'])
def test_the_preview_is_the_result(folder, key, facts):
    (folder / "dark.toml").write_text(model_text(D_definition="dark_area"), "utf-8")
    (folder / "relief-study.toml").write_text(f"format_version = 1\nstress_mpa = 100\n{facts}")
    client = page(folder)
    before = outcome(client.review.now.study)
    promised, is_remeasured = study_with(client.review, client.review.models()[key], 100)
    words = client.post("/api/model/preview", json={"key": key}).json["html"]["model-effect"]
    assert ("own model of 1 sensor" in words) == bool(facts)
    assert is_remeasured == (key == "dark.toml") == ("measured again" in words)
    client.put("/api/model", json={"key": key})
    assert outcome(promised) == outcome(client.review.now.study) != before


def test_a_height_map_that_sets_the_due_count_is_named(folder):
    (folder / "past.csv").write_text("sensor,cycles,D,delta_Ra_rel,stress\nH,50000,0.1,3.5,100\n")
    (folder / "relief-study.toml").write_text('format_version = 1\nreadings = "past.csv"\n')
    client, words = page(folder), "The height map sets the due count, by roughness-regular."
    assert words in client.get(f"/api/sensors/{id_of('H')}").json["html"]["estimate"]
    client.put("/api/model", json={"key": "bending"})  # which has no model of height maps beside it
    assert (
        words in client.post("/api/model/preview", json={"key": "tension-log"}).json["html"]["model-effect"]
    )


def test_steering_a_calibration_and_keeping_its_model(desk, folder):
    rng, rows = np.random.default_rng(1), ["sensor,cycles,D,cycles_to_crack"]
    for number, life in enumerate(range(100_000, 180_000, 10_000)):
        typed, own = life * (10 if number == 3 else 1), rng.normal(1, 0.03)
        rows += [f"S{number},{n * life:.0f},{0.36 * own * n**0.8:.4f},{typed}" for n in (0.2, 0.4, 0.6, 0.8)]
    (folder / "past.csv").write_text("\n".join(rows))
    page = desk.open(str(folder), "--readings", str(folder / "past.csv"))
    page.set_viewport_size({"width": 1366, "height": 650})
    expect(page.locator("#status")).to_have_text("All saved")

    def menu(button):
        page.click("#menu summary")
        page.click(button)

    menu("#calibrate")
    page.click("#fit-model")
    expect(page.locator("#specimens tr", has_text="does not fit")).to_contain_text("S3")
    desk.shot("misfit")
    page.get_by_label("Leave out S3").check()
    page.select_option("#calibration [name=form]", "power")
    page.click("#fit-model")
    page.click("#adopt")
    desk.submit("model-change")
    model = load_model(folder / "lab-2.toml")
    assert "S3" not in model.specimens and "S2" in model.specimens and model.fixed_form == "power"

    menu("#bring-model")
    page.click("#lab-models [name=keep]")
    expect(page.locator("#kept")).to_contain_text("in.toml")
    page.select_option("#lab-models [name=kept]", "in.toml")
    (folder.parent / "far.toml").write_text(model_text(name="far"), "utf-8")
    page.set_input_files("#lab-models [name=files]", folder.parent / "far.toml")
    desk.submit("lab-models")
    expect(page.locator("#model-effect")).to_contain_text("a copy of far.toml")
    desk.submit("model-change")
    expect(page.locator("#model")).to_have_value("far.toml")
