"""Files as users have stored them must open whole in every later version. Add samples; never edit one."""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import relief
from relief.batch.store.earlier_run import recorded_models, recorded_recipe
from relief.batch.study.change_log import load_log
from relief.batch.study.edit_file import load_edits
from relief.batch.study.study_file import load_study_file
from relief.inputs.sensors.study_file import spellings
from relief.io.heights import decode_height_map

V1 = Path(__file__).with_name("v1")
V2 = Path(__file__).with_name("v2")
V3 = Path(__file__).with_name("v3")


def lost(stored, opened, at=""):
    """The keys whose stored value did not arrive."""
    if isinstance(stored, dict):
        return [key for name in stored for key in lost(stored[name], opened[name], f"{at}.{name}")]
    if isinstance(stored, list) and len(stored) == len(opened):
        return [key for pair in zip(stored, opened, strict=True) for key in lost(*pair, at)]
    return [] if stored == opened else [at]


def test_recipe():
    stored = tomllib.loads((V1 / "recipe.toml").read_text("utf-8"))
    stored["lighting"]["flat_field"] = str(V1 / "blank.bmp")
    stored["exclude"]["mask"] = str(V1 / "clamp.png")
    assert lost(stored, relief.load_recipe(V1 / "recipe.toml").model_dump()) == []


def test_recipe_of_format_2():
    recipe = relief.load_recipe(V2 / "recipe.toml")
    assert lost(tomllib.loads((V2 / "recipe.toml").read_text("utf-8")), recipe.model_dump()) == []
    assert recipe.threshold.method == "footprint"


@pytest.mark.parametrize("folder", [V1, V2])
def test_run_record(folder):
    stored = json.loads((folder / "run.json").read_text("utf-8"))
    table = folder / "inspections.csv"
    assert lost(stored["recipe"], recorded_recipe(table).model_dump(mode="json")) == []
    assert lost(stored["model"], recorded_models(table)["tension-regular"].model_dump(mode="json")) == []


@pytest.mark.parametrize(
    ("folder", "definition", "reading", "when_written"),
    [
        (V1, "dark_area", "80000,0.13", (0.330092, 0.401589, 0.48857)),
        (V2, "footprint", "40000,0.26", (0.33896, 0.401502, 0.475578)),
        (V3, "footprint", "40000,0.21", (0.341009, 0.399007, 0.467896)),
    ],
)
def test_calibrated_model(tmp_path, folder, definition, reading, when_written):
    model = relief.load_model(folder / "lab.toml")
    assert lost(tomllib.loads((folder / "lab.toml").read_text("utf-8")), model.model_dump()) == []
    assert model.D_definition == definition
    (tmp_path / "new.csv").write_text(f"sensor,cycles,D\nA,{reading}")
    found = relief.estimate_life(tmp_path / "new.csv", model=model).sensors[0].latest
    # How the tables are interpolated may move a fourth digit.
    assert (found.life_used_low, found.life_used, found.life_used_high) == pytest.approx(when_written, 1e-3)


@pytest.mark.parametrize(("folder", "version"), [(V2, 1), (V3, 2)])
def test_study_file(folder, version):
    def in_full(value):
        if isinstance(value, dict):
            return {spellings(k)[0]: in_full(v) for k, v in value.items()}
        return list(map(in_full, value)) if isinstance(value, list) else value

    stored, opened = (
        in_full(tomllib.loads((folder / "relief-study.toml").read_text("utf-8"))),
        load_study_file(folder),
    )
    facts = {
        kind: {k: v.model_dump() for k, v in getattr(opened, kind).items()}
        for kind in ("sensors", "structures", "files")
    }
    assert lost(stored, {"format_version": version, **opened.settings, **facts}) == []


def test_edits():
    stored = json.loads((V1 / "relief-edits.json").read_text("utf-8"))
    assert lost(stored, load_edits(V1).model_dump()) == []


@pytest.mark.parametrize("files", [["inspections.csv"], ["inspections.csv", "run.json"]])
@pytest.mark.parametrize("folder", [V1, V2])
def test_inspections_give_their_own_estimates_again(run, rows, tmp_path, folder, files):
    for name in files:
        shutil.copy(folder / name, tmp_path)
    result = run("life", tmp_path / "inspections.csv", "--horizon", 20000, "--out", tmp_path / "again")
    assert result.exit_code == 0
    for stored, again in zip(rows(folder / files[0]), rows(tmp_path / "again/inspections.csv"), strict=True):
        # Two corrections since then: no due count beyond twice the count, and more flags that hold.
        if stored["next_inspection_in"]:
            stored["next_inspection_in"] = min(stored["next_inspection_in"], stored["cycles"], key=float)
            if "next_inspection_at" in stored:
                stored["next_inspection_at"] = int(stored["cycles"]) + int(stored["next_inspection_in"])
        if {"witness_beyond_model", "mixed_definitions"} & set(stored["flags"].split()):
            stored["verdict"] = "watch"
        # No model uses these three, so `life` does not carry them over. Messages may be reworded.
        for column in stored.keys() - {"Sa_um", "Sdr_percent", "delta_Ra_um", "message"}:
            if stored[column] != again[column]:
                assert float(again[column]) == pytest.approx(float(stored[column]), 1e-3), column


def test_height_map():
    found = decode_height_map((V1 / "heights.tif").read_bytes(), "heights.tif")
    expected = np.arange(20.0).reshape(4, 5) / 100
    expected[1, 2] = np.nan
    np.testing.assert_allclose(found.z_um, expected, rtol=1e-6)
    assert (found.step_x_um, found.step_y_um, found.notes) == (0.5, 0.25, ())


def test_life_fit(run):
    stored = json.loads((V1 / "fit.json").read_text("utf-8"))
    start = json.loads(run("stats", "msd", "--start-fit", V1 / "fit.json", "--json").stdout)["row"]["start"]
    assert start == {name: stored[name] for name in ("shape", "scale", "location")}


def test_strokes_a_dismissed_crack_and_the_log(project):
    folder = project / "tests/formats/v2"
    edit = load_edits(folder).images["A_1000.png"]
    assert ([stroke.is_relief for stroke in edit.painted], edit.no_crack) == ([True, False], True)
    assert [(change.by, change.what) for change in load_log(folder)] == [
        ("Operator A", "Chose the model bending")
    ]


def test_a_taught_recipe_measures_as_it_did():
    """The picture is synthetic, with a true D of 0.285. If this fails, the frozen features have changed."""
    recipe = relief.load_recipe(V3 / "recipe.toml")
    assert lost(tomllib.loads((V3 / "recipe.toml").read_text("utf-8")), recipe.model_dump(mode="json")) == []
    assert recipe.measuring()["threshold"]["taught"] == "28cae353e39a"
    found = relief.measure_image(V3 / "taught.png", pipeline=recipe)
    assert abs(found.D - 0.28408) < 1e-4
    assert (found.D_uncertainty, found.flags) == (0.0074, ())
