import json

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, special, stats

from relief.errors import DataError
from relief.stats.cracks.pod import fit_pod
from relief.stats.cracks.pod_curve import PodCurve
from relief.stats.cracks.pod_inverse import missed_cracks, missed_cracks_from_density

SIZE = np.geomspace(0.5, 8, 80)
HIT = np.random.default_rng(2).random(80) < special.expit(3 * np.log(SIZE / 2))
MODELS = {
    "log-odds": lambda p, a: special.expit(p[0] + p[1] * np.log(a)),
    "probit": lambda p, a: special.ndtr(p[0] + p[1] * a),
    "log-probit": lambda p, a: special.ndtr(p[0] + p[1] * np.log(a)),
    "weibull": lambda p, a: -np.expm1(-np.exp(p[0]) * a ** p[1]),
}


@pytest.mark.parametrize(
    ("model", "key"), [("log-odds", "logit_ln_depth"), ("log-probit", "probit_ln_depth")]
)
def test_the_fit_agrees_with_r(run, reference, model, key):
    folder = reference / "fatigue"
    want = json.loads((folder / "expected.json").read_text("utf-8"))["pod_hitmiss_example3"][key]["values"]
    options = f"--size-column depth_in --model {model} --json".split()
    got = json.loads(run("stats", "pod", folder / "pod_hitmiss_example3.csv", *options).stdout)
    got |= got["a90_95_by_bounds"]
    names = {"intercept": "b0", "slope": "b1", "loglik": "loglik", "a50": "a50", "a90": "a90"}
    names |= {"a90_95": "a90_95_profile_lr_crit_2.706", "region": "a90_95_profile_lr_crit_5.991"}
    assert [got[name] for name in names] == approx([want[name] for name in names.values()], rel=1e-4)
    # R uses the expected information and we the observed, which agree only for log-odds.
    assert got["wald"] == approx(
        want["a90_95_wald_delta_one_sided"], rel=1e-4 if model == "log-odds" else 0.02
    )
    assert "15 rows" in got["warnings"][0]


@pytest.mark.parametrize("model", MODELS)
def test_each_model_reaches_the_maximum_in_any_unit(model):
    def cost(parameters):
        return -stats.bernoulli.logpmf(HIT, MODELS[model](parameters, SIZE)).sum()

    best = optimize.minimize(cost, [-1, 1], method="Nelder-Mead", tol=1e-8).x
    fit = fit_pod(SIZE, HIT, model=model)
    assert (fit.curve.intercept, fit.curve.slope) == approx(best, rel=1e-4)
    assert MODELS[model](best, np.array([fit.a50, fit.a90])) == approx([0.5, 0.9], rel=1e-4)
    for unit in (1e-6, 1e9):
        assert fit_pod(SIZE * unit, HIT, model=model).a90_95 / unit == approx(fit.a90_95)


def test_a_threshold_shifts_the_weibull_curve():
    shifted = fit_pod(SIZE + 3, HIT, model="weibull", threshold=3)
    assert shifted.a90_95 == approx(fit_pod(SIZE, HIT, model="weibull").a90_95 + 3)


def test_weak_data_give_no_bound():
    fit = fit_pod([1, 2, 3, 4, 5, 6], [0, 1, 0, 1, 0, 1])
    assert fit.a90_95 is None
    assert any("no a90/95" in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("size", "hit", "cause"),
    [
        ([1, 2, 3, 4], [0, 0, 1, 1], "perfectly separated"),
        ([1, 2, 2, 4], [0, 0, 1, 1], "perfectly separated"),
        ([1, 2, 3, 4], [1, 1, 0, 0], "Is 1 a hit"),
        ([1, 2, 3, 4], [1, 0, 1, 0], "not found more often"),
        ([1, 2, 3], [1, 1, 1], "no misses"),
        ([2, 2, 2], [1, 0, 1], "same size"),
        ([1, np.nan], [0, 1], "nan"),
    ],
)
def test_hopeless_trials_get_a_cause(size, hit, cause):
    with pytest.raises(DataError, match=cause):
        fit_pod(size, hit)


@pytest.mark.parametrize(("mu", "detection", "missed"), [(0.0314, 0.1436, 0.0458), (0.0123, 0.2710, 0.0390)])
def test_the_books_inverse_problem(mu, detection, missed):
    result = missed_cracks_from_density(PodCurve(), mu=mu)
    assert (result.overall_detection, result.missed_share_above) == approx((detection, missed), abs=5e-5)


@pytest.mark.parametrize("slope", [0.5, 1.7, 1.98])
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_quadrature_matches_equation_1_9(slope, unit):
    total = 0.0314 ** (slope / 2) * np.exp(2.9) * special.gamma(1 - slope / 2)
    curve = PodCurve(intercept=-2.9 - slope * np.log(unit), slope=slope)
    result = missed_cracks_from_density(curve, mu=0.0314 / unit**2, above=7 * unit)
    assert result.missed_share_above == approx(
        total * special.gammaincc(1 - slope / 2, 0.0314 * 49) / (1 + total)
    )


@pytest.mark.parametrize("model", MODELS)
def test_a_minimum_size_bounds_the_count(model):
    found = stats.weibull_min(2, scale=0.0314**-0.5)
    present = integrate.quad(lambda a: found.pdf(a) / MODELS[model]((-2, 2.5), a), 1, 60)[0]
    curve = PodCurve(model, -2, 2.5)
    assert missed_cracks_from_density(curve, min_size=1).overall_detection == approx(found.sf(1) / present)
    if model != "probit":
        with pytest.raises(DataError, match="no finite estimate"):
            missed_cracks_from_density(curve)


def test_found_cracks_recover_a_simulated_population():
    rng, curve = np.random.default_rng(4), PodCurve()
    present = 1.5 + rng.exponential(4, 40000)
    found = rng.random(present.size) < curve.pod(present)
    result = missed_cracks(present[found], curve, above=6)
    assert abs(result.present_count - present.size) < 3 * result.present_count_error < 0.05 * present.size
    assert result.missed_count_above == approx((present[~found] > 6).sum(), rel=0.05)


def test_a_list_cannot_speak_of_longer_cracks_than_it_holds():
    with pytest.raises(DataError, match="cannot tell"):
        missed_cracks([3, 4, 5], PodCurve(), above=6)


def test_the_published_curve_refuses_inches(run, tmp_path):
    (tmp_path / "found.csv").write_text("Length (in)\n0.1\n0.2\n")
    result = run("stats", "pod", "--found", tmp_path / "found.csv")
    assert result.exit_code == 2
    assert "curve is for mm" in result.output
