"""`relief stats msd`, and its chain from a calibration table."""

import json
import math

import pytest
from pytest import approx

WEIBULL = {"format_version": 1, "distribution": "weibull", "shape": 4, "scale": 40000, "location": 0}


@pytest.fixture
def msd(run):
    def call(*words):
        result = run("stats", "msd", "--json", *words)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    return call


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "подгонка.json"
        path.write_text(content if isinstance(content, str) else json.dumps(content), encoding)
        return path

    return save


def test_an_overflow_while_drawing_is_a_message(run, tmp_path):
    result = run("stats", "msd", "--ligament", 1e308, "--plot", tmp_path / "row.png")
    assert result.exit_code == 2 and "too large" in result.output


def test_the_defaults_are_the_books_example(msd):
    found = msd()
    assert (found["method"], found["warnings"]) == ("quadrature", [])
    assert found["median_flights"] == approx(27100, abs=50)
    assert found["growth_flights"] == approx(15966, abs=0.5)


def test_options_reach_the_model(msd):
    assert msd("--growth", "power")["growth_flights"] == approx(9545, abs=0.5)
    assert msd("--power-q", 2.135e-4, "--power-b", 0.9703)["growth_flights"] == approx(10110, abs=0.5)
    found = msd("--yield-stress", 276, "--length-decay", 306.5, "--length-density", 91.6)
    assert found["exponential_link_up"] == approx(0.0087, abs=5e-5)
    assert "Check the units" in msd("--paris-c", 1e-7)["warnings"][0]
    assert "does not follow the stress" in msd("--stress-range", 100)["warnings"][0]


@pytest.mark.parametrize("distribution", ["weibull", "weibull3", "lognormal", "normal"])
def test_from_a_calibration_table(run, msd, saved, project, distribution):
    table = project / "docs/statistics/examples/hole_cracks.csv"
    fit = run("stats", "fit", table, "--distribution", distribution, "--b-life", 10, "--json").stdout
    b10 = json.loads(fit)["b_lives"][0]["life"]
    found = msd("--start-fit", saved(fit, "utf-16"), "--at", b10)
    assert found["states"][0]["no_crack"] == approx(0.9**2)
    assert "uncertainty of the fit" in " ".join(found["warnings"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_fit_redirected_by_powershell(msd, saved, encoding):
    assert msd("--start-fit", saved(WEIBULL, encoding))["lives"] == msd()["lives"]


@pytest.mark.parametrize(
    ("fit", "mean"),
    [
        ({"distribution": "weibull3", "shape": 1, "scale": 30, "location": 10}, 40000),
        ({"distribution": "normal", "mu": 40, "sigma": 5}, 40000),
        ({"distribution": "lognormal", "mu": math.log(40), "sigma": 0.2}, 40000 * math.exp(0.02)),
    ],
)
def test_a_fit_in_kilocycles_is_converted(msd, saved, fit, mean):
    found = msd("--start-fit", saved(WEIBULL | fit | {"cycles_per_unit": 1000}))
    assert found["mean_start_flights"] == approx(mean)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("weibull fit of life", "not JSON"),
        ("[1]", "none of the distributions"),
        (WEIBULL | {"format_version": 2}, "format_version"),
        (WEIBULL | {"shape": None}, "no number for 'shape'"),
        (WEIBULL | {"shape": True}, "no number for 'shape'"),
        (WEIBULL | {"scale": math.nan}, "scale is nan"),
        (WEIBULL | {"cycles_per_unit": 0}, "cycles_per_unit"),
    ],
)
def test_a_bad_fit_is_named(run, saved, content, cause):
    result = run("stats", "msd", "--start-fit", saved(content))
    assert result.exit_code == 2
    assert cause in result.output and "подгонка.json" in result.output


@pytest.mark.parametrize(
    "words",
    ["--paris-m 3 --power-b 1", "--growth power --paris-c 1e-11", "--hole-radius 2 --geometry-factor 1"],
)
def test_contradictions_are_refused(run, words):
    result = run("stats", "msd", *words.split())
    assert result.exit_code == 2 and "both" in result.output
