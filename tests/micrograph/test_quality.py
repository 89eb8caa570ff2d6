import cv2
import numpy as np
import pytest

from relief.micrograph.measure import measure
from relief.recipe import Recipe
from relief.simulate.scene import Optics, make_scene


def measured(saturation=0.2, change=lambda image: image, **optics):
    scene = make_scene(3, saturation, size=(400, 400), optics=Optics(**optics))
    return measure(change(scene.image), 255, Recipe())[0]


@pytest.mark.parametrize("saturation", [0.0, 0.03, 0.4])
def test_a_good_image_has_no_flags(saturation):
    assert measured(saturation, vignette=0.3, noise=4).flags == ()


@pytest.mark.parametrize(
    ("flag", "optics"),
    [
        ("out_of_focus", {"blur_px": 5}),
        ("overexposed", {"brightness": 290}),
        ("underexposed", {"brightness": 30, "noise": 1}),
        ("low_contrast", {"contrast": 0.12}),
        ("low_contrast", {"contrast": 0.04, "noise": 0.5, "mottle": 0}),
        (
            "uncertain",
            {
                "saturation": 0.6,
                "brightness": 80,
                "contrast": 0.18,
                "noise": 6,
                "blur_px": 1.5,
                "scratches": 8,
            },
        ),
        ("mostly_excluded", {"hole": 0.7}),
    ],
)
def test_faults_are_flagged(flag, optics):
    assert flag in measured(**optics).flags


def test_dark_field_taken_for_bright_field_is_flagged():
    assert "bright_relief" in measured(0.03, np.invert).flags
    assert "maybe_dark_field" in measured(0.3, np.invert).flags


def test_uncertainty_grows_with_blur_and_covers_the_error():
    sharp, soft = measured(), measured(blur_px=2)
    assert 0 < sharp.D_uncertainty < soft.D_uncertainty
    for found in (sharp, soft):
        assert abs(found.D - 0.2) < 2 * found.D_uncertainty


def as_jpeg(image):
    return cv2.imdecode(cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 75])[1], 0)


@pytest.mark.parametrize("save", [np.array, as_jpeg])
@pytest.mark.parametrize("level", [100, 240])
def test_plain_grey_with_camera_noise_is_uniform(level, save):
    grey = np.random.default_rng(0).normal(level, 3, (400, 400)).round().astype(np.uint8)
    assert "uniform" in measure(save(grey), 255, Recipe())[0].flags


@pytest.mark.parametrize("save", [np.array, as_jpeg])
@pytest.mark.parametrize("blur_px", [12, 18, 25])
def test_relief_that_is_blurred_away_is_flagged(blur_px, save):
    assert {"out_of_focus", "low_contrast"} & set(measured(0.08, save, blur_px=blur_px).flags)


@pytest.mark.parametrize("seed", [4, 5, 6, 7])
def test_blurred_relief_is_flagged_in_a_small_frame(seed):
    image = make_scene(seed, 0.1, size=(320, 320), optics=Optics(blur_px=18)).image
    assert "out_of_focus" in measure(image, 255, Recipe())[0].flags
