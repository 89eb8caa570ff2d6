import hashlib
import json

import cv2
import pytest

import relief


@pytest.fixture(scope="module")
def samples(run, project, tmp_path_factory):
    out = tmp_path_factory.mktemp("samples")
    result = run("analyze", project / "sample_images", "--out", out, "--pixel-size", 0.375)
    assert result.exit_code == 0, result.output
    return out


def test_sample_lives_agree_with_the_truth(samples, project, rows):
    truth = {(row["sensor"], row["cycles"]): row for row in rows(project / "sample_images/truth.csv")}
    sensors = rows(samples / "sensors.csv")
    assert len(sensors) == 5
    for row in sensors:
        true = truth[row["sensor"], row["cycles"]]
        assert float(row["D"]) == pytest.approx(float(true["D"]), abs=0.02)
        # Life used goes with D to the power of 1.25, and so does its uncertainty. Two of them are allowed.
        doubt = 1.25 * float(row["life_used"]) * float(row["D_uncertainty"]) / float(row["D"])
        assert abs(float(row["life_used"]) - float(true["life_used"])) <= 2 * doubt < 0.2
        assert float(row["life_used_low"]) <= float(true["life_used"]) <= float(row["life_used_high"])
        assert float(row["life_used"]) == pytest.approx((float(row["D"]) / 0.3656) ** 1.25, rel=1e-4)
        assert float(row["residual_cycles_low"]) <= float(true["residual_cycles"])
        assert float(row["residual_cycles_high"]) >= float(true["residual_cycles"])
        assert row["interval"] == "indicative"
    used = [float(row["life_used"]) for row in sensors]
    assert used == sorted(used, reverse=True)


def test_run_record_has_the_recipe_model_and_hashes(samples, project):
    record = json.loads((samples / "run.json").read_text(encoding="utf-8"))
    assert (record["format_version"], record["program_version"]) == (2, relief.__version__)
    assert record["recipe"]["image"]["pixel_size_um"] == 0.375
    assert record["model"]["curve"]["a"] == 0.3656
    first = record["inputs"][0]
    assert (
        first["sha256"]
        == hashlib.sha256((project / "sample_images" / first["file"]).read_bytes()).hexdigest()
    )


def test_masks_and_sizes_agree_with_the_table(samples, rows):
    row = rows(samples / "images.csv")[-1]
    mask = cv2.imread(str(samples / row["mask"]), cv2.IMREAD_GRAYSCALE)
    assert (mask == 0).sum() / (mask != 128).sum() == pytest.approx(float(row["D"]), abs=1e-6)
    assert float(row["cluster_area_mean_um2"]) == pytest.approx(
        (mask == 0).sum() * 0.375**2 / int(row["cluster_count"]), rel=1e-4
    )


def test_inspections_are_valid_input_to_life(samples, run, rows, tmp_path):
    assert run("life", samples / "inspections.csv", "--out", tmp_path).exit_code == 0
    for again, first in zip(rows(tmp_path / "sensors.csv"), rows(samples / "sensors.csv"), strict=True):
        assert float(again["life_used_high"]) == pytest.approx(float(first["life_used_high"]), rel=1e-4)
    refused = run("life", samples / "inspections.csv", "--out", samples)
    assert refused.exit_code == 2
    assert "overwrite" in refused.output


def test_bad_files_get_error_rows_and_the_rest_is_written(run, rows, save_scene, tmp_path):
    true = save_scene(tmp_path / "A_1000.png", 0.2)
    (tmp_path / "A_2000.png").write_bytes((tmp_path / "A_1000.png").read_bytes()[:900])
    (tmp_path / "B_1000.bmp").write_bytes(b"")
    assert run("analyze", tmp_path).exit_code == 1
    images = rows(tmp_path / "relief-results/images.csv")
    assert [row["status"] for row in images] == ["ok", "error", "error"]
    assert float(images[0]["D"]) == pytest.approx(true, abs=0.01)
    assert "A_2000.png" in images[1]["message"]
    sensors = {row["sensor"]: row for row in rows(tmp_path / "relief-results/sensors.csv")}
    assert "later inspection, at 2000" in sensors["A"]["message"]
    assert (sensors["B"]["verdict"], sensors["B"]["life_used"]) == ("no estimate", "")


def test_nothing_to_do_exits_with_2(run, tmp_path):
    assert run("analyze", tmp_path / "absent").exit_code == 2
    assert run("analyze", tmp_path).exit_code == 2
    (tmp_path / "a.png").write_text("not an image")
    assert run("analyze", tmp_path).exit_code == 2


def test_manifest_wins_over_names(run, rows, save_scene, tmp_path):
    save_scene(tmp_path / "in/A_1000.png", 0.3)
    manifest = tmp_path / "list.csv"
    manifest.write_text(
        "file,sensor,cycles,stress,model,pixel size\na_1000.PNG,=left,5000,90,tension-random,0.5\n"
    )
    assert run("analyze", tmp_path / "in", "--manifest", manifest, "--out", tmp_path / "out").exit_code == 0
    (row,) = rows(tmp_path / "out/sensors.csv")
    assert [row[key] for key in ("sensor", "cycles", "model", "unit")] == [
        "'=left",
        "5000",
        "tension-random",
        "flights",
    ]
    assert (row["pixel_size_um"], row["stress_mpa"]) == ("0.5", "90")
    assert float(row["life_used"]) == pytest.approx(0.5852, abs=0.03)


def test_unnamed_file_gets_a_fraction_without_cycles(save_scene, tmp_path):
    save_scene(tmp_path / "patch.png", 0.3)
    (sensor,) = relief.analyze(tmp_path).sensors
    assert sensor.latest.life_used == pytest.approx(0.781, abs=0.03)
    assert sensor.latest.residual_cycles is None
    assert "cycles_unknown" in sensor.latest.flags


@pytest.mark.parametrize(
    ("recipe", "named"),
    [("[threshold]\nmetod = 'otsu'", "threshold.metod"), ("[clusters]\nmin_area_px = -1", "min_area_px")],
)
def test_bad_recipe_is_refused_by_name(run, save_scene, tmp_path, recipe, named):
    save_scene(tmp_path / "a.png", 0.1)
    (tmp_path / "r.toml").write_text(recipe)
    result = run("analyze", tmp_path, "--pipeline", tmp_path / "r.toml")
    assert result.exit_code == 2
    assert named in result.output


@pytest.mark.parametrize("name", ["default", "published", "local"])
def test_shipped_recipes_measure(save_scene, tmp_path, name):
    true = save_scene(tmp_path / "a.png", 0.25)
    assert pytest.approx(true, abs=0.03) == relief.measure_image(tmp_path / "a.png", pipeline=name).D


def test_default_recipe_file_states_the_defaults():
    recipe = relief.load_recipe("default")
    assert recipe == type(recipe)(description=recipe.description)
