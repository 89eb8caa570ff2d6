import numpy as np
import pytest
from scipy.special import jv

from relief.simulate import slip
from relief.simulate.scene import Optics, make_scene
from relief.simulate.waves import WAVELENGTHS_UM, Objective, image_of

STEP_UM = 0.1
X_UM = np.tile(np.arange(240) * STEP_UM, (60, 1))


def grating(period_um, height_um=0.06):
    return height_um * np.sin(2 * np.pi * X_UM / period_um)


@pytest.mark.parametrize("objective", [Objective(0.25), Objective(0.65, 0.3, defocus_um=3)])
def test_a_flat_mirror_is_evenly_bright(objective):
    assert image_of(np.full(X_UM.shape, 0.3), STEP_UM, objective) == pytest.approx(1, abs=1e-4)


def test_a_grating_too_fine_for_the_lens_leaves_only_its_zero_order():
    zero_order = np.mean(jv(0, 4 * np.pi * 0.06 / np.array(WAVELENGTHS_UM)) ** 2)
    assert image_of(grating(0.8), STEP_UM, Objective(0.25)) == pytest.approx(zero_order, abs=1e-3)


def test_a_lens_that_catches_all_the_light_shows_no_relief_until_it_is_defocused():
    assert image_of(grating(12), STEP_UM, Objective(0.65, 0.3)) == pytest.approx(1, abs=0.005)
    assert image_of(grating(12), STEP_UM, Objective(0.65, 0.3, defocus_um=20)).std() > 0.1


def test_relief_darkens_only_its_footprint_and_less_at_a_wide_aperture():
    narrow, wide = (
        make_scene(1, 0.3, (200, 200), Optics(objective=Objective(na), blur_px=0, noise=0))
        for na in (0.25, 0.65)
    )
    assert np.array_equal(narrow.relief, wide.relief)
    assert narrow.image[narrow.relief].mean() + 30 < wide.image[wide.relief].mean() < 180
    assert np.median(wide.image[~wide.relief]) == pytest.approx(200, abs=6)


def test_windows_join_without_a_seam(monkeypatch):
    optics = Optics(objective=Objective(), blur_px=0, noise=0)
    whole = make_scene(1, 0.3, (200, 260), optics).image
    monkeypatch.setattr(slip, "WINDOW_PX", 128)
    # The lamp's directions are rounded to each window's grid, so there are small differences everywhere.
    differences = np.abs(make_scene(1, 0.3, (200, 260), optics).image - whole.astype(float))
    assert max(differences.mean(axis=0).max(), differences.mean(axis=1).max()) < 0.1 * whole.std()
