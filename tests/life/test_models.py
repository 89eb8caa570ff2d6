"""The shipped models against the source's figures."""

import math
from statistics import stdev

import numpy as np
import pytest

from relief.library import load_model, published_models


@pytest.mark.parametrize(
    ("name", "life"),
    [("tension-regular", 0.7810), ("tension-random", 0.5852), ("tension-log", 0.3663), ("bending", 0.0828)],
)
def test_life_at_a_saturation_of_30_percent(name, life):
    assert load_model(name).curve.life({"D": 0.3}) == pytest.approx(life, abs=1e-4)


def test_the_fractal_model_takes_life_in_percent():
    assert load_model("bending-fractal").curve.life({"Dps": 1.3034}) == pytest.approx(0.01)


@pytest.mark.parametrize("model", published_models(), ids=lambda model: model.name)
def test_the_printed_formula_is_the_one_that_is_used(model):
    values = {"D": 0.2, "Dp": 1.3, "Dps": 1.2, "R": 0.3, "stress_mpa": 100, "cycles": 1e5}
    values |= {"delta_Ra_rel": 2, "strain": 0.01}
    life = model.curve.life(values)
    left, right = model.formula().replace("^", "**").split(" = ")
    expected = values | {"residual life, %": 100 * (1 - life), "cycles to a crack": values["cycles"] / life}
    assert eval(right, {"ln": math.log, "n": life, **values}) == pytest.approx(expected[left], rel=1e-6)


def test_cycles_to_crack():
    life = load_model("cycles-to-crack").curve.life({"cycles": 1e5, "stress_mpa": 100, "D": 0.3})
    assert 1e5 / life == pytest.approx(178427, abs=1)


@pytest.mark.parametrize(
    ("name", "residual_percent"),
    [
        ("bending-173-dps", -17.901 + 90.0103 * 1.2),
        ("bending-173-d-dp", 176.597 - 92.3604 * 0.3 - 64.5619 * 1.4),
        ("bending-173-d-dps", 180.346 - 109.588 * 0.3 - 56.6685 * 1.2),
        ("tension-118-d-dps", -76.72 - 92.9 * 0.3 + 143.77 * 1.2),
        ("bending-d-r", 115.37 - 123.06 * 0.3 - 16.05 * 0.5),
        ("bending-235-d-dps-r", 243.83 - 169.44 * 0.3 - 97.33 * 1.2 - 21.0 * 0.5),
        ("bending-235-r000", 218.82 - 127.84 * 0.3 - 85.37 * 1.2),
        ("bending-235-r030", 226.44 - 196.85 * 0.3 - 84.1 * 1.2),
        ("bending-235-r042", 115.84 - 87.88 * 0.3 - 10.36 * 1.2),
        ("bending-235-r050", 226.91 - 171.4 * 0.3 - 91.26 * 1.2),
        ("bending-235-r060", 158.13 - 146.91 * 0.3 - 37.134 * 1.2),
    ],
)
def test_linear_models(name, residual_percent):
    model = load_model(name)
    life = model.curve.life({"D": 0.3, "Dp": 1.4, "Dps": 1.2, "R": 0.5})
    assert 100 * (1 - life) == pytest.approx(residual_percent)
    assert model.curve.sd == pytest.approx(100 * math.sqrt((1 - model.r_squared) / 12), abs=0.01)


@pytest.mark.parametrize(
    ("name", "a", "b"),
    [
        (
            "tension-regular",
            [0.3279, 0.3832, 0.4084, 0.3565, 0.3849],
            [0.7192, 0.8217, 0.8258, 0.8853, 0.7152],
        ),
        ("tension-random", [0.3894, 0.4150, 0.3609], [0.4069, 0.4823, 0.5493]),
    ],
)
def test_scatter_is_that_of_the_published_series(name, a, b):
    curve = load_model(name).curve
    assert (curve.sd_ln_a, curve.sd_b) == pytest.approx((stdev(map(math.log, a)), stdev(b)), abs=1e-3)


def test_every_model_says_where_it_comes_from_and_holds():
    for model in published_models():
        assert all(
            [model.title, model.source, model.crack, model.scatter, model.ranges, model.crack_saturation]
        )
        assert load_model(model.name) == model


@pytest.mark.parametrize("name", ["tension-regular", "tension-random", "tension-log", "bending"])
def test_the_plotted_band_is_the_interval_seen_sideways(name):
    model = load_model(name)
    shortest, longest = model.curve.bounds({"D": 0.2}, 1.6448536)
    _, low, high = model.band("D", [shortest, longest], 0.9)
    assert (high[0], low[1]) == pytest.approx((0.2, 0.2))
    assert np.isfinite(model.band("D", np.linspace(0, 1, 5), 0.9)).all()
    assert model.band("Dps", [0.5], 0.9) is None
