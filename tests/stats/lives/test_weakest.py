import math

import numpy as np
import pytest
from pytest import approx

from relief.errors import DataError
from relief.stats.lives.weakest import weakest_link


@pytest.mark.parametrize(
    ("count", "drop"), [(1, 0), (2, 0.545), (3, 0.819), (4, 0.998), (8, 1.385), (12, 1.588), (24, 1.904)]
)
def test_the_published_medians(count, drop):
    assert weakest_link(count, mean=800, deviation=400).median_deviations_below == approx(drop, abs=5e-4)


def test_the_lesser_of_two_normal_values():
    pair = weakest_link(2, mean=10, deviation=1, at=10)
    assert (pair.mean, pair.deviation) == approx((10 - math.pi**-0.5, (1 - 1 / math.pi) ** 0.5))
    assert (pair.element_probability, pair.probability) == approx((0.5, 0.75))


@pytest.mark.parametrize("count", [1, 2.5, 1e12])
@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_weibull_elements_stay_weibull(count, scale):
    result = weakest_link(count, distribution="weibull", shape=4, scale=scale, percent=10)
    scaled = np.array([result.mean, result.quantile]) / scale * count**0.25
    assert scaled == approx([math.gamma(1.25), (-math.log(0.9)) ** 0.25])
    assert result.size_factor == approx(count**-0.25)


def test_lognormal_elements_match_a_simulation():
    lives = np.random.default_rng(5).lognormal(7, 0.4, (50000, 6))
    result = weakest_link(6, distribution="lognormal", mean=lives.mean(), deviation=lives.std())
    assert (result.mean, result.deviation) == approx((lives.min(1).mean(), lives.min(1).std()), rel=0.01)


@pytest.mark.parametrize("change", [{"elements": 0}, {"mean": math.nan}, {"deviation": 0}, {"shape": 2}])
def test_bad_values_are_refused(change):
    with pytest.raises(DataError, match=next(iter(change))):
        weakest_link(**{"elements": 3, "mean": 10, "deviation": 1} | change)
