from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relief.errors import InputError
from relief.simulate.scene import Optics, make_scene, make_surface
from relief.simulate.surface import in_frame

SIZE = (160, 240)
IDEAL = Optics(texture=0, mottle=0, blur_px=0, noise=0)


@given(st.integers(0, 2**40), st.floats(0, 1), st.floats(0, 1))
def test_masks_are_nested_and_have_their_saturation(seed, one, other):
    low, high = sorted((one, other))
    surface = make_surface(seed, (60, 90), grain_px=30)
    early, late = surface.mask(low), surface.mask(high)
    assert not (early & ~late).any()
    assert [early.mean(), late.mean()] == pytest.approx([low, high], abs=2 / early.size)


@pytest.mark.parametrize("saturation", [-0.1, 1.1, float("nan")])
def test_impossible_saturation_is_refused(saturation):
    with pytest.raises(InputError, match="from 0 to 1"):
        make_scene(0, saturation, SIZE)


def test_clusters_multiply_and_then_merge():
    surface = make_surface(1, (400, 400))
    early, middle, late = (
        cv2.connectedComponents(surface.mask(d).view(np.uint8))[0] for d in (0.01, 0.2, 0.7)
    )
    assert early < middle > late


def test_grains_differ_in_how_much_relief_they_take():
    surface = make_surface(1, (400, 400))
    grains, mask = in_frame(surface.grains), surface.mask(0.3)
    shares = [mask[grains == grain].mean() for grain in np.unique(grains) if (grains == grain).sum() > 2000]
    assert min(shares) < 0.1 and max(shares) > 0.5


def test_ideal_optics_show_the_mask():
    scene = make_scene(2, 0.25, SIZE, IDEAL)
    assert scene.image.dtype == np.uint8
    assert np.array_equal(scene.relief, make_surface(2, SIZE).mask(0.25))
    assert np.array_equal(scene.image, np.where(scene.relief, 100, 200))


def test_the_seed_decides_the_picture():
    first, again, other = (make_scene(seed, 0.2, SIZE).image for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_light_and_noise_have_their_stated_size():
    def blank(**changes):
        return make_scene(0, 0, SIZE, replace(IDEAL, **changes)).image.astype(float)

    assert blank(vignette=0.4)[[0, 80], [0, 120]] == pytest.approx([120, 200], abs=1)
    assert blank(side_light=0.5)[0, [0, -1]] == pytest.approx([100, 200], abs=1)
    assert blank(side_light=0.5, side_light_deg=90)[[0, -1], 0] == pytest.approx([100, 200], abs=1)
    assert blank(noise=5).std() == pytest.approx(5, rel=0.02)


def test_saturation_beside_a_hole_is_over_the_metal():
    scene = make_scene(5, 0.3, SIZE, Optics(hole=0.25))
    assert (~scene.metal[80]).sum() == pytest.approx(60, abs=1)
    assert not scene.relief[~scene.metal].any()
    assert [scene.D, scene.relief[scene.metal].mean()] == pytest.approx([0.3, 0.3], abs=1e-4)


@pytest.mark.parametrize("marks", [{"dust": 10}, {"scratches": 3}])
def test_marks_stay_put_and_are_not_relief(marks):
    before, after = (make_scene(6, d, SIZE, replace(IDEAL, **marks)) for d in (0, 0.2))
    assert before.D == 0 and before.image.min() < 140
    assert np.array_equal(before.image[~after.relief], after.image[~after.relief])


def test_the_truth_moves_with_the_stage():
    def view(**changes):
        return make_scene(7, 0.3, (160, 160), replace(IDEAL, **changes))

    still, moved = view(), view(shift_px=(5, 3))
    assert np.array_equal(moved.relief[3:, 5:], still.relief[:-3, :-5])
    assert np.array_equal(moved.image < 150, moved.relief)
    assert np.array_equal(view(rotation_deg=90).relief, np.rot90(still.relief))
