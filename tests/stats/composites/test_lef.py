import json
import math

import numpy as np
import pytest
from pytest import approx

from relief.errors import DataError
from relief.stats.composites.lef import load_enhancement, scatter_factors


def test_the_usual_factors():
    result = load_enhancement()
    assert result.life_factor == approx(13.558, abs=5e-4)
    assert [test.lef for test in result.tests] == approx([1.177, 1.148, 1.127, 1.099], abs=5e-4)


@pytest.mark.parametrize(("shape", "expected"), [(1.25, (10.76, 2.0)), (1.328, (9.36, 1.92))])
def test_the_printed_factors_belong_to_the_shape_1_25(shape, expected):
    assert scatter_factors(shape, 2, 0.95, 0.95) == approx(expected, abs=5e-3)


def test_the_life_factor_gives_the_b_basis_in_95_tests_of_100():
    shape = 1.6
    lives = np.random.default_rng(1).weibull(shape, (40000, 3))
    mean = (lives**shape).mean(axis=1) ** (1 / shape) * math.gamma(1 + 1 / shape)
    claimed = mean / load_enhancement(life_shape=shape, articles=3).life_factor
    assert (np.exp(-(claimed**shape)) >= 0.9).mean() == approx(0.95, abs=0.004)


def test_a_factor_gives_back_its_test_length(run):
    result = json.loads(run("stats", "lef", "--lef", 1.1271, "--json").stdout)
    assert result["lifetimes"] == approx(2, abs=0.005)


def test_a_long_test_never_lowers_the_load():
    result = load_enhancement(lifetimes=(20,))
    assert result.tests[0].lef == 1
    assert "held at 1" in result.warnings[0]


@pytest.mark.parametrize(
    "bad",
    [
        {"life_shape": 1e-4},
        {"strength_shape": math.nan},
        {"articles": 1.5},
        {"lefs": (0.9,)},
        {"confidence": 95},
    ],
)
def test_bad_values_are_refused(bad):
    with pytest.raises(DataError):
        load_enhancement(**bad)


def test_a_value_too_large_to_draw_is_refused(run, tmp_path):
    assert run("stats", "lef", "--lifetimes", 1e308, "--plot", tmp_path / "lef.svg").exit_code == 2
