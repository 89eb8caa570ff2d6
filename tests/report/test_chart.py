import math
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relief.report.axes import Axis
from relief.report.chart import BOTTOM, LEFT, RIGHT, TOP, Band, Line, Points, chart


def test_ticks_are_round():
    assert Axis("").ticks([0, 0.43]) == [0, 0.1, 0.2, 0.3, 0.4, 0.5]
    assert Axis("", log=True).ticks([2, 34]) == [2, 5, 10, 20, 50]
    assert Axis("", log=True).ticks([30, 70_000]) == [10, 100, 1000, 10_000, 100_000]


@pytest.mark.parametrize(("log", "values"), [(False, [0, 5, 10]), (True, [1, 10, 100])])
def test_a_diagonal_runs_through_the_corners_and_the_centre(log, values):
    svg = ElementTree.fromstring(chart("", Axis("", log), Axis("", log), [Line(values, values)]))
    places = [tuple(map(float, place.split(","))) for place in svg.find("polyline").get("points").split()]
    assert places == [(LEFT, BOTTOM), ((LEFT + RIGHT) / 2, (TOP + BOTTOM) / 2), (RIGHT, TOP)]


@given(st.lists(st.tuples(st.floats(), st.floats()), max_size=5), st.booleans())
def test_any_data_stay_inside_the_frame(pairs, log):
    x, y = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    text = chart("", Axis("", log), Axis("", log), [Line(x, y), Band(x, y, x), Points(x, y, errors=x)])
    assert "nan" not in text
    for place in ElementTree.fromstring(text).find("polyline").get("points").split():
        across, down = map(float, place.split(","))
        assert LEFT <= across <= RIGHT
        assert TOP <= down <= BOTTOM


def test_labels_stay_text():
    words = '"><script>&'
    svg = ElementTree.fromstring(chart(words, Axis(words), Axis(words), [Points([1], [math.pi], words)]))
    assert svg.get("aria-label") == words
    assert [text.text for text in svg.iter("text")].count(words) == 3


def test_error_bars_stop_at_the_floor():
    svg = ElementTree.fromstring(chart("", Axis(""), Axis("", floor=0), [Points([1], [1], errors=[5])]))
    assert not any((text.text or "").startswith("-") for text in svg.iter("text"))
    assert any(f",{BOTTOM}.0L" in path.get("d") for path in svg.iter("path"))
