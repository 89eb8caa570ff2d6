import json

import pytest
from pytest import approx

from relief.errors import DataError
from relief.stats.lives.demonstrate import demonstrate_life
from relief.stats.lives.sample import sample_intervals, summary_intervals

TEST = {"articles": 3, "test_cycles": 12000, "service_cycles": 5000}


def test_the_published_example():
    result = demonstrate_life(**TEST)
    assert result.by_mean_rank == approx(0.00574, abs=5e-6)
    assert result.mean_rank_plan.test_over_median == approx(0.72715, abs=5e-6)
    assert result.mean_rank_plan.failed_at_test == 0.25
    assert result.confidence_plan.failed_at_test == approx(0.632, abs=5e-4)


@pytest.mark.parametrize(("variation", "factor"), [(0.2, 8.09), (0.5, 6.04)])
def test_six_articles_cut_the_safety_factor(run, variation, factor):
    options = f"--articles 6 --variation {variation} --safety-factor 10 --json".split()
    got = json.loads(run("stats", "demonstrate", *options).stdout)
    assert got["mean_rank_plan"]["safety_factor"] == approx(factor, abs=5e-3)
    assert got["confidence_plan"]["safety_factor"] > factor


def test_normal_life_follows_the_printed_formula():
    # 5000 · (z(1/4) + 1/v) / (z(0.001) + 1/v)
    result = demonstrate_life(
        articles=3, service_cycles=5000, probability=1e-3, distribution="normal", variation=0.2
    )
    assert result.by_mean_rank == approx(5000 * (5 - 0.6744898) / (5 - 3.0902323))


@pytest.mark.parametrize(
    "law", [{}, {"distribution": "normal", "variation": 0.2}, {"distribution": "weibull", "shape": 4}]
)
@pytest.mark.parametrize("answer", ["at_confidence", "by_mean_rank"])
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_each_unknown_gives_back_the_same_test(law, answer, unit):
    test = TEST | {"test_cycles": 12000 * unit, "service_cycles": 5000 * unit}
    probability = getattr(demonstrate_life(**TEST, **law), answer)
    for name, value in test.items():
        result = demonstrate_life(**test | {name: None}, probability=probability, **law)
        assert getattr(result, answer) == approx(value, rel=1e-9)


def test_sample_sizes_agree_with_the_reliability_package(reference):
    expected = json.loads((reference / "fatigue" / "expected.json").read_text("utf-8"))
    for case in expected["zero_failure"]["sample_size"]["values"]:
        result = demonstrate_life(
            test_cycles=case["lifetimes"],
            service_cycles=1,
            probability=1 - case["reliability"],
            distribution="weibull",
            shape=case["shape"],
            confidence=case["confidence"],
        )
        assert result.at_confidence == case["n"]


@pytest.mark.parametrize(
    ("lives", "table_2", "table_3"),
    [
        ([4085, 4214, 4504], (4268, 215, 0.05), (0.856, 0.196, 0.198)),
        ([2942, 3144, 3382], (3156, 220, 0.07), (0.976, 0.164, 0.164)),
        ([5686, 6197, 7062], (6315, 696, 0.11), (0.906, 0.183, 0.183)),
        ([5576, 6953, 7584], (6704, 1027, 0.15), (1.100, 0.136, 0.128)),
    ],
)
def test_tables_2_and_3(lives, table_2, table_3):
    got = sample_intervals(lives, at=lives[0] - 1)
    assert (round(got.mean), round(got.deviation), round(got.variation, 2)) == table_2
    k = (got.mean - got.at) / got.deviation
    assert (k, got.failed_if_normal, got.failed_if_lognormal) == approx(table_3, abs=5e-4)


def test_the_intervals_of_section_7_4():
    mean = summary_intervals(mean=6, deviation=3, count=9, confidence=0.95)
    assert (mean.mean_low, mean.mean_high) == approx((3.69, 8.31), abs=5e-3)
    # The source's variance of 10 gives its printed ends only if it had the divisor n.
    spread = summary_intervals(mean=50, deviation=(10 * 20 / 19) ** 0.5, count=20, confidence=0.96)
    assert (spread.deviation_low, spread.deviation_high) == approx((2.43, 4.82), abs=0.012)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"probability": 0.1}, "exactly three"),
        ({"articles": 2.5}, "whole number"),
        ({"test_cycles": float("nan")}, "above zero"),
        ({"test_cycles": 1e300}, "too large or too small"),
        ({"distribution": "weibull"}, "needs a shape"),
        ({"test_cycles": None, "probability": 0.001, "distribution": "normal"}, "before the first cycle"),
        ({"articles": None, "probability": 1e-30}, "Lengthen the test"),
    ],
)
def test_impossible_plans_get_a_cause(change, cause):
    with pytest.raises(DataError, match=cause):
        demonstrate_life(**TEST | change)


def test_a_sample_with_runouts_is_refused(run, project):
    result = run("stats", "demonstrate", "--sample", project / "docs/statistics/examples/lives.csv")
    assert result.exit_code == 2
    assert "has run-outs" in result.output
