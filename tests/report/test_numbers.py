import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relief.report.numbers import THOUSANDS, percent, percent_range, plain, rounded, rounded_range


def test_estimates_are_rounded_and_counts_are_not():
    assert rounded(178_427) == f"178{THOUSANDS}000"
    assert plain(1_178_427.0) == f"1{THOUSANDS}178{THOUSANDS}427"
    assert rounded(0) == "0"


@pytest.mark.parametrize("value", [None, math.nan, math.inf])
def test_what_is_not_a_number_is_a_dash(value):
    assert plain(value) == rounded(value) == percent(value) == "–"
    assert rounded_range(value, value) == ""


def test_percentages_do_not_round_to_all_or_nothing():
    assert [percent(share).split()[0] for share in (0, 0.002, 0.781, 0.997, 1)] == [
        "0",
        "<1",
        "78",
        ">99",
        "100",
    ]


def test_intervals_may_have_one_end():
    assert percent_range(0.419, 0.561) == "42 to 56\xa0%"
    assert percent_range(None, 0.002) == "at most 1\xa0%"
    assert rounded_range(999.9, None) == "at least 999"


@given(st.integers(0, 10**11))
def test_a_rounded_interval_holds_its_value_within_a_percent(value):
    low, high = map(float, rounded_range(value, value).replace(THOUSANDS, "").split(" to "))
    assert 0.99 * value <= low <= value <= high <= 1.01 * value
