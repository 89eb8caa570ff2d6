"""Pictures that mislead a threshold."""

import cv2
import numpy as np
import pytest

from relief.io.images import decode_image
from relief.library import load_recipe
from relief.micrograph.measure import measure
from relief.micrograph.segment.dark_area import ImageContext
from relief.notes import WITHHOLDS, worst_effect
from relief.recipe import Recipe
from relief.simulate.scene import Optics, make_scene
from relief.simulate.waves import Objective

Y, X = np.mgrid[:600, :600]
KINDS = {"solid": Optics(contrast=0.3), "rough": Optics(objective=Objective(), blur_px=0)}


def measured(image, colour=None):
    return measure(np.rint(image).clip(0, 255).astype(np.uint8), 255, Recipe(), ImageContext(colour))


@pytest.fixture(scope="module", params=KINDS)
def scene(request):
    return make_scene(8, 0.15, (600, 600), KINDS[request.param])


@pytest.fixture(scope="module")
def allowed(scene):
    """Twice the uncertainty that is stated for the clean picture, so that a fault cannot widen it."""
    doubt = measured(scene.image)[0].D_uncertainty
    assert doubt <= 0.015
    return 2 * doubt


@pytest.fixture(scope="module")
def real(reference):
    def read(name, in_colour=True):
        picture = decode_image((reference / "awkward_micrographs" / name).read_bytes(), name)
        return measured(picture.grey, picture.colour if in_colour else None)

    return read


@pytest.mark.parametrize("name", ["aluminium", "tungsten"])
def test_a_real_speck_leaves_the_mask_around_it(real, reference, name):
    before, after = (
        cv2.imread(str(reference / f"awkward_micrographs/{name}{end}.png"), 0) for end in ("", "_speck")
    )
    outside = cv2.dilate((before != after).view(np.uint8), np.ones((9, 9), np.uint8)) == 0
    clean, specked = (real(f"{name}{end}.png")[1].relief[outside] for end in ("", "_speck"))
    assert clean.mean() > 0.05 and specked.mean() == pytest.approx(clean.mean(), abs=0.01)
    assert np.mean(clean != specked) < 0.02


def test_black_lumps_leave_the_mask_around_them(scene, allowed):
    lumps = (np.hypot(X - 200, 2 * (Y - 300)) < 70) | (np.hypot(2 * (X - 450), Y - 150) < 50)
    outside = cv2.dilate(lumps.view(np.uint8), np.ones((15, 15), np.uint8)) == 0
    relief = measured(np.where(lumps, 12, scene.image))[1].relief
    assert relief[outside].mean() == pytest.approx(scene.relief[outside].mean(), abs=allowed)
    assert relief[outside].mean() == pytest.approx(measured(scene.image)[1].relief[outside].mean(), abs=0.003)


@pytest.mark.parametrize("name", ["steatite_colour.jpg", "tin_bismuth_colour.jpg"])
def test_real_colour_is_no_scale_bar(real, name):
    assert pytest.approx(real(name, in_colour=False)[0].D, abs=0.01) == real(name)[0].D
    assert real(name)[0].excluded_fraction < 0.03


def test_a_coloured_bar_is_left_out_and_a_coloured_spot_is_not(scene):
    bar, spot = (np.dstack([scene.image] * 3) for _ in range(2))
    bar[560:566, 400:560] = (255, 0, 0)
    spot[np.hypot(X - 80, Y - 90) < 45] = (0, 0, 230)
    assert not measured(scene.image, bar)[1].inspected[563, 480]
    assert measured(scene.image, spot)[0].excluded_fraction == 0


@pytest.mark.parametrize("name", ["raw_bayer.tif", "sensor_pattern.tif", "spare_bytes.jpg"])
def test_one_real_picture_has_one_D(real, name):
    assert pytest.approx(real("iron.png")[0].D, abs=0.003) == real(name)[0].D


@pytest.mark.parametrize("gains", [[[1, 0.6], [0.8, 1]], [[0.96, 1], [1, 0.96]], [[1, 1], [0.9, 0.9]]])
def test_a_sensor_pattern_is_removed(scene, gains):
    found, plain = measured(scene.image * np.tile(gains, (300, 300)))[0], measured(scene.image)[0]
    assert pytest.approx(plain.D, abs=0.003) == found.D
    assert found.flags == ("sensor_pattern",) and plain.flags == ()


def test_a_real_black_band_is_left_out(real):
    found, masks = real("blank_black_band.jpg")
    assert not masks.inspected[:, :150].any() and found.excluded_fraction < 0.05 and found.D < 0.01


@pytest.mark.parametrize("band", [X < 6, Y > 590 - X / 80], ids=["thin", "slanted"])
def test_a_black_band_is_left_out(scene, allowed, band):
    found, masks = measured(np.where(band, 15, scene.image))
    assert pytest.approx(scene.relief[masks.inspected].mean(), abs=allowed) == found.D
    assert (
        not (masks.inspected & band).any()
        and pytest.approx(measured(scene.image)[1].relief[masks.inspected].mean(), abs=0.003) == found.D
    )


def test_real_stains_are_no_relief(real):
    assert real("oil_stain_blank.png")[0].D < 0.003
    assert real("oil_stain_relief.png")[1].relief[330:420, 250:400].mean() < 0.15


@pytest.mark.parametrize(("depth", "rim_px"), [(0.15, 8), (0.3, 4), (0.4, 6)])
def test_relief_is_seen_through_a_stain(scene, allowed, depth, rim_px):
    stain = cv2.GaussianBlur((np.hypot(X - 330, 1.5 * (Y - 250)) < 150) * depth, (0, 0), rim_px)
    found = measured(scene.image * (1 - stain))[0]
    assert pytest.approx(scene.D, abs=allowed) == found.D
    assert pytest.approx(measured(scene.image)[0].D, abs=0.008) == found.D


def test_poor_polish_is_no_relief(real):
    found = real("poor_polish_blank.png")[0]
    assert found.D < 0.01 or worst_effect(found.flags) == WITHHOLDS


def test_bands_across_the_frame_are_relief(real, reference):
    dark = cv2.imread(str(reference / "awkward_micrographs/long_bands.png"), 0) < 150
    found = real("long_bands.png")[0]
    assert pytest.approx(dark.mean(), abs=0.01) == found.D and found.flags == ("parallel_lines",)


def test_real_extrusions_are_marked(real, reference):
    dark = cv2.imread(str(reference / "awkward_micrographs/fatigue_extrusions.png"), 0) < 100
    assert real("fatigue_extrusions.png")[1].relief[dark].mean() > 0.9


def test_real_polished_metal_has_no_relief(reference):
    tiles = [cv2.imread(str(path), 0) for path in (reference / "polished").iterdir()]
    assert len(tiles) == 12 and max(measured(tile)[0].D for tile in tiles) <= 0.015


def test_real_pores_and_hydrides_keep_their_dark_area(reference):
    for path in (reference / "micrographs").iterdir():
        image = decode_image(path.read_bytes(), path.name).grey
        dark = measure(image, 255, load_recipe("dark-area"))[0].D
        assert pytest.approx(dark, abs=0.08) == measured(image)[0].D, path.name
