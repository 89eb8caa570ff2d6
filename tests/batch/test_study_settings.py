"""A study keeps its settings and facts, and no run drops one in silence."""

import json
import shutil
import tomllib
from pathlib import Path

import cv2
import numpy as np
import pytest

import relief
from relief.batch.live.review import Review
from relief.batch.options import open_study
from relief.batch.study.edit_file import load_edits, save_edits
from relief.cli._console import show_news
from relief.edits import Edits
from relief.inputs.sensors.study_file import STUDY_FILE

V1 = Path(__file__).parents[1] / "formats/v1"
CHANGED = "results that it replaces"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("relief.batch.live.watching.SETTLE_S", 0)
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for name, width in (("A_1000", 10), ("A_2000", 18), ("B_1000", 12)):
        image = np.full((100, 100), 255, np.uint8)
        image[20:70, 10 : 10 + width] = 0
        Path(f"in/{name}.png").write_bytes(cv2.imencode(".png", image)[1].tobytes())
    return Path("in")


def store(folder, text):
    (folder / STUDY_FILE).write_text(f"format_version = 1\n{text}", "utf-8")


def stored(folder):
    return tomllib.loads((folder / STUDY_FILE).read_text("utf-8"))


def latest(study):
    return {sensor.name: sensor.latest for sensor in study.sensors}


def start(folder, **given):
    review = Review(open_study(folder, None, given))
    review.poll()
    return review


def test_option_then_study_file_then_edits(folder):
    save_edits(folder, Edits(model="bending"))
    store(folder, "stress = 100")
    used = [relief.analyze(folder)]
    store(folder, "model = 'tension-log'")
    used += [relief.analyze(folder, model="tension-regular"), relief.analyze(folder)]
    assert [latest(study)["A"].model for study in used] == ["bending", "tension-regular", "tension-log"]
    inputs = json.loads((folder / "relief-results/run.json").read_text("utf-8"))["inputs"]
    assert STUDY_FILE in [one["file"] for one in inputs]


def test_remembered_options_move_with_the_folder(run, folder, tmp_path):
    shutil.copy(V1 / "lab.toml", tmp_path)
    words = ("--model", "lab.toml", "--out", "in/out", "--decimal-comma", "--stress", 100, "--jobs", 1)
    assert "Remembered" in run("analyze", folder, *words, "--remember").output
    kept = {"model": "../lab.toml", "out": "out", "decimal_comma": True, "stress_mpa": 100}
    assert stored(folder) == {"format_version": 1, **kept}
    Path("moved").mkdir()
    for name in ("in", "lab.toml"):
        shutil.move(name, "moved")
    printed = run("analyze", "moved/in", "--no-decimal-comma").output
    assert "Model: lab" in printed and CHANGED not in printed
    assert Path("moved/in/out/sensors.csv").read_text("utf-8-sig").startswith("sensor,")


@pytest.mark.parametrize(
    "words", [["--dry-run"], ["--model", "none"], ["--manifest", "none.csv"], ["--flat-field", "none.png"]]
)
def test_nothing_unchecked_is_remembered(run, folder, words):
    run("analyze", folder, "--risk", 0.01, *words, "--remember")
    assert not (folder / STUDY_FILE).exists()


def test_facts_win_over_the_manifest_except_its_stress(folder):
    (folder / "list.csv").write_text(
        "file,sensor,cycles,stress,R,model\nA_1000.png,A,1000,90,0.3,bending\nA_2000.png,A,2000,,,"
    )
    store(
        folder, "manifest = 'list.csv'\nstress = 70\n[sensors.A]\nstress = 92\nR = 0\nmodel = 'tension-log'"
    )
    study = relief.analyze(folder)
    (a,) = (sensor for sensor in study.sensors if sensor.name == "A")
    found = [(e.reading.features["stress_mpa"], e.reading.features["R"], e.model) for e in a.history]
    assert found == [(90, 0, "tension-log"), (92, 0, "tension-log")]
    assert latest(study)["B"].reading.features["stress_mpa"] == 70


def test_files_are_placed_and_what_is_lacking_is_named(folder):
    (folder / "B_1000.png").rename(folder / "B_1000_2000_3000.png")
    store(
        folder,
        "[files.'b_1000_2000_3000.PNG']\nsensor = 'A'\ncycles = 1500\n[files.'A_2000.png']\ncycles = 2500\n"
        "[files.'gone.png']\ncycles = 1\n[sensors.'А']\ncrack_at = 1",
    )
    study = relief.analyze(folder)
    assert [(i.sensor, i.cycles) for i in study.images] == [("A", 1000), ("A", 2500), ("A", 1500)]
    assert not any("ambiguous_name" in image.flags for image in study.images)
    assert '"gone.png"' in study.messages[0] and "Cyrillic" in study.messages[1]


@pytest.mark.parametrize("count", [1500, 2000, 9000])
def test_a_crack_a_witness_and_words(folder, rows, count):
    store(
        folder,
        f"[sensors.A]\ncrack_at = {count}\npart = '=1+1'\nnote = '<b>x'\n[sensors.B]\nK = 1.5\nstress = 80",
    )
    relief.analyze(folder)
    a, b = rows(folder / "relief-results/sensors.csv")
    assert (a["verdict"], a["part"], a["note"], b["life_of"]) == ("cracked", "'=1+1", "<b>x", "witness")
    assert "Note: &lt;b&gt;x" in (folder / "relief-results/report.html").read_text("utf-8")
    again = relief.estimate_life(folder / "relief-results/sensors.csv")
    assert again.sensors[0].latest.verdict == "cracked"


@pytest.mark.parametrize(
    ("words", "both"),
    [
        (["--model", "tension-log"], ("model tension-regular", "model tension-log")),
        (["--pipeline", "dark-area"], ("recipe default", "recipe dark-area")),
        (["--pixel-size", "0.5"], ("pixel_size_um not set", "pixel_size_um 0.5")),
        (["--manifest", "list.csv"], ("no manifest", "manifest ../list.csv")),
    ],
)
def test_a_dropped_choice_is_said_once_with_the_way_back(run, folder, words, both):
    Path("list.csv").write_text("file,sensor,cycles\nA_1000.png,A,500")
    assert CHANGED not in run("analyze", folder, *words).output
    said, report = run("analyze", folder).output, folder / "relief-results/report.html"
    for text in (said, report.read_text("utf-8")):
        assert all(part in text for part in (*both, f"{' '.join(words)} --remember"))
    assert CHANGED not in run("analyze", folder).output + report.read_text("utf-8")


def test_so_is_a_sensors_own_model(folder):
    store(folder, "[sensors.A]\nmodel = 'bending'")
    relief.analyze(folder)
    store(folder, "")
    (message,) = relief.analyze(folder).messages
    assert message.startswith("For A, this run uses the model tension-regular") and "bending" in message


@pytest.mark.parametrize("last", ["list.csv", "heights.csv"])
def test_results_of_format_1_are_compared_too(folder, last):
    record = json.loads((V1 / "run.json").read_text("utf-8")) | {"inputs": [{"file": last, "sha256": "0"}]}
    out = folder / "relief-results"
    out.mkdir()
    (out / "run.json").write_text(json.dumps(record))
    (out / "images.csv").write_text("file,sensor\n")
    (out / "surfaces.csv").write_text("file,sensor\nheights.csv,A\n")
    said = " ".join(relief.analyze(folder).messages)
    assert "--pixel-size 0.375" in said and "--pipeline dark-area" in said and "the model" not in said
    assert ("the manifest" in said) == (last == "list.csv")


def test_an_unused_manifest_is_pointed_out(folder, project):
    relief.analyze(folder)
    shutil.copy(folder / "relief-results/images.csv", folder / "copy.csv")
    shutil.copy(project / "sample_images/truth.csv", folder)
    (folder / "notes.txt").write_text("Nothing to see")
    (folder / "список.csv").write_text("файл;датчик;циклы\nA_1000.png;A;500", "cp1251")
    (message,) = relief.analyze(folder).messages
    assert message.startswith("список.csv") and "--manifest" in message
    assert "not used" not in " ".join(relief.analyze(folder, manifest=folder / "список.csv").messages)


def test_a_live_study_follows_the_file_and_waits_while_it_is_broken(folder, rows, capsys):
    relief.analyze(folder, model="bending")
    review = start(folder)
    opened = review.now.study
    assert "--model bending --remember" in opened.messages[0]
    store(folder, "modle = 'tension-log'")
    review.poll()
    assert "modle" in review.problem and review.now.study is opened
    store(folder, "model = 'tension-log'\nrecipe = 'dark-area'\nout = 'other'")
    review.poll()
    row = rows(folder / "relief-results/sensors.csv")[0]
    assert (review.problem, row["model"], review.now.study.recipe.name) == (None, "tension-log", "dark-area")
    show_news(opened, review.now.study)
    printed = capsys.readouterr().out
    assert "Model: tension-log" in printed and "Start again" in printed


def test_the_page_keeps_its_choices_in_the_study_file(folder):
    save_edits(folder, Edits(model="bending"))
    review = start(folder, stress_mpa=70)
    review.commit(review.choosing("tension-log"))
    review.commit(review.setting({("stress",): 90, ("sensors", "A", "crack_at"): 3000}))
    with pytest.raises(relief.ReliefError):
        review.commit(review.setting({("manifest",): "A_1000.png"}))
    review.finish()
    assert (stored(folder)["model"], load_edits(folder).model) == ("tension-log", None)
    assert latest(relief.analyze(folder)) == latest(review.now.study)
    review.undo()
    review.undo()
    found = latest(review.now.study)["A"]
    assert (found.model, found.reading.features["stress_mpa"]) == ("bending", 70)
    assert stored(folder) == {"format_version": 1} and not review.next_undo
