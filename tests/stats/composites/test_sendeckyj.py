import json
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import CensoredData, chi2, weibull_min

from relief.errors import DataError
from relief.stats.composites.sendeckyj import fit_sendeckyj, modal_shape, weibull_mode
from relief.stats.composites.sendeckyj_threshold import composite_threshold

S, C, SHAPE, SCALE, STOP = 0.06, 0.05, 25, 340, 5e5
TABLE = "fatigue/ccfatigue_composite_sn.csv"


def specimens(each, seed=1):
    """Static tests and three levels. Every other run-out is broken for its residual strength."""
    strength = SCALE * np.random.default_rng(seed).weibull(SHAPE, 4 * each)
    stress = np.concatenate([strength[:each], np.repeat([240.0, 210, 180], each)])
    lives = ((strength / stress) ** (1 / S) - 1) / C + 1
    residual = [
        level * (1 + (life - STOP) * C) ** S if life > STOP and index % 2 else None
        for index, (level, life) in enumerate(zip(stress, lives, strict=True))
    ]
    return strength, (stress, np.minimum(lives, STOP), residual, lives <= STOP)


@pytest.fixture(scope="module")
def published(reference):
    return json.loads((reference / "fatigue/expected.json").read_text())["ccfatigue_composite_sn"]


def test_the_figures_of_the_paper():
    assert weibull_mode(1.512, 2.718) == approx(1.328, abs=5e-4)
    # Strengths of shape 63.8979 exactly, by a power of others, with the paper's S and C.
    logs = np.log(weibull_min.ppf(np.linspace(0.1, 0.9, 8), 1))
    strength = 340 * np.exp(logs * weibull_min.fit(np.exp(logs), floc=0)[0] / 63.8979)
    stress = np.repeat([240, 200], 4)
    lives = ((strength / stress) ** (1 / 0.029) - 1) / 0.0154 + 1
    assert fit_sendeckyj(stress, lives, constants=(0.029, 0.0154)).life_shape == approx(1.853, abs=5e-4)


@pytest.mark.parametrize("ratio", ["-1", "0.1", "10", "0.5"])
def test_shape_and_scale_at_the_reference_constants(run, reference, published, ratio):
    known = published["sendeckyj_fortran"]["values"][ratio]
    words = ("--stress-ratio", ratio, "--constants", known["S"], known["C"], "--json")
    fit = json.loads(run("stats", "sendeckyj", reference / TABLE, *words).stdout)
    assert (fit["strength_shape"], fit["strength_scale_mpa"]) == approx(
        (known["alpha"], known["beta"]), rel=1e-4
    )


def test_each_ratio_is_fitted_alone_and_reaches_the_best_known_shape(run, reference, published):
    result = json.loads(run("stats", "sendeckyj", reference / TABLE, "--json").stdout)
    assert len(result["series"]) == 4 and "strength_shape" not in result
    for series in result["series"]:
        known = published["sendeckyj_check"]["values"][str(series["stress_ratio"])]
        assert len(series["specimens"]) == known["n"]
        assert series["strength_shape"] >= known["grid_best"]["alpha"] * (1 - 1e-6)
        # Lives within a level differ about threefold or more, which a shape of 8 could not give.
        assert 1 < series["life_shape_used"] < 3
    assert "holds only far beyond" in result["series"][1]["warnings"][0]


def test_every_kind_of_specimen_gives_back_its_strength():
    strength, data = specimens(12)
    fit = fit_sendeckyj(*data, constants=(S, C))
    found = np.array([each.equivalent_strength_mpa for each in fit.specimens])
    censored = np.array([each.censored for each in fit.specimens])
    assert 0 < censored.sum() < (~data[3]).sum()
    assert found[~censored] == approx(strength[~censored])
    assert (found[censored] < strength[censored]).all()
    shape, _, scale = weibull_min.fit(CensoredData.right_censored(found, censored), 20, floc=0, scale=300)
    assert (fit.strength_shape, fit.strength_scale_mpa) == approx((shape, scale), rel=1e-4)


def test_a_free_fit_finds_the_life_shape_and_threshold_of_many_specimens():
    fit = fit_sendeckyj(*specimens(200)[1])
    assert (fit.life_shape, fit.effective_life_shape) == approx((S * SHAPE, S * SHAPE), rel=0.08)
    true = weibull_min.ppf(0.05, SHAPE, scale=SCALE) / (1e7 * C) ** S
    assert composite_threshold(fit).threshold_mpa == approx(true, rel=0.02)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_stress_does_not_matter(unit):
    stress, cycles, _, failed = specimens(6)[1]
    one, other = (composite_threshold(fit_sendeckyj(stress * k, cycles, None, failed)) for k in (1, unit))
    assert other.threshold_mpa / unit == approx(one.threshold_mpa, rel=1e-4)


def test_n95_and_its_line_by_hand():
    lives = [1e3, 2e3, 3e3, 1e5, 2e5, 3e5]
    fit = fit_sendeckyj([200] * 3 + [160] * 3, lives, constants=(0.05, 1))
    limit = composite_threshold(replace(fit, life_shape=1), as_published=True)
    safe = 2e3 * -math.log(0.95) * 6 / chi2.ppf(0.95, 6)
    assert [level.n95_95_cycles for level in limit.levels] == approx([safe, 100 * safe])
    assert limit.threshold_mpa == approx(200 * 0.8 ** math.log(1e7 / safe, 100))


def test_the_modal_shape_is_the_peak_of_the_fitted_density():
    shapes, grid = [1.1, 1.9, 2.4, 3.8, 1.4, 5.0], np.linspace(0, 5, 50001)
    peak = grid[weibull_min.pdf(grid, *weibull_min.fit(shapes, floc=0)).argmax()]
    assert modal_shape(shapes) == approx(peak, abs=1e-3)
    with pytest.raises(DataError, match="no mode"):
        modal_shape([0.01, 1, 50])


@pytest.mark.parametrize(
    ("stress", "cycles", "failed", "cause"),
    [
        ([200] * 6, [1e3, 2e3, 3e3, 4e3, 5e3, 6e3], None, "one stress level"),
        ([200, 150] * 3, [1e6] * 6, [0] * 6, "no fatigue failures"),
        ([200, 150], [1e3, 1e5], None, "too few"),
        ([200, 150] * 3, [1e5, 1e3] * 3, None, "does not fall"),
        ([200, 150] * 3, [1e3, 1e5] * 3, None, "without scatter"),
        ([200, 150] * 3, [0.02, 1.5] * 3, None, "fraction of a cycle"),
        ([200, math.nan] * 3, [1e3, 1e5] * 3, None, "nan"),
    ],
)
def test_data_that_cannot_be_fitted(stress, cycles, failed, cause):
    with pytest.raises(DataError, match=cause):
        fit_sendeckyj(stress, cycles, None, failed)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (",300,1,,", "which fatigue series"),
        (",150,5000,,1", "series"),
        ("0.1,-150,5000,,1", "magnitude"),
        ("0.1,150,5000,140,0", "below the stress"),
        ("0.1,150,5000,250,1", "yet has a residual"),
    ],
)
def test_doubtful_rows_are_refused(run, tmp_path, row, cause):
    file = tmp_path / "tests.csv"
    file.write_text(f"R,stress,cycles,residual,failed\n0.1,200,900,,1\n-1,200,500,,1\n{row}\n")
    result = run("stats", "sendeckyj", file)
    assert result.exit_code == 2
    assert "row 4" in result.output and cause in " ".join(result.output.split())


def test_a_column_of_run_outs_means_the_opposite_of_failed(run, tmp_path):
    file = tmp_path / "tests.csv"
    file.write_text("stress,cycles,runout\n" + "200,900,0\n200,2000,0\n150,50000,0\n150,200000,1\n" * 2)
    result = json.loads(run("stats", "sendeckyj", file, "--constants", 0.07, 1, "--json").stdout)
    assert [level["failures"] for level in result["levels"]] == [4, 2]
