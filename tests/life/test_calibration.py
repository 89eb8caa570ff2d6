from dataclasses import replace

import numpy as np
import pytest

from benchmarks.coverage import (
    CURVES,
    alloy_a_coverage,
    inspected,
    lab_coverage,
    lab_trials,
    simulated,
    stopped,
    virkler,
    virkler_coverage,
)
from relief.errors import DataError
from relief.inputs.records import Reading
from relief.life.calibration.data import Specimen
from relief.life.calibration.result import calibrate_specimens
from relief.life.sensor import estimate_history


def lab(features, size=12, seed=0):
    """`features(n, rng)` gives one specimen's features, as arrays over its lives used."""
    rng, specimens = np.random.default_rng(seed), []
    for _ in range(size):
        life, used = 1e5 * rng.lognormal(0, 0.5), (np.arange(8) + rng.uniform(0.5, 1, 8)) / 8
        columns = features(used, rng)
        readings = [
            Reading("s", n * life, {k: float(v[i]) for k, v in columns.items()}) for i, n in enumerate(used)
        ]
        specimens.append(Specimen("s", tuple(readings), life, True))
    return specimens


def power(n, rng):
    return {"D": 0.4 * n**0.7 * rng.lognormal(0, 0.05)}


def estimate(model, cycles=5e4, **features):
    return estimate_history([Reading("new", cycles, features)], model)[0]


@pytest.mark.parametrize(
    ("shape", "curve", "half_way"),
    [
        ("power", lambda n, e: 0.4 * n**0.4 * np.exp(e), 0.4 * 0.5**0.4),
        ("logarithmic", lambda n, e: 0.45 + 0.12 * np.log(n) + e / 4, 0.45 + 0.12 * np.log(0.5)),
        ("linear", lambda n, e: 0.8 - 0.6 * n + e / 2, 0.5),
        ("monotone", lambda n, e: 0.1 + 0.4 / (1 + np.exp(-9 * (n - 0.5))) + e / 10, 0.3),
    ],
)
def test_the_true_form_is_found(shape, curve, half_way):
    found = calibrate_specimens(lab(lambda n, rng: {"x": curve(n, rng.normal(0, 0.02))}, 20), ["x"])
    assert found.chosen.name.startswith(shape)
    result = estimate(found.model, x=half_way)
    assert (result.life_used, result.interval) == (pytest.approx(0.5, abs=0.015), "calibrated")


def test_stress_is_allowed_for():
    def roughness(n, rng):
        stress = rng.uniform(60, 150)
        return {"r": 5e-4 * stress**2 * n**0.9 * rng.lognormal(0, 0.03), "stress_mpa": stress + 0 * n}

    model = calibrate_specimens(lab(roughness, 20), ["r", "stress_mpa"]).model
    for stress in (80, 130):
        assert estimate(model, r=5e-4 * stress**2 * 0.4**0.9, stress_mpa=stress).life_used == pytest.approx(
            0.4, abs=0.02
        )


def test_run_outs_remove_the_bias_of_keeping_only_early_cracks():
    # All grow at one rate, so the long-lived ones are those that crack at a high D.
    rng, specimens = np.random.default_rng(3), []
    for life in 1e5 * rng.lognormal(0, 0.2, 40):
        readings = [
            Reading("s", c, {"D": 0.4 * c / 1e5 * rng.lognormal(0, 0.01)}) for c in np.arange(1e4, life, 1e4)
        ]
        specimens.append(Specimen("s", tuple(readings), life, True))
    cut = [stopped(specimen, 1e5) for specimen in specimens]
    whole, censored, dropped = (
        estimate(calibrate_specimens(chosen, ["D"]).model, D=0.2).life_used
        for chosen in (specimens, cut, [specimen for specimen in cut if specimen.cracked])
    )
    assert abs(censored - whole) < abs(dropped - whole) / 2


def test_run_outs_cost_little_width_where_the_feature_is_precise():
    # As in crack growth: early readings tell little of the life, and late ones nearly all.
    rng, specimens = np.random.default_rng(2), []
    for life, shape in zip(1e5 * rng.lognormal(0, 0.2, 24), rng.lognormal(0, 0.04, 24), strict=True):
        counts = np.arange(1e4, life, 1e4)
        sizes = 1 / (1 - 0.7 * (counts / life) ** shape) + rng.normal(0, 0.01, len(counts))
        readings = (Reading("s", cycles, {"a": size}) for cycles, size in zip(counts, sizes, strict=True))
        specimens.append(Specimen("s", tuple(readings), life, True))
    stop = np.median([specimen.life for specimen in specimens])
    whole, censored = (
        estimate(calibrate_specimens(chosen, ["a"]).model, a=1 / (1 - 0.7 * 0.5))
        for chosen in (specimens, [stopped(specimen, stop) for specimen in specimens])
    )
    assert censored.life_used_low < 0.5 < censored.life_used_high
    assert censored.life_used_high - censored.life_used_low < 1.4 * (
        whole.life_used_high - whole.life_used_low
    )


def test_alloy_a_with_its_run_outs(reference):
    covered, width = alloy_a_coverage(reference)
    assert covered >= 10 and width <= 0.10, (covered, width)


def test_late_coverage_when_cracks_are_found_only_at_inspections():
    coverage, _, too_hopeful = lab_trials(CURVES["power"], 20, labs=6, test=inspected)[:, -1]
    assert coverage >= 0.85 and too_hopeful <= 0.08, (coverage, too_hopeful)


def test_many_inspections_do_not_remove_the_scatter_between_specimens():
    model = calibrate_specimens(lab(power), ["D"]).model
    path = [Reading("new", n * 1e5, {"D": 0.4 * n**0.7}) for n in np.linspace(0.1, 0.6, 200)]
    last = estimate_history(path, model)[-1]
    assert np.log(last.life_used_high / last.life_used_low) > 2 * 1.2 * 0.05 / 0.7


def test_coverage_in_labs_of_30_whose_curve_is_no_fitted_form():
    coverage, _ = lab_coverage(CURVES["two-stage"], 30, labs=12)
    assert ((coverage >= 0.85) & (coverage <= 0.95)).all(), coverage


def test_six_specimens_give_wide_honest_intervals():
    (coverage, width), (_, narrow) = (lab_coverage(CURVES["power"], *size) for size in ((6, 25), (30, 3)))
    assert (coverage >= 0.85).all(), coverage
    assert (width > narrow).all()


@pytest.mark.parametrize("every", [1, 10])
def test_virkler_specimens_held_out(reference, every):
    covered, width = virkler_coverage(virkler(reference, every), together=4)
    assert ((covered >= 57) & (covered <= 66)).all(), covered
    assert (width <= 1.25 * np.array([41200, 25700, 14900])).all(), width


def test_outside_its_data_a_model_warns_and_then_declines():
    model = calibrate_specimens(
        lab(lambda n, rng: {"x": 2 + power(n, rng)["D"]}), ["x"], pixel_size_um=0.4
    ).model
    assert estimate(model, x=2.15, pixel_size_um=0.4).flags == ()
    assert estimate(model, x=2.15, pixel_size_um=0.5).flags == ("other_scale",)
    near = estimate(model, x=2.04)
    assert (near.flags, near.verdict) == (("outside_calibration",), "watch")
    assert estimate(model, x=1.0).verdict == "no estimate"
    assert estimate(model, x=9.0).verdict == "inspect for a crack"


@pytest.mark.parametrize(
    ("specimens", "features", "cause"),
    [
        (lab(power, 3), ["D"], "Test 1 more"),
        ([replace(s, cracked=False) for s in lab(power)], ["D"], "Only 0 specimens"),
        (lab(lambda n, rng: {"D": n / 3, "twice": 2 * n}), ["D", "twice"], "cannot be told apart"),
        (lab(lambda n, rng: {"D": n / 3, "R": 0 * n}), ["D", "R"], "R is 0 in every reading"),
        (lab(lambda n, rng: {"x": rng.normal(size=8)}), ["x"], "hardly changes"),
        (lab(lambda n, rng: {"D": 40 * n}), ["D"], "not a percentage"),
        ([replace(s, readings=s.readings[-1:]) for s in lab(power)], ["D"], "too little to show growth"),
    ],
)
def test_refusals_say_what_is_missing(specimens, features, cause):
    with pytest.raises(DataError, match=cause):
        calibrate_specimens(specimens, features)


def test_few_specimens_get_a_warning():
    rng = np.random.default_rng(1)
    found = calibrate_specimens([simulated(rng, CURVES["power"]) for _ in range(4)], ["D"])
    assert "Only 4 specimens" in found.warnings[0]
