"""Which D is measured, and that the results say so.

`release-0.1.0/` holds a synthetic image, and what that release wrote for it with the stored model `lab`.
"""

import json
import re
import shutil
from pathlib import Path

import pytest
from PIL import Image, ImageOps

import relief
from relief.batch.find.plan import Entry
from relief.batch.live.review import Review
from relief.batch.measure.baselines import Baselines
from relief.batch.measure.jobs import MeasuredFile
from relief.batch.options import build_options
from relief.batch.study.edit_file import save_edits
from relief.edits import Edits, ImageEdit
from relief.recipe import Recipe, ThresholdSettings

RELEASE = Path(__file__).with_name("release-0.1.0")
V1 = Path(__file__).parents[1] / "formats/v1"
FILE = "A_40000.png"


@pytest.fixture
def folder(tmp_path):
    shutil.copy(RELEASE / FILE, tmp_path)
    shutil.copy(V1 / "lab.toml", tmp_path)
    return tmp_path


@pytest.fixture
def as_released(folder, rows):
    """Check that every cell that the release wrote into these tables is written again."""

    def check(*names):
        for name in names:
            (then,), (now,) = rows(RELEASE / name), rows(folder / "relief-results" / name)
            then["message"] = re.sub(
                r"Up to (.*) may be used", r"As much as \1 could already be gone", then["message"]
            )
            assert {column: now[column] for column in then} == then
            assert now["D_definition"] == "dark_area"

    return check


def run_record(folder):
    return json.loads((folder / "relief-results/run.json").read_text("utf-8"))


@pytest.mark.parametrize(
    ("text", "method"),
    [
        ("format_version = 1", "auto"),
        ("[threshold]\nwindow_px = 51", "auto"),
        ("format_version = 1\n[threshold]\nmethod = 'otsu'", "otsu"),
        ("format_version = 2", "footprint"),
    ],
)
def test_a_recipe_file_has_the_default_method_of_its_format(tmp_path, text, method):
    (tmp_path / "ours.toml").write_text(text)
    assert relief.load_recipe(tmp_path / "ours.toml").threshold.method == method


def test_so_has_a_recipe_made_in_python():
    assert Recipe().threshold.method == relief.load_recipe("default").threshold.method == "footprint"
    assert Recipe(format_version=1).threshold.method == "auto"
    assert Recipe(format_version=1, threshold=ThresholdSettings(window_px=51)).threshold.method == "auto"


def test_the_recipe_dark_area_measures_as_the_release_did(run, rows, folder, as_released):
    run("analyze", folder, "--pipeline", "dark-area", "--jobs", 1)
    as_released("images.csv")
    (row,) = rows(folder / "relief-results/images.csv")
    assert row["D_dark"] == row["D"]


def test_the_default_is_the_footprint_with_the_dark_area_beside_it(run, rows, folder):
    printed = run("analyze", folder, "--jobs", 1).output
    out = folder / "relief-results"
    held = {rows(out / f"{name}.csv")[0]["D_definition"] for name in ("images", "inspections", "sensors")}
    assert held == {run_record(folder)["D_definition"]} == {"footprint"}
    (now,), (then,) = rows(out / "images.csv"), rows(RELEASE / "images.csv")
    assert float(now["D"]) > float(now["D_dark"]) == pytest.approx(float(then["D"]), abs=0.01)
    assert "D is the footprint" in printed and "</span>pale relief" in (out / "report.html").read_text(
        "utf-8"
    )


@pytest.mark.parametrize("chosen_by", ["option", "edits", "manifest"])
def test_a_stored_model_goes_on_as_in_the_release(run, folder, as_released, chosen_by):
    (folder / "list.csv").write_text(f"file,sensor,cycles,model\n{FILE},A,40000,lab.toml")
    if chosen_by == "edits":
        save_edits(folder, Edits(model="lab.toml"))
    words = {"option": ["--model", folder / "lab.toml"], "manifest": ["--manifest", folder / "list.csv"]}
    printed = run("analyze", folder, "--jobs", 1, *words.get(chosen_by, [])).output
    as_released("images.csv", "sensors.csv")
    assert "lab was calibrated on the dark area" in printed
    assert run_record(folder)["recipe"]["threshold"]["method"] == "auto"


def test_a_stored_model_without_a_recipe_does_too(folder, as_released):
    text = (folder / "lab.toml").read_text("utf-8")
    (folder / "lab.toml").write_text(text[: text.index("[recipe.")] + text[text.index("[usual_") :], "utf-8")
    relief.analyze(folder, model=folder / "lab.toml")
    as_released("images.csv", "sensors.csv")


def test_each_sensor_follows_its_own_model(folder):
    shutil.copy(folder / FILE, folder / "B_40000.png")
    (folder / "list.csv").write_text(f"file,sensor,cycles,model\n{FILE},A,40000,lab.toml")
    study = relief.analyze(folder, manifest=folder / "list.csv")
    assert [image.measurement.D_definition for image in study.images] == ["dark_area", "footprint"]
    assert study.D_definition == "mixed"
    assert not any("mixed_definitions" in sensor.latest.flags for sensor in study.sensors)


def test_a_recipe_that_is_asked_for_is_used_with_a_warning(folder):
    study = relief.analyze(folder, model=folder / "lab.toml", pipeline="default")
    assert study.D_definition == "footprint"
    assert {"other_recipe", "other_definition"} <= set(study.sensors[0].latest.flags)


def test_a_model_chosen_in_review_has_the_images_measured_again(folder, monkeypatch, as_released):
    monkeypatch.setattr("relief.batch.live.watching.SETTLE_S", 0)
    review = Review(build_options(folder, None, {}))
    review.poll()
    review.commit(review.choosing("lab.toml"))
    review.poll()
    as_released("images.csv", "sensors.csv")
    assert review.previewer.preview(review.now, FILE, ImageEdit()).masks.dark is None
    review.undo()
    assert review.now.study.D_definition == "footprint"


def test_a_threshold_set_in_review_mixes_an_inspection(folder):
    ImageOps.mirror(Image.open(folder / FILE)).save(folder / "A_40000_2.png")  # a copy would count once
    save_edits(folder, Edits(images={FILE: ImageEdit(threshold=0.7)}))
    latest = relief.analyze(folder).sensors[0].latest
    assert latest.reading.D_definition == "mixed" and "mixed_definitions" in latest.flags
    again = relief.estimate_life(folder / "relief-results/inspections.csv").sensors[0].latest
    assert "mixed_definitions" in again.flags


@pytest.mark.parametrize("is_gone", [False, True])
def test_the_cache_of_the_release_is_not_reused_and_leaves_no_pictures(run, folder, is_gone):
    out = folder / "relief-results"
    (out / ".relief").mkdir(parents=True)
    journal = Path(shutil.copy(RELEASE / "cache-1.jsonl", out / ".relief"))
    pictures = [out / f"masks/{FILE}.png", out / f"overlays/{FILE}.jpg"]
    for path, size in zip(pictures, json.loads(journal.read_text())["outcome"]["picture_bytes"], strict=True):
        path.parent.mkdir()
        path.write_bytes(bytes(size))
    if is_gone:
        (folder / FILE).rename(folder / "B_40000.png")
    assert "1 measured" in run("analyze", folder, "--pipeline", "dark-area", "--jobs", 1).output
    assert not journal.exists()
    assert all(not path.exists() if is_gone else any(path.read_bytes()) for path in pictures)


@pytest.mark.parametrize(("footprint", "dark", "count"), [(0.0, 0.01, 1), (0.01, 0.0, 0)])
def test_zero_cycle_marks_are_told_by_the_dark_area(tmp_path, footprint, dark, count):
    found = relief.Measurement(footprint, 0, None, None, None, None, None, 0, 9, 9, (), dark, "footprint")
    baselines = Baselines(tmp_path, [Entry("0.png", "A", 0)], {"0.png": MeasuredFile("hash", found)})
    assert len(baselines.of(Entry("1.png", "A", 1000))) == count


def history(tmp_path, text, **options):
    (tmp_path / "readings.csv").write_text(text, "utf-8")
    return relief.estimate_life(tmp_path / "readings.csv", **options).sensors[0].history


def test_a_history_is_flagged_from_where_it_mixes(tmp_path):
    lines = ["A,1000,0.05,Dark area", "A,2000,0.06,", "A,3000,0.09,footprint", "A,4000,0.1,footprint"]
    found = history(tmp_path, "\n".join(["sensor,cycles,D,D_definition", *lines]))
    assert [e.flags for e in found] == [(), (), ("mixed_definitions",), ("mixed_definitions",)]
    assert [e.reading.D_definition for e in found] == ["dark_area", None, "footprint", "footprint"]


def test_rows_of_the_release_hold_the_dark_area_even_among_newer_ones(tmp_path):
    assert relief.estimate_life(V1 / "inspections.csv").D_definition == "dark_area"
    assert relief.estimate_life(RELEASE / "images.csv").D_definition == "dark_area"
    text = "sensor,cycles,D,life_of,D_definition\nA,1000,0.05,sensor,\nA,2000,0.1,sensor,footprint"
    assert history(tmp_path, text)[-1].flags == ("mixed_definitions",)


def test_typed_readings_stay_of_no_definition_in_their_results(tmp_path):
    history(tmp_path, "sensor,cycles,D\nA,1000,0.05", out=tmp_path / "out")
    assert relief.estimate_life(tmp_path / "out/inspections.csv").D_definition is None


def test_an_unknown_definition_is_refused_by_row(tmp_path):
    with pytest.raises(relief.InputError, match="row 2: 'otsu' is no D_definition"):
        history(tmp_path, "sensor,cycles,D,D_definition\nA,1000,0.05,otsu")


@pytest.mark.parametrize(
    ("held", "flags", "verdict"),
    [("dark_area", (), "ok"), ("", (), "ok"), ("footprint", ("other_definition",), "watch")],
)
def test_a_model_doubts_readings_of_the_other_definition(tmp_path, held, flags, verdict):
    (found,) = history(tmp_path, f"sensor,cycles,D,D_definition\nA,80000,0.13,{held}", model=V1 / "lab.toml")
    assert (found.flags, found.verdict) == (flags, verdict)
