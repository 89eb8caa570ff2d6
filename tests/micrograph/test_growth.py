import numpy as np
import pytest

from relief.micrograph.features.growth import new_relief
from relief.micrograph.measure import measure
from relief.recipe import Recipe
from relief.simulate.scene import Optics, render
from relief.simulate.surface import LONG_BANDS, make_surface
from relief.simulate.waves import Objective


def masks(seed, saturation, **move):
    surface = make_surface((seed,), (400, 400), pattern=LONG_BANDS)
    image = render(surface, saturation, Optics(objective=Objective(), blur_px=0, **move)).image
    return measure(image, 255, Recipe())[1]


@pytest.mark.parametrize("move", [{}, {"shift_px": (17, -11)}, {"shift_px": (-8, 5), "rotation_deg": 2}])
def test_new_relief_is_the_growth_wherever_the_stage_stopped(move):
    earlier = masks(1, 0.15)
    assert 0.05 < np.mean(new_relief(earlier, masks(1, 0.25, **move))) < 0.11
    assert np.mean(new_relief(earlier, masks(1, 0.15, **move))) < 0.01


def test_another_field_is_not_compared():
    assert new_relief(masks(1, 0.15), masks(2, 0.25)) is None
