"""Counting against ASTM E1049; Oding's stress and Miner's sum against sums done by hand."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from relief.errors import DataError
from relief.stats.loads.cycle_counting import count_rainflow
from relief.stats.loads.miner import miner_sum, oding_stress

HISTORY = [0, 100, 50, 100, 0]  # one cycle from 0 to 100, and one from 50 to 100
SERIES = st.lists(st.integers(-9, 9), min_size=2, max_size=40).filter(lambda loads: len(set(loads)) > 1)


@pytest.fixture
def counted(run, tmp_path):
    def call(content, *words):
        (tmp_path / "loads.csv").write_text(content, "utf-8")
        return run("stats", "rainflow", tmp_path / "loads.csv", "--json", *words)

    return call


def test_the_example_of_the_standard(run, reference):
    expected = json.loads((reference / "fatigue/expected.json").read_text("utf-8"))
    result = run("stats", "rainflow", reference / "fatigue/astm_e1049_rainflow.csv", "--json")
    assert (
        json.loads(result.stdout)["range_counts"] == expected["astm_e1049_rainflow"]["range_count"]["values"]
    )


@given(SERIES, st.booleans())
def test_cycles_add_up_to_the_path_travelled(loads, repeating):
    cycles = count_rainflow(loads, repeating=repeating)
    assert 2 * cycles.ranges @ cycles.counts == np.abs(np.diff(loads + loads[:1] * repeating)).sum()
    assert cycles.ranges.min() > 0 and cycles.ranges.max() == np.ptp(loads)


@given(SERIES)
def test_a_repeating_count_is_what_one_more_pass_adds(loads):
    def fourth_powers(series, **options):
        cycles = count_rainflow(series, **options)
        return cycles.ranges**4 @ cycles.counts

    assert fourth_powers(loads, repeating=True) == fourth_powers(loads * 3) - fourth_powers(loads * 2)


@pytest.mark.parametrize("loads", [[1, 4], [1, 1, 2, 4, 4], [4, 1]])
def test_one_rise_or_fall_is_half_a_cycle(loads):
    cycles = count_rainflow(loads)
    assert (list(cycles.ranges), list(cycles.means), list(cycles.counts)) == ([3], [2.5], [0.5])
    assert "not times" in cycles.warnings[0]


@pytest.mark.parametrize(
    ("loads", "cause"),
    [([0, 1, math.nan, 2], "value 3"), ([5, 5, 5], "never"), ([5], "never"), ([-1e308, 1e308], "too large")],
)
def test_series_that_cannot_be_counted(loads, cause):
    with pytest.raises(DataError, match=cause):
        count_rainflow(loads)


def test_oding():
    assert oding_stress([50, 50, 10], [100, 50, -5]) == approx([100, 50 * math.sqrt(2), 0])
    assert oding_stress(30, 100, chi=0.3)[0] == approx(60 / (1 - 0.4) ** 0.3)


@pytest.mark.parametrize("unit", [1, 1e-6, 1e9, 1e-200])
def test_miner_in_any_unit(unit):
    cycles = count_rainflow(np.multiply(HISTORY, unit))
    curve = {"sn_stress": 100 * unit, "sn_cycles": 1000}
    found = miner_sum(cycles, **curve)
    assert found.damage == approx(1.25e-3)
    assert found.equivalent_stress / unit == approx(100 * (1.25 / 2) ** 0.25)
    assert miner_sum(cycles, **curve, fatigue_limit=80 * unit).damage == approx(1e-3)


def test_a_basquin_slope_is_not_taken_for_the_exponent():
    with pytest.raises(DataError, match="1 or more"):
        miner_sum(count_rainflow(HISTORY), sn_exponent=0.1)


def test_compression_is_flagged():
    found = miner_sum(count_rainflow([-1, -5, -1]), sn_stress=1, sn_cycles=1)
    assert found.damage == 0 and "negative mean" in found.warnings[0]


def test_passes_to_failure_close_the_half_cycles(counted):
    found = json.loads(counted("load\n0\n100\n", "--sn-stress", 100, "--sn-cycles", 1000).stdout)
    assert (found["damage"], found["passes_to_failure"]) == approx((0.0005, 1000))


@pytest.mark.parametrize(
    ("content", "size"),
    [
        ("time;Stress, GPa\n1;0\n2;0,25\n", 250),
        ("time;Нагрузка, кН\n1;0\n2;2,5\n", 2.5),
        ("strain\n0\n2,5\n", 2.5),
        ("Rig 4\nload\n0\n2.5\n", 2.5),
    ],
)
def test_the_column_is_found(counted, content, size):
    assert json.loads(counted(content).stdout)["range_counts"] == [[size, 0.5]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("9\n1\n5\n", "no column names"),
        ("a,b\n1,2\n3,4\n", "--load-column"),
        ("load\n1\nnan\n2\n", "row 3"),
        ("t,load\n1,1\n2,\n3,2\n", "row 3"),
        ("load\n", "no rows"),
    ],
)
def test_bad_tables(counted, content, cause):
    result = counted(content)
    assert result.exit_code == 2 and cause in result.output and "loads.csv" in result.output


def test_cycles_are_written_but_never_over_the_input(counted, rows, tmp_path):
    assert counted("load\n0\n8\n", "--out", tmp_path / "loads.csv").exit_code == 2
    assert (tmp_path / "loads.csv").read_text("utf-8") == "load\n0\n8\n"
    counted("load\n0\n8\n", "--out", tmp_path / "cycles.csv")
    assert rows(tmp_path / "cycles.csv") == [{"range": "8", "mean": "4", "count": "0.5", "oding_stress": "8"}]


def test_a_long_count_gives_the_same_json_as_a_short_one_would(run, tmp_path, monkeypatch):
    np.savetxt(tmp_path / "l.csv", np.random.default_rng(0).normal(80, 30, 300), header="stress", comments="")
    indented = run("stats", "rainflow", tmp_path / "l.csv", "--json").stdout
    monkeypatch.setattr("relief.cli.stats._output.MOST_INDENTED", 10)
    compact = run("stats", "rainflow", tmp_path / "l.csv", "--json").stdout
    assert compact.count("\n") == 1 and json.loads(compact) == json.loads(indented)
