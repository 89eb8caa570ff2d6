import json

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from relief.errors import DataError
from relief.stats.lives._ranks import median_ranks
from relief.stats.lives.distributions import fit_life

SAMPLE = 100 + 80 * np.random.default_rng(3).weibull(2.0, 25)


def expected(reference, name):
    return json.loads((reference / "fatigue" / "expected.json").read_text("utf-8"))[name]


@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
@pytest.mark.parametrize("name", ["lieblein_zelen_bearings", "alloy_t7987", "bearing_cage"])
def test_fits_agree_with_r(run, reference, name, distribution):
    want = expected(reference, name)[distribution]["values"]
    options = f"--distribution {distribution} --bounds wald --confidence 0.95 --b-life 10 --json"
    got = json.loads(run("stats", "fit", reference / "fatigue" / f"{name}.csv", *options.split()).stdout)
    first, second = ("shape", "scale") if distribution == "weibull" else ("sigma", "mu")
    assert [got[first], got[second], got["loglik"]] == approx([want[first], want[second], want["loglik"]])
    assert np.log(got[f"{first}_high"] / got[first]) / 1.959964 == approx(want["se_log_sigma"], rel=1e-5)
    b10 = [got["b_lives"][0][key] for key in ("life", "life_low", "life_high")]
    assert b10 == approx([want["b10"], want["b10_wald95_lower"], want["b10_wald95_upper"]], rel=1e-5)


@pytest.mark.parametrize("name", ["lieblein_zelen_bearings", "alloy_t7987"])
def test_three_parameters_reach_the_true_maximum(reference, name):
    want = expected(reference, name)["weibull3_surpyval"]["values"]
    life, failed = np.loadtxt(reference / "fatigue" / f"{name}.csv", delimiter=",", skiprows=1).T
    fit = fit_life(life, failed, distribution="weibull3", b_percents=[10])
    assert {key: getattr(fit, key) for key in want} == approx(want, rel=1e-5)


@pytest.mark.parametrize(
    ("failures", "runouts", "want"),
    [
        ([1, 2, 3, 4, 5], [6] * 100, (1.215545, 71.83224, -28.97034)),
        ([2] + [8] * 9 + [9] * 5 + [20] * 10, [20] * 75, (1.809365, 40.07239, -128.27424)),
    ],
)
@pytest.mark.parametrize("unit", [1, 1e-6, 1e9])
def test_mostly_runouts_in_any_unit(failures, runouts, want, unit):
    fit = fit_life(np.array(failures + runouts) * unit, [1] * len(failures) + [0] * len(runouts))
    assert (fit.shape, fit.scale / unit, fit.loglik + len(failures) * np.log(unit)) == approx(want, rel=1e-5)
    assert 0 < fit.scale_low < fit.scale < fit.scale_high < np.inf


@pytest.mark.parametrize("distribution", ["weibull3", "lognormal", "normal"])
def test_the_unit_does_not_matter(distribution):
    def b10(unit):
        (b,) = fit_life(SAMPLE * unit, SAMPLE < 210, distribution=distribution, b_percents=[10]).b_lives
        return np.array([b.life, b.life_low, b.life_high]) / unit

    assert b10(1e-6) == approx(b10(1e9), rel=1e-5)


@pytest.mark.parametrize("count", [6, 25])
def test_bounds_are_close_to_the_exact_normal_ones(count):
    life = SAMPLE[:count]
    fit, spread = fit_life(life, distribution="normal", b_percents=[10]), life.std(ddof=1)
    factor = stats.nct.ppf(0.95, count - 1, stats.norm.ppf(0.9) * count**0.5) / count**0.5
    assert (life.mean() - fit.b_lives[0].life_low) / spread == approx(factor, rel=0.025)
    assert fit.sigma_high == approx(
        spread * ((count - 1) / stats.chi2.ppf(0.05, count - 1)) ** 0.5, rel=0.025
    )


def test_three_parameter_bounds_allow_for_the_location():
    fit = fit_life(SAMPLE, distribution="weibull3", b_percents=[10])

    def deviance(b10):
        def cost(at):
            scale = (b10 - at[1]) / (-np.log(0.9)) ** (1 / at[0])
            return -stats.weibull_min.logpdf(SAMPLE, at[0], at[1], scale).sum()

        limits = [(1, 30), (0, min(b10, SAMPLE.min()) - 1e-6)]
        return 2 * (fit.loglik + optimize.minimize(cost, [3, 80], bounds=limits, method="Nelder-Mead").fun)

    assert 2.7 < deviance(fit.b_lives[0].life_low) < 4.5
    assert 2.7 < deviance(fit.b_lives[0].life_high) < 4.5


def test_a_location_below_zero_is_not_reported():
    life = 200 + 20 * np.log(-np.log1p(-np.linspace(0.01, 0.97, 20)))
    fit = fit_life(life, distribution="weibull3", b_percents=[10])
    assert (fit.location, fit.shape) == approx((0, fit_life(life).shape))
    assert "2-parameter" in fit.warnings[0]


def test_moments_are_matched():
    fit = fit_life(SAMPLE, distribution="weibull3", method="moments")
    moments = stats.weibull_min.stats(fit.shape, fit.location, fit.scale, moments="mvs")
    assert moments == approx((SAMPLE.mean(), SAMPLE.var(ddof=1), stats.skew(SAMPLE, bias=False)))


def test_ranks_are_adjusted_for_runouts():
    # By Johnson's rule, each rank adds (9 - the last rank) / (1 + the number still on test).
    life, failed = np.array([10, 30, 45, 49, 82, 90, 96, 100.0]), np.array([0, 1, 0, 1, 1, 1, 1, 0]) == 1
    assert median_ranks(life, failed)[1] * 8.4 + 0.3 == approx([1.125, 2.4375, 3.75, 5.0625, 6.375])


@pytest.mark.parametrize(
    ("life", "options", "cause"),
    [
        ([500, 600, 700, 800], {"distribution": "weibull3"}, "no finite maximum"),
        ([1, 2, 3], {"failed": [0, 0, 0]}, "no failures"),
        ([1, 2, 3], {"failed": [1, 0, 0]}, "too few"),
        ([1, 2, 3], {"failed": [1, 2, 1]}, "1 or 0"),
        ([5, 5, 5], {}, "same life"),
        ([1, np.nan, 3], {}, "nan"),
        ([1, 2, 1e300], {}, "too large"),
        ([1, 2, 3], {"confidence": np.nan}, "confidence"),
        ([1, 2, 3], {"distribution": "gamma"}, "one of"),
        ([1, 2, 3, 4], {"failed": [1, 1, 1, 0], "distribution": "weibull3", "method": "moments"}, "run-outs"),
    ],
)
def test_hopeless_data_get_a_cause(life, options, cause):
    with pytest.raises(DataError, match=cause):
        fit_life(life, **options)
