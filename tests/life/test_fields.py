import pytest
from scipy import stats

from relief.errors import DataError
from relief.inputs.records import Reading
from relief.life.estimate.fields import combine


def field(u=0.0, **features):
    return Reading("s", 1, features, {"D": u})


def test_weighted_mean_over_the_fields_that_have_the_feature():
    reading = combine("s", 5, [field(D=0.1), field(D=0.3, Dps=1.2)], weights=[3, 1])
    assert reading.features == pytest.approx({"D": 0.15, "Dps": 1.2})


def test_own_uncertainty_does_not_average_down_and_equal_values_stay_exact():
    reading = combine("s", 5, [field(u=0.01, D=0.2, stress_mpa=150.0)] * 7)
    assert reading.uncertainties == pytest.approx({"D": 0.01})
    assert reading.features["stress_mpa"] == 150


@pytest.mark.parametrize("count", [2, 3, 4, 5, 8, 30])
def test_scatter_gives_students_interval(count):
    values = [0.1 + 0.01 * index for index in range(count)]
    uncertainty = combine("s", 5, [field(D=value) for value in values]).uncertainties["D"]
    expected = stats.t.ppf(0.95, count - 1) * stats.sem(values)
    assert stats.norm.ppf(0.95) * uncertainty == pytest.approx(expected, rel=0.01)


def test_an_impossible_value_is_not_averaged_away():
    assert combine("s", 5, [field(D=0.1), field(D=1.5)]).features["D"] == 1.5


def test_weights_must_match():
    with pytest.raises(DataError, match="weight"):
        combine("s", 5, [field(D=0.1)], weights=[1, 2])
