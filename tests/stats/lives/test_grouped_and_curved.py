import json

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from relief import DataError
from relief.stats import fit_life, fit_sn
from relief.stats.lives._ranks import turnbull


@pytest.fixture
def given(run, reference):
    """A command's JSON on a reference file, and the expected values."""
    expected = json.loads((reference / "fatigue/expected.json").read_text("utf-8"))

    def result(method, name, *options):
        done = run("stats", method, reference / f"fatigue/{name}.csv", "--json", *options)
        return json.loads(done.stdout), {key: entry["values"] for key, entry in expected[name].items()}

    return result


@pytest.mark.parametrize("name", ["titanium_counts", "turbine_wheels"])
def test_counts_and_intervals_match_survreg(given, name, tmp_path):
    got, expected = given("fit", name, "--plot", tmp_path / "fit.png")
    assert {key: got[key] for key in expected["weibull"]} == approx(expected["weibull"], rel=1e-5)
    assert got["shape_low"] < got["shape"] < got["shape_high"]


def test_three_intervals_match_lifelines():
    fit = fit_life([10, 100, 1000], life_low=[1, 10, 100])
    assert (fit.shape, fit.scale, fit.loglik) == approx((0.65305578, 73.393142, -3.7152177), rel=1e-4)


@pytest.mark.parametrize(("name", "law"), [("lognormal", stats.lognorm), ("weibull", stats.weibull_min)])
def test_mixed_censoring_matches_scipy_and_the_profile(name, law):
    true = 100 * np.random.default_rng(1).weibull(2, 300)
    low, high, failed = np.floor(true / 40) * 40, np.minimum(np.ceil(true / 40) * 40, 160), true < 160
    low[:20] = high[:20] = np.minimum(true[:20], 160)
    low = np.minimum(low, high)
    data = stats.CensoredData.interval_censored(low, np.where(failed, high, np.inf))
    shape, _, scale = law.fit(data, 1, floc=0, scale=90)
    fit = fit_life(high, failed, life_low=low, distribution=name, b_percents=[50])
    assert (fit.shape or fit.sigma, fit.b_lives[0].life) == approx(
        (shape, law.median(shape, 0, scale)), rel=1e-3
    )

    def misfit(shape, median):
        frozen = law(shape, 0, median / law.median(shape))
        chances = np.where(failed, frozen.cdf(high) - frozen.cdf(low), frozen.sf(high))
        return -np.log(np.where(failed & (low == high), frozen.pdf(high), chances)).sum()

    for end in (fit.b_lives[0].life_low, fit.b_lives[0].life_high):
        best = optimize.minimize_scalar(misfit, bounds=(0.4, 4), args=(end,)).fun
        assert 2 * (best + fit.loglik) == approx(2.706, abs=0.25)


def test_spans_that_all_overlap_are_refused():
    with pytest.raises(DataError, match="same life"):
        fit_life([10, 20, 30], life_low=[0, 5, 8])


def test_turnbull_pools_inspections_that_go_backwards():
    # 1 of 4 failed by 10, 3 of 4 by 20, and 1 of 4 by 30: the last two pool to a half.
    life, failed = np.repeat([10.0, 20, 30], 4), np.array([1, 0, 0, 0, 1, 1, 1, 0, 1, 0, 0, 0], bool)
    assert turnbull(np.zeros(12), life, failed)[1] == approx([0.25, 0.5, 0.5], abs=1e-3)


@pytest.mark.parametrize("heading", ["count", "Qty", "quantity", '"Количество, шт."'])
@pytest.mark.parametrize(
    ("command", "header", "rows"),
    [
        ("fit", "life", ["100", "150", "210", "260"]),
        ("demonstrate --sample", "life", ["100", "150", "210", "260"]),
        ("sn", "stress,life,failed", ["100,9000,1", "100,7000,1", "150,2000,1", "150,1500,1"]),
        ("pod", "size,hit", ["1,0", "2,1", "3,0", "4,1"]),
        ("sendeckyj", "stress,cycles", ["400,1", "380,1", "300,1000", "250,90000"]),
    ],
)
def test_a_count_is_that_many_rows(run, tmp_path, heading, command, header, rows):
    counts = [4, 1, 2, 5]
    grouped = [f"{header},{heading}", *(f"{row},{count}" for row, count in zip(rows, counts, strict=True))]
    results = []
    for lines in (grouped, [header, *np.repeat(rows, counts)]):
        (tmp_path / "a.csv").write_text("\n".join(lines), "utf-8")
        result = json.loads(run("stats", *command.split(), tmp_path / "a.csv", "--json").stdout)
        results.append(result | {"warnings": len(result["warnings"])})
    assert results[0] == results[1]


@pytest.mark.parametrize(
    ("name", "key", "options"),
    [
        ("nelson_superalloy_sn", "weibull_quadratic_in_ln_stress", "--form quadratic"),
        ("inconel_strain_life", "lognormal_linear_in_ln_strain", "--distribution lognormal"),
        (
            "inconel_strain_life",
            "lognormal_quadratic_in_ln_strain",
            "--distribution lognormal --form quadratic",
        ),
    ],
)
def test_curves_match_survreg(given, name, key, options):
    got, expected = given("sn", name, *options.split())
    for field, value in expected[key].items():
        assert got[field] == approx(value, rel=1e-5)
    assert got["load_unit"] == ("strain" if "strain" in name else "MPa")
    assert "strain" not in name or "MPa" not in " ".join(got["warnings"])


def bent_tests():
    rng, stress = np.random.default_rng(3), np.repeat([105.0, 115, 140, 180, 250], 30)
    return stress, np.exp(20 - 2 * np.log(stress - 100) + rng.normal(0, 0.2, stress.size))


def test_a_fatigue_limit_is_found_and_wins_the_comparison():
    fit = fit_sn(
        *bent_tests(), form="fatigue-limit", distribution="lognormal", at_stress_mpa=[90, 150], percents=[50]
    )
    assert fit.fatigue_limit_low_mpa < 100 < fit.fatigue_limit_high_mpa < 101
    assert min(fit.comparison, key=lambda one: one.aic).form == "fatigue-limit"
    below, above = fit.points
    assert below.life == np.inf and above.life_low < np.exp(20) / 50**2 < above.life_high


def test_a_parabola_is_never_used_where_it_turns_back():
    fit = fit_sn(*bent_tests(), form="quadratic", percents=[50], threshold_life=1e9)
    turn = np.exp(-fit.coefficients[1] / (2 * fit.coefficients[2]))
    assert fit.valid_mpa == approx((105, turn)) and turn < 250 and fit.threshold_mpa is None
    assert [point.stress_mpa for point in fit.points] == [180, 140, 115, 105]
    for stress in (100, 250):
        with pytest.raises(DataError, match="never extrapolated"):
            fit_sn(*bent_tests(), form="quadratic", at_stress_mpa=[stress])
