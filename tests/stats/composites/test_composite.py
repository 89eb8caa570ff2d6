import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.stats import weibull_min

from relief.errors import DataError
from relief.stats.composites.curves import CompositeFatigue, StaticStrength
from relief.stats.composites.kachanov import kachanov_damage
from relief.stats.composites.strength import fit_static_strength, residual_strength, schaff_davidson_strength

PULL, PUSH = StaticStrength(178.790, 986.127, 1.968), StaticStrength(120, 600, 3)
MODEL = CompositeFatigue(PULL, PUSH)


def chance(side, stress):
    return weibull_min.cdf(stress, side.shape, side.threshold_mpa, side.scale_mpa)


def test_the_published_curve(run):
    result = json.loads(run("stats", "composite", "--json").stdout)
    assert [point["stress_mpa"] for point in result["curve"]] == approx([484.85, 208.27, 179.67], abs=5e-3)
    assert "published example" in result["warnings"][0]


@pytest.mark.parametrize(
    ("ratio", "failure"),
    [
        (0, chance(PULL, 300)),
        (0.25, chance(PULL, 300) * (1 - 0.8 * 0.5)),
        (4, chance(PUSH, 300) * (1 - 0.35 * 0.5)),
        (math.inf, chance(PUSH, 300)),
        (-0.5, 1 - (1 - chance(PULL, 300)) * (1 - chance(PUSH, 150))),
        (-1.25, 1 - (1 - chance(PULL, 240)) * (1 - chance(PUSH, 300))),
    ],
)
def test_life_follows_the_chance_of_failure_in_one_cycle(ratio, failure):
    assert MODEL.life(300, stress_ratio=ratio) == approx(-1 / math.log(1 - failure))
    assert (1 - failure) ** MODEL.life(300, stress_ratio=ratio, survival=0.9) == approx(0.9)


@given(st.floats(-50, 50).filter(lambda r: r != 1), st.floats(1, 8), st.sampled_from([1e-6, 1, 1e9]))
def test_stress_and_life_are_inverse_in_any_unit(ratio, decades, unit):
    sides = (StaticStrength(s.threshold_mpa * unit, s.scale_mpa * unit, s.shape) for s in (PULL, PUSH))
    stress = CompositeFatigue(*sides).stress(10**decades, stress_ratio=ratio) / unit
    assert MODEL.life(stress, stress_ratio=ratio) == approx(10**decades, rel=1e-6)


def test_the_curve_stays_between_the_threshold_and_the_static_strength():
    assert MODEL.life(178) is None
    assert MODEL.stress(1, stress_ratio=0.9) == approx(178.790 + 986.127)


def test_every_point_of_a_goodman_line_has_its_life():
    line = MODEL.goodman(1e4)
    assert line[0].mean_mpa > 0 > line[-1].mean_mpa
    for point in line:
        low, high = point.mean_mpa - point.amplitude_mpa, point.mean_mpa + point.amplitude_mpa
        assert MODEL.life(max(-low, high), stress_ratio=low / high if high else math.inf) == approx(1e4)
    assert all(p.mean_mpa >= p.amplitude_mpa for p in CompositeFatigue(PULL).goodman(1e4))


def test_residual_strength_is_that_of_specimens_worn_one_by_one():
    static = weibull_min.ppf((np.arange(50000) + 0.5) / 50000, PULL.shape, PULL.threshold_mpa, PULL.scale_mpa)
    worn = static + (250 - static) * (600 / 999) ** 0.805
    left = residual_strength(PULL, stress_mpa=250, cycles=600, life_cycles=1000, degradation=0.805)
    assert (left.mean_mpa, left.deviation_mpa) == approx((worn.mean(), worn.std()), rel=1e-4)
    assert left.distribution.exceeded_by(0.9) == approx(np.quantile(worn, 0.1), rel=1e-4)


@pytest.mark.parametrize(("cycles", "strength"), [(0, 800), (50, 700), (100, 400)])
def test_schaff_davidson(cycles, strength):
    assert (
        schaff_davidson_strength(800, stress_mpa=400, cycles=cycles, life_cycles=100, degradation=2)
        == strength
    )


def test_kachanov_damage_is_the_integral_of_its_law():
    stress, hours, omega = [100, 0, 200], [2, 1, 0.1], 0.0
    for level, time in list(zip(stress, hours, strict=True)) * 20:
        rate = lambda _, w, level=level: 2e-11 * (level / (1 - w)) ** 4  # noqa: E731
        omega = solve_ivp(rate, (0, time), [omega], rtol=1e-10, atol=1e-12).y[0, -1]
    result = kachanov_damage(stress, hours, coefficient=2e-11, exponent=4, flights=20)
    assert result.damage == approx(omega, rel=1e-6)
    assert result.flights_to_failure == approx(1 / (2e-11 * 5 * 3.6e8))
    assert result.shares == approx([2 / 3.6, 0, 1.6 / 3.6])
    assert kachanov_damage(stress, hours, coefficient=2e-11, exponent=4, flights=28).damage == 1


@pytest.mark.parametrize("method", ["likelihood", "moments"])
def test_static_tests_give_back_their_distribution(method):
    fit = fit_static_strength(weibull_min.ppf((np.arange(400) + 0.5) / 400, 3, 400, 300), method=method)
    assert tuple(vars(fit.strength).values()) == approx((400, 300, 3), rel=0.04)
    assert "cannot prove" in fit.warnings[0]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--stress-ratio -1", "strength in compression"),
        ("--stress-ratio 1", "no cycle"),
        ("--stress-ratio nan", "no cycle"),
        ("--tension 100 0 2", "scale_mpa"),
        ("--tension 100 100 1e-9", "too large"),
        ("--stress 5000", "above the static strength"),
        ("--stress 300 --after 1e6", "past the life"),
        ("--stress 100 --after 10", "never fails"),
        ("--after 10", "needs --stress"),
        ("--h-tension 1", "below 1"),
    ],
)
def test_bad_options_name_their_cause(run, words, cause):
    result = run("stats", "composite", *words.split())
    assert result.exit_code == 2
    assert cause in " ".join(result.output.split())


def test_identical_strengths_are_refused():
    with pytest.raises(DataError, match="same strength"):
        fit_static_strength([500] * 8)
