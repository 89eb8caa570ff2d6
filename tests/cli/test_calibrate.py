import json

import numpy as np
import pytest

import relief

LIVES = 1e5 * np.random.default_rng(0).lognormal(0, 0.4, 8).round(2)


def write_readings(path, with_lives=True):
    lines = ["specimen,cycles,D,pixel_size_um" + ",cycles_to_crack" * with_lives]
    for number, life in enumerate(LIVES):
        for n in (0, 0.15, 0.3, 0.5, 0.7, 0.9):
            saturation = 0.45 * n**0.6 * (1 + 0.01 * (number - 3.5))
            lines.append(f"S{number},{n * life:.0f},{saturation:.4f},0.375" + f",{life:.0f}" * with_lives)
    path.write_text("\n".join(lines))
    return path


def test_the_model_file_is_used_like_a_published_one(run, rows, tmp_path):
    model = tmp_path / "ours.toml"
    assert run("calibrate", write_readings(tmp_path / "tests.csv"), "--out", model).exit_code == 0
    (tmp_path / "new.csv").write_text(f"sensor,cycles,D\nA,40000,{0.45 * 0.4**0.6}")
    run("life", tmp_path / "new.csv", "--model", model, "--out", tmp_path / "out")
    (row,) = rows(tmp_path / "out/sensors.csv")
    assert (row["model"], row["interval"]) == ("ours", "calibrated")
    assert float(row["residual_cycles"]) == pytest.approx(60000, rel=0.02)
    assert relief.load_model(model).pixel_size_um == 0.375
    assert "ours" in run("models", model).output


def test_an_analyze_result_joined_to_lives_records_its_recipe(save_scene, tmp_path):
    write_readings(tmp_path / "inspections.csv", with_lives=False)
    (tmp_path / "run.json").write_text(json.dumps({"recipe": relief.load_recipe("published").model_dump()}))
    lives = tmp_path / "lives.csv"
    lives.write_text("sensor;cycles_to_crack\nS0;\n" + "\n".join(f"S{i};{LIVES[i]:.0f}" for i in range(1, 8)))
    model = relief.calibrate(tmp_path, tmp_path / "ours.toml", lives=lives)
    assert "7 cracked and 1 uncracked" in model.title
    save_scene(tmp_path / "new/A_40000.png", 0.2)
    assert "other_recipe" in relief.analyze(tmp_path / "new", model=model).sensors[0].latest.flags
    assert not relief.analyze(tmp_path / "new", model=model, pipeline="published").sensors[0].latest.flags


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ("S0,999,0.1,0.375,123456", "in another row"),
        ("S9,,0.1,0.375,5000", "count is empty"),
        ("S9,900,0.1,0.375,0", "before its first"),
    ],
)
def test_bad_tables_are_refused_by_row(run, tmp_path, extra, cause):
    table = write_readings(tmp_path / "tests.csv")
    table.write_text(f"{table.read_text()}\n{extra}")
    result = run("calibrate", table, "--out", tmp_path / "ours.toml")
    assert result.exit_code == 2
    assert cause in result.output
    assert "row 50" in result.output
    assert not (tmp_path / "ours.toml").exists()


@pytest.mark.parametrize(
    ("flag", "warns"),
    [
        *((flag, True) for flag in ("overexposed", "underexposed", "not_registered", "mostly_excluded")),
        *((flag, False) for flag in ("", "other_recipe", "not_a_flag")),
    ],
)
def test_readings_from_doubtful_images_are_warned_of(tmp_path, flag, warns):
    table = write_readings(tmp_path / "tests.csv")
    header, first, second, *rest = table.read_text().splitlines()
    table.write_text("\n".join([f"{header},flags", f"{first},{flag}", f"{second},{flag}", *rest]))
    notes = relief.calibrate(table, tmp_path / "ours.toml").notes
    assert ("2 readings come from images with quality flags" in notes) == warns


def write_run(folder, images, version=1):
    write_readings(folder / "inspections.csv")
    (folder / "run.json").write_text(json.dumps({"format_version": version, "recipe": {}}))
    (folder / "images.csv").write_text("\n".join(["file,sensor,width_px,height_px", *images]))


@pytest.mark.parametrize(("given_um", "field_um"), [(None, 450), (0.25, 300)])
def test_the_model_records_the_field_and_warns_of_another(save_scene, tmp_path, given_um, field_um):
    usual = [f"{number}.png,S{number},1600,900" for number in range(3)]  # as large as 1200 x 1200
    others = [f"x{number}.png,not a specimen,100,100" for number in range(9)]
    write_run(tmp_path, [*usual, "odd.png,S4,400,400", "broken.png,S5,,", *others])
    relief.calibrate(tmp_path, tmp_path / "ours.toml", pixel_size_um=given_um)
    model = relief.load_model(tmp_path / "ours.toml")
    assert model.field_size_um == field_um
    save_scene(tmp_path / "new/A_40000.png", 0.2)
    (image,) = relief.analyze(tmp_path / "new", model=model, pixel_size_um=model.pixel_size_um).images
    assert "unlike_model" in image.flags and f"against {field_um} µm" in " ".join(image.messages)


def test_without_micrographs_no_field_is_recorded(tmp_path):
    write_run(tmp_path, [])
    assert relief.calibrate(tmp_path, tmp_path / "ours.toml").field_size_um is None


def test_the_results_of_a_newer_version_are_refused(tmp_path):
    write_run(tmp_path, [], version=3)
    with pytest.raises(relief.InputError, match="newer version"):
        relief.calibrate(tmp_path, tmp_path / "ours.toml")


@pytest.mark.parametrize("wrong", [{"unit": "days"}, {"loading": "tensile"}])
def test_a_wrong_choice_from_python_gets_our_own_error(tmp_path, wrong):
    with pytest.raises(relief.InputError, match=next(iter(wrong))):
        relief.calibrate(write_readings(tmp_path / "tests.csv"), tmp_path / "ours.toml", **wrong)


def with_column(table, name, cell_of):
    header, *lines = table.read_text().splitlines()
    table.write_text("\n".join([f"{header},{name}", *(f"{line},{cell_of(line)}" for line in lines)]))
    return table


@pytest.mark.parametrize(
    ("column", "cell", "pipeline", "definition", "method"),
    [
        ("D_definition", "footprint", None, "footprint", None),
        ("D_definition", "dark_area", "default", "dark_area", "auto"),
        ("life_of", "sensor", None, "dark_area", None),  # as release 0.1.0 wrote it
        ("note", "", "dark-area", "dark_area", "auto"),
        ("note", "", "default", "footprint", "footprint"),
    ],
)
def test_the_model_records_the_definition_of_its_readings(
    tmp_path, column, cell, pipeline, definition, method
):
    table = with_column(write_readings(tmp_path / "tests.csv"), column, lambda _: cell)
    relief.calibrate(table, tmp_path / "ours.toml", pipeline=pipeline)
    model = relief.load_model(tmp_path / "ours.toml")
    assert (model.format_version, model.D_definition) == (3, definition)
    assert (model.recipe and model.recipe["threshold"]["method"]) == method
    assert "footprint" not in model.notes


def test_readings_that_do_not_say_are_taken_for_the_footprint_with_a_warning(tmp_path):
    model = relief.calibrate(write_readings(tmp_path / "tests.csv"), tmp_path / "ours.toml")
    assert model.D_definition == "footprint" and "--pipeline dark-area" in model.notes


def test_mixed_readings_are_flagged(tmp_path):
    table = write_readings(tmp_path / "tests.csv")
    with_column(table, "D_definition", lambda line: "footprint" if line.startswith("S0") else "dark_area")
    model = relief.calibrate(table, tmp_path / "ours.toml")
    assert model.D_definition == "dark_area" and "mixed_definitions" in model.notes
