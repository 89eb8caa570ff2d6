import base64
import copy
import io
import mimetypes
import re
import socket
import sys

import numpy as np
import pytest
import tifffile
from PIL import Image

from relief.batch.live.review import Review
from relief.batch.options import build_options
from relief.batch.study.edit_file import EDITS_FILE
from relief.messages import on_page
from relief.notes import Flag
from relief.web.app import create_app
from relief.web.catalogue import id_of

FILE = "Крыло & #1%/1000/поле.png"
IMAGE = f"/api/images/{id_of(FILE)}"


@pytest.fixture
def folder(tmp_path, save_scene, monkeypatch):
    monkeypatch.setattr("relief.batch.live.watching.SETTLE_S", 0)
    monkeypatch.setattr("relief.batch.live.watching.PATIENCE_S", 0)
    save_scene(tmp_path / "in" / FILE, 0.1)
    save_scene(tmp_path / "in/Z_1000.png", 0.3)
    (tmp_path / "in/broken.png").write_bytes(b"no image")
    return tmp_path / "in"


@pytest.fixture
def client(folder):
    review = Review(build_options(folder, folder.parent / "out", {}))
    review.poll()
    client = create_app(review, 80).test_client()
    token = re.search(r'name="token" content="(.+?)"', client.get("/").text)[1]
    client.environ_base["HTTP_X_RELIEF_TOKEN"] = token
    client.review = review
    return client


def test_sensors_come_worst_first_and_stray_files_last(client):
    names = [sensor["name"] for sensor in client.get("/api/study").json["sensors"]]
    assert names == ["Z", "Крыло & #1%", "Other files"]


def test_the_picture_is_the_file_and_the_mask_is_D(client, folder):
    assert np.array_equal(
        Image.open(io.BytesIO(client.get(f"{IMAGE}/picture").data)), Image.open(folder / FILE)
    )
    edit = {"region": {"points": [[0, 0], [128, 0], [128, 256], [0, 256]]}}
    answer = client.post(f"{IMAGE}/preview", json=edit).json
    mask = np.array(Image.open(io.BytesIO(base64.b64decode(answer["mask"].partition(",")[2]))))
    assert (mask[:, 128:] == 2).all()
    assert f'id="D">{np.isin(mask, (1, 3)).sum() / (mask != 2).sum():.3f}<' in answer["html"]["reading"]


def test_a_threshold_previews_the_dark_area_as_the_sketch_draws_it(client):
    assert "footprint" in client.post(f"{IMAGE}/preview", json={}).json["html"]["reading"]
    answer = client.post(f"{IMAGE}/preview", json={"threshold": 0.7}).json
    assert "dark area" in answer["html"]["reading"]
    mask = np.array(Image.open(io.BytesIO(base64.b64decode(answer["mask"].partition(",")[2]))))
    levels = np.array(Image.open(io.BytesIO(client.get(f"{IMAGE}/levels").data)))
    assert not (mask == 3).any()
    assert ((mask == 1) != (levels < 0.7 * answer["slider"]["metal"])).mean() < 0.002  # the specks


def test_an_unreadable_file_is_listed_with_its_cause(client):
    path = f"/api/images/{id_of('broken.png')}"
    assert "broken.png" in client.get(path).json["error"]
    assert "broken.png" in client.get(f"{path}/picture").json["error"]
    assert client.put(f"{path}/edit", json={"threshold": 0.5}).status_code == 422


def test_every_model_on_offer_can_be_chosen_and_shown(client):
    for model in client.get("/api/study").json["models"][1:]:
        assert client.put("/api/model", json={"key": model["key"]}).status_code == 200
        assert model["key"] in client.get(f"/api/sensors/{id_of('Z')}").json["html"]["estimate"]
    assert client.put("/api/model", json={"key": "../mine.toml"}).status_code == 422


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost:81"},
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:81"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_refused(client, folder, headers):
    assert client.get("/", headers=headers).status_code == 403
    assert client.put(f"{IMAGE}/edit", json={"threshold": 0.5}, headers=headers).status_code == 403
    assert not (folder / EDITS_FILE).exists()


@pytest.mark.parametrize("token", ["", "wrong", "é"])
def test_every_change_needs_the_token(client, token):
    client.environ_base["HTTP_X_RELIEF_TOKEN"] = token
    rules = client.application.url_map.iter_rules()
    changes = [(m, r.rule.replace("<key>", id_of(FILE))) for r in rules for m in r.methods & {"PUT", "POST"}]
    assert {("POST", f"/api/{name}") for name in ("folders", "recent", "open", "files")} <= set(changes)
    assert {client.open(path, method=method, json={}).status_code for method, path in changes} == {403}


def test_only_the_study_and_the_page_are_served(client, folder, save_scene):
    save_scene(folder.parent / "outside.png", 0.1)
    paths = ["/static/../app.py", "/static/..%2fapp.py", "/static/..%5capp.py", "/Z_1000.png"]
    paths += ["/results/masks/..%2f..%2foutside.png", "/results/run.json", "/calibrations/..%2fa.toml"]
    paths += [f"/api/images/{key}/picture" for key in (id_of("../outside.png"), "..%2foutside.png")]
    assert {client.get(path).status_code for path in paths} == {404}


@pytest.mark.parametrize(
    "body",
    [
        "{",
        "[]",
        '{"threshold": 1.5}',
        '{"pixel_size_um": NaN}',
        '{"rejected": " "}',
        '{"region": {"points": [[1, 1], [9, 9]]}}',
        '{"colour": 1}',
    ],
)
def test_a_bad_edit_is_refused_in_words(client, folder, body):
    answer = client.put(f"{IMAGE}/edit", data=body)
    assert answer.status_code == 400 and answer.json["error"]
    assert not (folder / EDITS_FILE).exists()


def test_scripts_keep_their_type_whatever_the_system_says(client, monkeypatch):
    mimetypes.init()
    monkeypatch.setitem(mimetypes.types_map, ".js", "text/plain")
    assert client.get("/static/main.js").mimetype == "text/javascript"
    assert "default-src 'none'; script-src 'self';" in client.get("/").headers["Content-Security-Policy"]


def test_a_busy_port_and_a_missing_folder_are_named(run, folder):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        busy = run("review", folder, "--no-browser", "--port", taken.getsockname()[1])
    assert busy.exit_code == 2 and "Choose another --port" in busy.output
    missing = run("review", folder / "typo", "--no-browser")
    assert missing.exit_code == 2 and not (folder / "typo").exists()


def upload(client, data, name="a.png", sensor="Z", cycles="2000"):
    return client.post(
        "/api/files", data={"sensor": sensor, "cycles": cycles, "files": (io.BytesIO(data), name)}
    )


def tree(folder):
    files = (
        path
        for path in folder.rglob("*")
        if path.is_file()
        and not {"out", ".study.relief-tmp", ".relief-undone"} & {*path.relative_to(folder).parts}
    )
    return {path.relative_to(folder).as_posix() for path in files} - {
        "in/relief-log.json",
        "in/relief-study.toml",
    }


@pytest.mark.parametrize(
    "sensor", ["..", "../..", "/tmp", "C:\\x", "CON", ".git", "relief-results", "a/../../b"]
)
@pytest.mark.parametrize("name", ["../../a.png", "..\\nul.png"])
def test_an_upload_lands_in_the_study_under_its_sensor_and_can_be_undone(client, folder, sensor, name):
    before = tree(folder.parent)
    assert upload(client, (folder / FILE).read_bytes() + b"more", name, sensor).status_code == 200
    (new,) = tree(folder.parent) - before
    client.review.poll()
    (row,) = (row for row in client.get("/api/files").json["files"] if f"in/{row['file']}" == new)
    assert (row["sensor"], row["why"]) == (sensor, "")
    client.post("/api/undo")
    assert tree(folder.parent) == before
    assert not client.get("/api/study").json["messages"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs links")
def test_an_upload_does_not_follow_a_link_out_of_the_study(client, folder):
    (folder.parent / "elsewhere").mkdir()
    (folder / "L").symlink_to(folder.parent / "elsewhere")
    assert upload(client, b"new", sensor="L").status_code == 422
    assert not any((folder.parent / "elsewhere").iterdir())


def test_uploads_that_are_refused_leave_nothing(client, folder, monkeypatch):
    before = tree(folder.parent)
    assert FILE in upload(client, (folder / FILE).read_bytes()).json["error"]
    assert "JPEG" in upload(client, b"new", "a.heic").json["error"]
    assert upload(client, b"new", "relief-study.toml").status_code == 422
    assert "not a count" in upload(client, b"new", cycles="20.000").json["error"]
    monkeypatch.setattr("relief.web.routes.files.MOST_UPLOAD_BYTES", 1000)
    assert upload(client, bytes(2000)).status_code == 413
    assert tree(folder.parent) == before


@pytest.mark.parametrize(
    ("path", "first", "second"),
    [
        (f"{IMAGE}/edit", {"threshold": 0.5}, {"threshold": 0.6}),
        (f"/api/sensors/{id_of('Z')}/facts", {"note": "one"}, {"note": "two"}),
        ("/api/setup", {"stress_mpa": "90"}, {"stress_mpa": "95"}),
        ("/api/files", {"ids": [id_of(FILE)], "cycles": "5"}, {"ids": [id_of(FILE)], "cycles": "6"}),
    ],
)
def test_a_tab_never_overwrites_what_it_has_not_seen(client, path, first, second):
    def tab(name, seen):
        return {"X-Relief-Tab": name, "X-Relief-Seen": str(seen)}

    assert client.put(path, json=first, headers=tab("A", 0)).status_code == 200
    assert client.put(path, json=second, headers=tab("B", 0)).status_code == 409
    assert client.post("/api/undo", headers=tab("B", 0)).status_code == 409
    assert client.put("/api/setup", json={"lab": "other"}, headers=tab("B", 0)).status_code == 200
    seen = client.get("/api/status").json["revision"]
    assert client.put(path, json=second, headers=tab("B", seen)).status_code == 200


def test_a_tab_that_shows_another_study_changes_nothing(client):
    assert client.put("/api/setup", json={"lab": "x"}, headers={"X-Relief-Start": "old"}).status_code == 409


@pytest.mark.parametrize(
    "body", [{"out": "/tmp"}, {"model": "../a.toml"}, {"stress_mpa": "-1"}, {"loading": "x"}]
)
def test_a_bad_setup_is_refused(client, folder, body):
    assert client.put("/api/setup", json=body).status_code == 422
    assert not (folder / "relief-study.toml").exists()


def test_only_models_that_apply_are_offered_and_a_preview_changes_nothing(client, folder):
    def offered():
        return {model["key"] for model in client.get("/api/study").json["models"]}

    assert offered() == {"", "tension-log"}
    effect = client.post("/api/model/preview", json={"key": "bending"}).json["html"]["model-effect"]
    assert "less urgent" in effect and not (folder / "relief-study.toml").exists()
    client.put("/api/setup", json={"loading": "random", "model": "tension-random"})
    assert offered() == {"tension-random"}


def test_no_advice_on_the_page_names_an_option_or_a_command():
    assert [flag for flag in Flag if re.search(r"--|`relief", on_page(flag.note().message))] == []


def test_the_page_names_its_controls_and_the_results_name_options_also_after_a_restart(folder):
    heights = np.random.default_rng(0).normal(0, 0.05, (64, 64)).astype("f4")
    tifffile.imwrite(folder / "Z_2000.tif", heights, imagej=True, resolution=(1, 1), metadata={"unit": "um"})
    np.save(folder / "Z_3000.npy", heights)
    for _ in ("measured", "from the cache"):
        review = Review(build_options(folder, folder.parent / "out", {}))
        review.poll()
        assumed, failed = copy.deepcopy(review.now.study.surfaces)
        message = assumed.messages[assumed.flags.index("height_unit_assumed")]
        assert message.endswith("with --height-unit.") and on_page(message).endswith("under Study, Set up.")
        assert "--height-unit" in failed.messages[0]
        waiting = create_app(review, 80).test_client().get("/api/study").json["waiting"]
        assert {row["file"]: row["why"] for row in waiting}["Z_3000.npy"] == (
            "does not state the unit of its heights or the distance between its points in µm. "
            "Give what is missing under Study, Set up."
        )
