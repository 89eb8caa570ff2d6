"""Every spelling here is of the same tests: failures at 100, 200 and 300, and a run-out at 400."""

import json

import pytest
from pytest import approx
from scipy import stats

SHAPE, _, SCALE = stats.weibull_min.fit(stats.CensoredData([100, 200, 300], right=[400]), floc=0)
READINGS = (
    "sensor,cycles,D,cycles_to_crack|A,10,.1,100|A,50,.2,100|B,50,.1,"
    "|B,90,.2,200|C,50,.1,300|E,50,.1,|E,400,.2,"
)


@pytest.fixture
def fit(run, tmp_path):
    def fit(text, options=""):
        path = tmp_path / "испытания.csv"
        path.write_text(text.replace("|", "\n"), "utf-8")
        return run("stats", "fit", path, "--json", *options.split())

    return fit


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("life,failed|100,1|200,1|300,1|400,0", ""),
        ("Опыт 7|Life (hours);Failed|100;да|200;да|300;да|400;нет", ""),
        ("life, thousands;failed|0,1;1|0,2;1|0,3;1|0,4;0", ""),
        ("n,ok|100,1|200,1|300,1|400,0", "--life-column n --failed-column ok"),
        ("life,runout|100,0|200,0|300,0|400,1", "--runout-column runout"),
        ("life,runout|100,0|200,0|300,0|400,1", ""),
        ("Образец;Циклов до разрушения;Разрушен|1;100;да|2;200;да|3;300;да|4;400;нет", ""),
        (
            "Зразок;Довговічність N, тис. циклів;Стан|1;0,1;відмова|2;0,2;відмова|3;0,3;відмова|4;0,4;знято",
            "",
        ),
        ("life|100|200|300|400+", ""),
        ("id;life|a;100|b;200|c;300|d;> 400|Mean life;200|SD;100", ""),
        ("life;failed|100;так|200;так|300;так|400 (no crack);", ""),
        ("№;N×10³|1;0,1|2;0,2|3;0,3|4;более 0,4|Итого;1", ""),
        ("specimen;life|SA;100|SB;200|SC;300|SD;≥400", ""),
        ("life,runout|100,|200,|300,|400,x", "--runout-column runout"),
        ("life,status|100,failed|200,failed|300,failed|400,runout", "--runout-column status"),
        ("life,status|100,failed|200,failed|300,failed|400,runout", "--failed-column status"),
        (READINGS, ""),
        (READINGS, "--life-column cycles_to_crack"),
        ("sensor,cycles_to_crack,cycles_survived|A,100,|B,200,|C,300,|E,,400", ""),
        ("sensor,cycles,cycles_to_crack,runout|A,9,100,|B,9,200,|C,9,300,|E,9,,400", ""),
        ("sensor,cycles,cycles_to_crack,status|A,9,100,ok|B,9,200,warning|C,9,300,ok|E,400,,ok", ""),
        ("sensor,cycles,cycles_to_crack,cracked|A,9,100,1|B,9,200,1|C,9,300,1|E,400,,0", ""),
        ("sensor,cycles_to_crack,failed|A,100,1|B,200,1|C,300,1|E,400,0", ""),
        ("образец;циклы;циклы до трещины|А;9;100|Б;9;200|В;9;300|Г;400;", ""),
    ],
)
def test_the_same_tests_however_typed(fit, text, options):
    got = json.loads(fit(text, options).stdout)
    assert (got["failures"], got["runouts"], got["location"]) == (3, 1, 0)
    assert (got["shape"], got["scale"]) == approx((SHAPE, SCALE), rel=1e-4)


@pytest.mark.parametrize("life", ["life", "cycles_to_crack"])
@pytest.mark.parametrize(
    ("column", "failure", "runout"),
    [
        ("stopped", 0, 1),
        ("status", "A", "B"),
        ("is_broken", 1, 0),
        ("note", "", "did not fail"),
        ("Исход", "да", "нет"),
    ],
)
def test_runouts_under_another_name_are_not_taken_for_failures(fit, life, column, failure, runout):
    result = fit(f"{life},{column}|100,{failure}|200,{failure}|300,{failure}|400,{runout}")
    assert result.exit_code == 2
    assert f"'{column}' may mark run-outs" in result.output


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("life|100|200", "--failed-column failed", "no column 'failed'"),
        ("life,q|100,0|200,1", "", "may mark run-outs"),
        ("life,censored|100,0|200,1", "--failed-column censored", "--runout-column"),
        ("life,failed|100,1|200,", "", "neither 1 nor 0"),
        ("life|100|200|<400", "", "not a number"),
        ("life|100|200|no crack", "", "count at which its test stopped"),
        ("life,failed|100,1|>200,1", "", "marks a run-out"),
        ("sensor,cycles,D|A,10,.1|A,20,.2", "", "readings"),
        (READINGS + "|A,60,.3,150", "", "another row"),
        ("sensor,cycles_to_crack|A,100|B,200|C,", "", "C has no cycles"),
        ("sensor,cycles_to_crack,runout|A,100,0|B,200,0|C,,1", "", "C has no cycles"),
        ("sensor,cycles,cycles_to_crack,failed|A,9,100,1|B,9,,1", "", "do not agree"),
    ],
)
def test_doubtful_tables_are_refused(fit, text, options, cause):
    result = fit(text, options)
    assert result.exit_code == 2
    assert cause in result.output
    assert "испытания.csv" in result.output


def test_assumptions_are_stated(fit):
    warnings = " ".join(json.loads(fit("life,stress|100,50|200,50|300,40").stdout)["warnings"])
    assert "all 3 rows count as failures" in warnings
    assert "differ in 'stress'" in warnings
    assert json.loads(fit("life,batch|100,0|200,1|300,1", "--all-failed").stdout)["failures"] == 3


@pytest.mark.parametrize(
    ("column", "cycles"),
    [("N", 1), ("kcycles", 1e3), ("life_millions", 1e6), ("life_h", None), ("часы", None)],
)
def test_the_unit_in_a_name_is_reported(fit, column, cycles):
    assert json.loads(fit(f"{column}|1|2|3", f"--life-column {column}").stdout)["cycles_per_unit"] == cycles
