import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from relief.errors import DataError
from relief.stats.lives.sn import fit_sn

STRESS = np.repeat([240.0, 200, 170, 140], 5)
LIFE = 2e5 * (STRESS / 200) ** -6 * np.random.default_rng(1).lognormal(0, 0.3, 20)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
def test_the_fit_agrees_with_r(run, reference, distribution):
    expected = json.loads((reference / "fatigue" / "expected.json").read_text("utf-8"))["laminate_panel_sn"]
    want, bent = (
        expected[f"{distribution}_{form}"]["values"] for form in ("ln_life_on_ln_stress", "quadratic")
    )
    options = f"--distribution {distribution} --bounds wald --json".split()
    got = json.loads(run("stats", "sn", reference / "fatigue" / "laminate_panel_sn.csv", *options).stdout)
    assert (got["intercept"], -got["exponent"], got["sigma"]) == approx(
        (want["b0"], want["b1"], want["sigma"])
    )
    assert got["loglik"] == approx(want["loglik"])
    assert (got["exponent_high"] - got["exponent"]) / 1.644854 == approx(want["se_b1"], rel=1e-4)
    assert got["bend_p_value"] == approx(stats.chi2.sf(2 * (bent["loglik"] - want["loglik"]), 1), rel=1e-4)
    assert got["threshold_life"] == 1e4  # kilocycles
    assert any("threshold is extrapolated" in warning for warning in got["warnings"])


def test_the_threshold_lies_on_the_exact_tolerance_bound():
    fit = fit_sn(STRESS, LIFE, distribution="lognormal")
    x, at = np.log(STRESS), np.log(fit.threshold_mpa)
    line = stats.linregress(x, np.log(LIFE))
    spread = np.std(np.log(LIFE) - line.slope * x, ddof=2)
    lever = (1 / 20 + (at - x.mean()) ** 2 / (20 * x.var())) ** 0.5
    factor = lever * stats.nct.ppf(0.95, 18, stats.norm.ppf(0.95) / lever)
    assert np.exp(line.intercept + line.slope * at - factor * spread) == approx(1e7, rel=0.01)
    assert fit.exponent_high - fit.exponent == approx(stats.t.ppf(0.95, 18) * line.stderr, rel=0.01)


def test_the_published_threshold_divides_the_scale_by_both_factors():
    fit = fit_sn(STRESS, LIFE)
    scale = np.exp(fit.intercept) * fit.published_threshold_mpa**-fit.exponent
    factors = (-np.log(0.95)) ** (-1 / fit.shape) * (stats.chi2.ppf(0.95, 40) / 40) ** (1 / fit.shape)
    assert scale / factors == approx(1e7)
    assert fit.threshold_mpa < fit.published_threshold_mpa


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_units_do_not_matter(unit):
    plain = fit_sn(STRESS, LIFE, LIFE < 1.5e6, percents=[5])
    other = fit_sn(STRESS * unit, LIFE * unit, LIFE < 1.5e6, percents=[5], threshold_life=1e7 * unit)
    assert other.threshold_mpa / unit == approx(plain.threshold_mpa)
    assert other.points[0].life_low / unit == approx(plain.points[0].life_low)


def test_an_uncertain_exponent_gives_no_threshold():
    fit = fit_sn([100, 100, 110, 110], [1e5, 3e5, 0.9e5, 2.8e5])
    assert fit.threshold_mpa is None
    assert "too uncertain" in fit.warnings[-1]


@pytest.mark.parametrize(
    ("stress", "life", "failed", "cause"),
    [
        ([100] * 4, [1, 2, 3, 4], None, "one stress level"),
        ([100, 100, 100, 50], [1, 2, 3, 9], [1, 1, 1, 0], "one stress level"),
        ([1, 2, 3], [3, 2, 1], [0, 0, 0], "no failures"),
        ([1, 2, 4], [16, 4, 1], None, "exactly on a line"),
        ([1, 2, 3], [1, 5, 6], None, "does not fall"),
        ([1, 2, np.inf], [3, 2, 1], None, "inf"),
        ([1, 2], [3, 2, 1], None, "2 stresses"),
    ],
)
def test_hopeless_data_get_a_cause(stress, life, failed, cause):
    with pytest.raises(DataError, match=cause):
        fit_sn(stress, life, failed)


@pytest.mark.parametrize("options", [(), ("--stress-column", "Stress amplitude (GPa)")])
def test_stress_ratios_are_kept_apart_and_units_converted(run, tmp_path, options):
    path = tmp_path / "tests.csv"
    rows = [
        f"{s / 1000},{n * k:.0f},{r}" for s, n in zip(STRESS, LIFE, strict=True) for k, r in ((1, 0), (9, -1))
    ]
    path.write_text("\n".join(["Stress amplitude (GPa),life,R", *rows]))
    assert "Choose one with --stress-ratio" in run("stats", "sn", path, *options).output
    got = json.loads(run("stats", "sn", path, "--stress-ratio", 0, "--json", *options).stdout)
    assert got["threshold_mpa"] == approx(fit_sn(STRESS, LIFE).threshold_mpa, rel=1e-4)
