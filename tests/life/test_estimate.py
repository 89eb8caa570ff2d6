import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relief.errors import InputError
from relief.inputs.records import Reading
from relief.library import load_model, published_models
from relief.life.judge import urgency
from relief.life.records import Verdict
from relief.life.sensor import estimate_history
from relief.recipe import VerdictLimits

MODELS = published_models()
REGULAR = load_model("tension-regular")


def one(model=REGULAR, cycles=1e4, u=0.0, confidence=0.9, **features):
    model = load_model(model) if isinstance(model, str) else model
    return estimate_history([Reading("s", cycles, features, {"D": u})], model, confidence)[0]


def series(*rows):
    return estimate_history([Reading("s", cycles, {"D": value}) for cycles, value in rows], REGULAR)


def in_range(model):
    return {name: sum(span) / 2 for name, span in model.ranges.items()}


def test_residual_life():
    estimate = one(D=0.3, cycles=78100)
    assert estimate.residual_cycles == pytest.approx(21900, abs=10)
    assert estimate.residual_cycles_low < estimate.residual_cycles < estimate.residual_cycles_high
    assert estimate.interval == "indicative"


@pytest.mark.parametrize("life", [0.1, 0.4, 0.7])
def test_the_interval_covers_specimens_drawn_from_the_published_scatter(life):
    noise = np.random.default_rng(1).normal(size=(3, 2000))
    values = 0.3656 * np.exp(0.084 * noise[0]) * life ** (0.8 + 0.074 * noise[1]) + 0.008 * noise[2]
    estimates = [one(D=float(value), u=0.008) for value in values]
    assert np.mean([e.life_used_low <= life <= e.life_used_high for e in estimates]) == pytest.approx(
        0.9, abs=0.025
    )


def test_the_verdict_rests_on_the_unfavourable_end():
    assert one(D=0.1).verdict is Verdict.OK
    estimate = one(D=0.2)
    assert estimate.life_used < 0.5 < estimate.life_used_high
    assert estimate.verdict is Verdict.WATCH
    strict = VerdictLimits(watch_at=0.3, limit_at=0.5)
    assert estimate_history([estimate.reading], REGULAR, limits=strict)[0].verdict is Verdict.NEAR_LIMIT


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_blank_and_saturated_surfaces(model):
    blank = one(model, D=0.0)
    assert blank.verdict is Verdict.TOO_SLIGHT
    assert (blank.life_used, blank.residual_cycles, blank.residual_cycles_high) == (None, None, None)
    full = one(model, D=0.7, Dps=1.8, stress_mpa=500)
    assert (full.verdict, full.life_used, full.residual_cycles) == (Verdict.CRACK, 1, 0)


@pytest.mark.parametrize(
    ("inputs", "flag"),
    [
        ({"D": 0.1, "stress_mpa": 200}, "out_of_range"),
        ({"D": 0.0, "stress_mpa": 30}, "out_of_range"),
        ({"model": "bending-fractal", "Dps": 1.7}, "out_of_range"),
        ({"model": "bending", "D": 0.1, "R": 0.5}, "out_of_range"),
        ({"model": "bending-d-r", "D": 0.05, "R": 0}, "out_of_range"),
        ({"model": "bending-d-r", "D": 0.3}, "missing_feature"),
        ({"model": "cycles-to-crack", "D": 0.3, "stress_mpa": 100, "cycles": None}, "cycles_unknown"),
        ({"D": 30}, "impossible_value"),
        ({"D": -0.1}, "impossible_value"),
        ({"D": math.nan}, "impossible_value"),
        ({"D": 0.1, "u": math.nan}, "impossible_value"),
        ({"D": 0.1, "cycles": -5}, "impossible_value"),
        ({"D": 0.1, "cycles": 0}, "relief_at_zero"),
    ],
)
def test_no_number_where_the_model_cannot_judge(inputs, flag):
    estimate = one(**inputs)
    assert flag in estimate.flags
    assert estimate.verdict is Verdict.UNKNOWN
    assert (estimate.life_used, estimate.life_used_high, estimate.residual_cycles_low) == (None, None, None)


def test_a_negative_residual_is_reported_and_calls_for_an_inspection():
    estimate = one("bending-235-r030", D=0.58, Dps=1.5)
    assert (estimate.verdict, estimate.flags) == (Verdict.CRACK, ("at_limit", "out_of_range"))
    assert "-13.9 %" in estimate.messages[1]


def test_dimensions_from_another_magnification_are_never_ok():
    assert one("bending-fractal", Dps=1.2, pixel_size_um=0.4).verdict is Verdict.OK
    assert one("bending-fractal", Dps=1.2, pixel_size_um=2.0).verdict is Verdict.WATCH


def test_unknown_cycles_give_a_fraction_only():
    estimate = one(D=0.3, cycles=None)
    assert estimate.life_used == pytest.approx(0.781, abs=1e-3)
    assert (estimate.residual_cycles, estimate.flags) == (None, ("cycles_unknown",))


@pytest.mark.parametrize("later", [0.05, 0.0])
def test_a_fall_buys_no_life(later):
    before, after = series((12000, later), (10000, 0.1))
    assert after.residual_cycles == pytest.approx(before.residual_cycles - 2000)
    assert (after.verdict, after.flags) == (Verdict.WATCH, ("D_fell",))


def test_noise_is_no_fall_but_a_slow_drift_is():
    estimates = series((1000, 0.1), (1100, 0.091), (1200, 0.082))
    assert ["D_fell" in estimate.flags for estimate in estimates] == [False, False, True]


def test_a_crack_warning_is_not_withdrawn():
    assert series((1000, 0.366), (1100, 0.364))[1].verdict is Verdict.CRACK


def test_later_readings_do_not_change_earlier_estimates():
    rows = [(0, 0.0), (1000, 0.1), (2000, 0.05), (3000, 0.3)]
    assert series(*rows)[:3] == series(*rows[:3])


def test_worst_first():
    estimates = sorted((one(D=value) for value in (0.1, 0.0, 0.5, 0.12, 0.3)), key=urgency)
    assert [estimate.reading.features["D"] for estimate in estimates] == [0.5, 0.3, 0.12, 0.1, 0.0]


def test_confidence_is_a_fraction():
    with pytest.raises(InputError, match="90"):
        one(D=0.1, confidence=90)


@given(st.sampled_from(MODELS), st.floats(0, 0.05), st.floats(0.5, 0.999))
def test_life_used_never_falls_as_relief_grows(model, u, confidence):
    estimates = [one(model, 1e4, u, confidence, D=step / 200, **in_range(model)) for step in range(150)]
    for column in ("life_used", "life_used_low", "life_used_high"):
        lives = [life for e in estimates if (life := getattr(e, column)) is not None]
        assert (np.diff(lives) >= -1e-12).all()


@given(st.sampled_from([m for m in MODELS if m.curve.form != "stress-power"]), st.floats(0.15, 0.3))
def test_intervals_widen_with_confidence_and_uncertainty(model, value):
    narrow, surer, noisy = (
        one(model, 1e4, u, confidence, D=value, **in_range(model))
        for u, confidence in ((0, 0.5), (0, 0.95), (0.02, 0.5))
    )
    assert surer.life_used_low <= narrow.life_used_low < narrow.life_used
    assert surer.life_used_high > narrow.life_used_high > narrow.life_used
    assert (noisy.life_used_high > narrow.life_used_high) == ("D" in model.features)


ANY = st.floats() | st.floats(0, 1.5)
FEATURES = st.dictionaries(st.sampled_from(["D", "Dp", "Dps", "R", "stress_mpa"]), ANY)
READINGS = st.builds(Reading, st.just("s"), st.none() | ANY, FEATURES, FEATURES)


@given(st.lists(READINGS, max_size=6), st.floats(1e-6, 1 - 1e-15))
def test_any_input_gives_finite_ordered_numbers_or_a_reason(readings, confidence):
    for model in MODELS:
        for e in estimate_history(readings, model, confidence):
            lives = [x for x in (0, e.life_used_low, e.life_used, e.life_used_high, 1) if x is not None]
            assert lives == sorted(lives)
            residuals = (e.residual_cycles_low, e.residual_cycles, e.residual_cycles_high)
            assert all(0 <= x < math.inf for x in residuals if x is not None)
            assert e.residual_cycles is not None or (e.flags and e.messages)
