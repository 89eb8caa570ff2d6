import csv

import cv2
import numpy as np
import pytest

from benchmarks.scenes import relit
from relief.errors import DataError
from relief.io.images import decode_image
from relief.micrograph.measure import measure
from relief.recipe import Recipe
from relief.simulate.scene import Optics, make_scene


def saturation(image, white=255, /, **settings):
    return measure(image, white, Recipe.model_validate(settings))[0].D


@pytest.fixture(scope="module")
def scene():
    return make_scene(3, 0.25, size=(400, 400))


@pytest.fixture(scope="module")
def blank():
    return make_scene(4, 0.0, size=(400, 400)).image


@pytest.mark.parametrize(
    "condition", ["clean", "vignette", "gradient", "dim", "noisy", "scratched", "soft", "faint", "hole"]
)
def test_reference_scenes(reference, condition):
    with (reference / "scenes/expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["condition"] == condition]
    assert len(rows) == 5
    errors = []
    for row in rows:
        image = cv2.imread(str(reference / "scenes/images" / row["file"]), cv2.IMREAD_GRAYSCALE)
        errors.append(abs(saturation(image) - float(row["D"])))
    assert max(errors) <= 0.01
    assert np.mean(errors) <= 0.005


def test_real_micrographs_keep_their_saturation_under_any_lamp(reference):
    paths = sorted((reference / "micrographs").iterdir())
    assert len(paths) == 7
    for path in paths:
        image = decode_image(path.read_bytes(), path.name).grey
        first = saturation(image)
        for name, form in relit(image).items():
            assert saturation(*form) == pytest.approx(first, abs=0.02), (path.name, name)


def test_dark_field(scene):
    assert saturation(~scene.image, image={"dark_field": True}) == pytest.approx(scene.D, abs=0.005)
    lit = make_scene(5, 0.2, size=(400, 400))
    noise = np.random.default_rng(1).normal(0, 2, lit.relief.shape)
    image = (cv2.GaussianBlur(lit.relief * 140.0, (0, 0), 0.8) + 15 + noise).astype(np.uint8)
    assert saturation(image, image={"dark_field": True}) == pytest.approx(lit.D, abs=0.01)


@pytest.mark.parametrize(
    "optics", [Optics(), Optics(noise=15), Optics(vignette=0.5, side_light=0.4), Optics(brightness=40)]
)
def test_unloaded_surface_has_no_relief(optics):
    assert saturation(make_scene(1, 0.0, size=(400, 400), optics=optics).image) < 0.001


def test_otsu_on_an_unloaded_surface_is_flagged(blank):
    found, _ = measure(blank, 255, Recipe.model_validate({"threshold": {"method": "otsu"}}))
    assert found.D > 0.3
    assert "threshold_in_noise" in found.flags


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"threshold": {"method": "otsu"}},
        {"threshold": {"method": "fixed", "level": 0.75}},
        {"threshold": {"method": "local", "window_px": 201}},
        {"threshold": {"method": "otsu"}, "lighting": {"correct": False, "stretch_percent": 0.5}},
    ],
)
def test_each_threshold_finds_clear_relief(scene, settings):
    assert saturation(scene.image, **settings) == pytest.approx(scene.D, abs=0.03)


def test_fixed_level_without_correction_is_a_share_of_full_scale():
    ramp = np.tile(np.arange(256, dtype=np.uint8), (64, 1))
    settings = {"threshold": {"method": "fixed", "level": 0.25}, "lighting": {"correct": False}}
    assert saturation(ramp, **settings) == 64 / 256


def test_black_and_white_image_is_the_mask_specks_and_all():
    image = np.full((5, 5), 255, np.uint8)
    image[0, 0] = image[3, 2:] = 0
    found, masks = measure(image, 255, Recipe())
    assert found.D == 4 / 25
    assert np.array_equal(masks.relief, image == 0)


def test_specks_are_dropped(blank):
    image = blank.copy()
    image[100:110, 100:110] = image[200:203, 200:203] = 80
    assert saturation(image) * image.size == 109
    assert saturation(image, clusters={"min_area_px": 10}) * image.size == 100


def test_region_of_interest(scene):
    found = saturation(scene.image, image={"region_px": [50, 100, 200, 150]})
    assert found == pytest.approx(scene.relief[100:250, 50:250].mean(), abs=0.01)
    with pytest.raises(DataError, match="region_px"):
        saturation(scene.image, image={"region_px": [300, 0, 200, 100]})


def test_bit_depth_does_not_matter(scene):
    assert saturation(scene.image.astype(np.uint16) * 16, 65535) == pytest.approx(scene.D, abs=0.005)
    assert saturation(scene.image / np.float32(255), 1) == pytest.approx(scene.D, abs=0.005)
