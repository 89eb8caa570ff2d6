import cv2
import numpy as np
import pytest

import relief
from relief.simulate.scene import Optics, make_scene


def test_litter_cyrillic_and_results_inside_the_folder(run, rows, save_scene, tmp_path):
    study = tmp_path / "Опыт [1]"
    save_scene(study / "Датчик 1/20k/поле.BMP", 0.1)
    save_scene(study / "Датчик 1/20k/поле.png", 0.2)
    for litter in ("Thumbs.db", "._поле.png", "notes.txt"):
        (study / "Датчик 1/20k" / litter).write_bytes(b"\0\5")
    for out in ("first", "second", "second"):
        assert run("analyze", study, "--out", study / out).exit_code == 0
    images = rows(study / "second/images.csv")
    assert [row["file"] for row in images] == ["Датчик 1/20k/поле.BMP", "Датчик 1/20k/поле.png"]
    assert len({(study / "second" / row["mask"]).read_bytes() for row in images}) == 2


def test_dry_run_shows_the_grouping_and_writes_nothing(run, tmp_path):
    for name in ("A_2e4.bmp", "A_20.000.bmp"):
        (tmp_path / name).touch()
    result = run("analyze", tmp_path, "--dry-run")
    assert "A_2e4.bmp -> sensor A, cycles 20000" in result.output
    assert "ambiguous" in result.output
    assert len(list(tmp_path.iterdir())) == 2


def test_decimal_comma_output_is_valid_input(run, save_scene, tmp_path):
    save_scene(tmp_path / "A_1000.png", 0.3)
    run("analyze", tmp_path, "--decimal-comma")
    table = tmp_path / "relief-results/inspections.csv"
    assert table.read_text(encoding="utf-8-sig").splitlines()[1].startswith("A;1000;0,")
    assert relief.estimate_life(table).sensors[0].latest.life_used == pytest.approx(0.781, abs=0.03)


def test_marks_from_before_loading_are_discounted(save_scene, tmp_path):
    save_scene(tmp_path / "A/0/a.png", 0.0, size=500, dust=120)
    true = save_scene(tmp_path / "A/900/a.png", 0.02, size=500, dust=120, shift_px=(14, -9), rotation_deg=1)
    save_scene(tmp_path / "A/5000/a.png", 0.2, seed=8, size=500, dust=120)
    study = relief.analyze(tmp_path)
    before, same, other = study.sensors[0].images
    assert before.measurement.D > 0.01
    assert same.flags == ("marks_discounted",)
    assert pytest.approx(true, abs=0.003) == same.measurement.D
    assert study.sensors[0].history[1].flags == ()
    assert (other.status, other.flags) == ("warning", ("not_registered",))


def test_flat_field_and_exclusion_mask(run, rows, tmp_path):
    scene, blank = (make_scene(2, d, size=(300, 300), optics=Optics(mottle=0)) for d in (0.1, 0))
    shadows = np.ones((300, 300))
    for x in range(40, 300, 70):
        cv2.circle(shadows, (x, x), 22, 0.55, cv2.FILLED)
    mask = np.zeros((300, 300), np.uint8)
    mask[:, :60] = 255
    for name, image in {"a": scene.image * shadows, "blank": blank.image * shadows, "mask": mask}.items():
        cv2.imwrite(str(tmp_path / f"{name}.png"), image.astype(np.uint8))
    recipe = tmp_path / "mine.toml"
    recipe.write_text("[lighting]\nflat_field = 'blank.png'")
    assert (
        run("analyze", tmp_path, "--pipeline", recipe, "--exclude-mask", tmp_path / "mask.png").exit_code == 0
    )
    (row,) = rows(tmp_path / "relief-results/images.csv")
    assert float(row["D"]) == pytest.approx(scene.relief[:, 60:].mean(), abs=0.005)
    assert float(row["excluded_fraction"]) == pytest.approx(0.2)


def test_another_scale_is_flagged(save_scene, tmp_path):
    for cycles, size in ((100, 256), (200, 256), (300, 400)):
        save_scene(tmp_path / f"A_{cycles}.png", cycles / 2000, size=size)
    assert [image.flags for image in relief.analyze(tmp_path).images] == [(), (), ("unlike_series",)]
    assert "unlike_model" in relief.analyze(tmp_path, pixel_size_um=3).images[0].flags


def test_scatter_between_fields_widens_the_interval(save_scene, tmp_path):
    for sensor, values in {"even": (0.2, 0.2, 0.2), "patchy": (0.14, 0.2, 0.26)}.items():
        for field, value in enumerate(values):
            save_scene(tmp_path / f"{sensor}_1000_{field}.png", value)
    widths = {
        s.name: s.latest.life_used_high - s.latest.life_used_low for s in relief.analyze(tmp_path).sensors
    }
    assert widths["patchy"] > 1.5 * widths["even"]


def test_an_image_that_cannot_be_trusted_gives_no_life(tmp_path):
    cv2.imwrite(str(tmp_path / "A_1000.png"), ~make_scene(1, 0.03, size=(300, 300)).image)
    latest = relief.analyze(tmp_path).sensors[0].latest
    assert (latest.verdict, latest.life_used) == ("no estimate", None)
    assert "--dark-field" in " ".join(latest.messages)
