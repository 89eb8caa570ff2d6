import pytest

from relief.micrograph.features.growth import growth_between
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
    grown, same = (growth_between(earlier, masks(1, D, **move)) for D in (0.25, 0.15))
    assert 0.05 < grown.new.mean() < 0.11
    assert same.new.mean() < 0.01


@pytest.mark.parametrize(
    ("seed", "before", "after"), [(1, 0.15, 0.2), (3, 0.3, 0.36), (4, 0, 0.1), (5, 0.2, 0.19)]
)
def test_new_less_gone_is_the_change_in_D(seed, before, after):
    pair = masks(seed, before), masks(seed, after)
    D = [one.relief.mean() if one.inspected is None else one.relief[one.inspected].mean() for one in pair]
    growth = growth_between(*pair)
    assert growth.new.mean() - growth.gone.mean() == pytest.approx(D[1] - D[0], abs=0.002)


def test_another_field_is_not_compared():
    assert growth_between(masks(1, 0.15), masks(2, 0.25)) is None
