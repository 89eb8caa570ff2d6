import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm

from relief.errors import DataError
from relief.stats.loads.blocks import block_life
from relief.stats.loads.secondary_curves import StepnovCurve, secondary_curve

CURVE, STRENGTH = StepnovCurve(1400, 1.4), 450
STRESS, CYCLES = [150, 220, 180], [40, 2, 9]


def life(stress):
    return 10 ** ((1400 / stress) ** (1 / 1.4))


def cycle(strength, stress, beta):
    """One more cycle along (5), from the point of this stress's curve that has the same strength."""
    done = ((STRENGTH - strength) / (STRENGTH - stress)) ** (1 / beta)
    return STRENGTH - (STRENGTH - stress) * (done + 1 / life(stress)) ** beta


@pytest.mark.parametrize("beta", [0.5, 1, 3])
def test_blocks_agree_with_cycle_by_cycle_accumulation(beta):
    result = block_life(STRESS, CYCLES, CURVE, strength_mpa=STRENGTH, degradation=beta)
    strength, history = STRENGTH, []
    while strength > max(STRESS):
        history.append(strength)
        for stress in np.repeat(STRESS, CYCLES).tolist():
            strength = cycle(strength, stress, beta)
    assert math.floor(result.blocks) == len(history) - 1
    assert result.after(300).mean_mpa == approx(history[300])
    strength, left = history[300], 0
    while strength > 180:
        strength, left = cycle(strength, 180, beta), left + 1
    assert result.after(300).cycles_left[2] == approx(left, abs=1)


@given(st.floats(0.2, 8), st.floats(1, 1e4), st.floats(10, 440))
def test_one_step_lasts_its_life_over_its_cycles(beta, cycles, stress):
    result = block_life([stress], [cycles], [1e6], strength_mpa=STRENGTH, degradation=beta)
    assert result.blocks == approx(1e6 / cycles)


@pytest.mark.parametrize("k", range(3))
def test_equation_16_holds_at_any_reference_step(k):
    ratios = ((STRENGTH - np.array(STRESS)) / (STRENGTH - STRESS[k])) ** 0.5
    equivalent = (CYCLES * ratios * life(STRESS[k]) / life(np.array(STRESS))).sum()
    expected = ratios[1] * life(STRESS[k]) * 10 ** (-norm.ppf(0.99) * 0.2) / equivalent
    result = block_life(
        STRESS, CYCLES, CURVE, strength_mpa=STRENGTH, degradation=2, life_deviation_lg=0.2, survival=0.99
    )
    assert result.blocks == approx(expected)
    assert result.after(result.blocks).low_mpa == approx(220)


@pytest.mark.parametrize("survival", [0.2, 0.5, 0.9, 0.99])
def test_survival_agrees_with_simulated_parts(survival):
    scatter = {"life_deviation_lg": 0.08, "strength_deviation_mpa": 25, "survival": survival}
    result = block_life(STRESS, CYCLES, CURVE, strength_mpa=STRENGTH, **scatter)
    rng = np.random.default_rng(2)
    loss = 230 * result.blocks / (result.median_blocks * 10 ** rng.normal(0, 0.08, 200_000))
    alive = (rng.normal(STRENGTH, 25, loss.size) - loss > 220).mean()
    assert 1 - alive == approx(1 - survival, rel=0.2)
    assert result.after(min(result.blocks, 100)).deviation_mpa > 25


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_units_do_not_matter(unit):
    def blocks(unit):
        stress, cycles, lives = unit * np.array([STRESS, CYCLES, [9e4, 5e3, 2e4]])
        scatter = {"life_deviation_lg": 0.2, "strength_deviation_mpa": 20 * unit}
        return block_life(
            stress, cycles, lives, strength_mpa=STRENGTH * unit, degradation=2, **scatter
        ).blocks

    assert blocks(unit) == approx(blocks(1))


def test_a_curve_of_the_first_kind_runs_from_the_strength_to_its_limit():
    curve = StepnovCurve.through(450, a_mpa=800, exponent=1, limit_mpa=50)
    assert curve.offset_cycles == approx(99)
    assert curve.life(250) == approx(1e4 - 99)
    assert curve.life(50) is None


def test_a_secondary_curve_starts_at_the_residual_strength():
    first = StepnovCurve.through(STRENGTH, a_mpa=1400, exponent=1.4)
    same = {"strength_mpa": STRENGTH, "degradation": 2, "lowest_mpa": 100}
    fresh = secondary_curve(first, residual_mpa=STRENGTH, **same).curve
    assert (fresh.a_mpa, fresh.exponent) == approx((1400, 1.4), rel=1e-4)
    worn = secondary_curve(first, residual_mpa=375, **same)
    assert worn.curve.stress(1) == approx(375)
    assert worn.curve.stress(first.life(150) / 2) == approx(150, rel=worn.misfit)
    assert worn.misfit < 0.03


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"strength_mpa": 220}, "not below the strength"),
        ({"degradation": math.nan}, "degradation"),
        ({"survival": 0.99}, "needs the scatter"),
        ({"strength_deviation_mpa": 200}, "at once"),
        ({"life_deviation_lg": 1e9}, "too short"),
    ],
)
def test_bad_values_name_their_cause(bad, cause):
    with pytest.raises(DataError, match=cause):
        block_life(STRESS, CYCLES, CURVE, **{"strength_mpa": STRENGTH} | bad)


def test_lives_come_from_the_table_or_the_curve_but_not_both(run, tmp_path):
    file = tmp_path / "блок.csv"
    file.write_text("Напряжение, МПа;Циклы;Долговечность\n200,5;50;10000\n", "cp1251")
    assert json.loads(run("stats", "blocks", file, "--strength", 450, "--json").stdout)["blocks"] == approx(
        200
    )
    assert run("stats", "blocks", file, "--strength", 450, "--curve", 1400, 1.4).exit_code == 2
