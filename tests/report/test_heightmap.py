import re

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relief.report.heightmap import height_jpeg, scale_colours
from relief.report.profile import BOTTOM, TOP, profile_svg


def rgb(*arguments):
    return cv2.imdecode(np.frombuffer(height_jpeg(*arguments), np.uint8), cv2.IMREAD_COLOR)[..., ::-1]


def test_the_picture_matches_its_scale():
    picture = rgb(np.array([[-9, -2, -1, 0, 1, 2, 9, np.nan]]), 1, 1, 2)
    scale = [list(bytes.fromhex(colour[1:])) for colour in scale_colours()]
    assert (scale[0], scale[-1]) == ([68, 1, 84], [253, 231, 37])  # the published ends of viridis
    expected = [*(scale[index] for index in (0, 0, 4, 8, 12, 16, 16)), [200] * 3]
    assert picture[30, 30::60] == pytest.approx(np.array(expected), abs=4)


@pytest.mark.parametrize(
    ("points", "steps_um", "shape"),
    [((100, 100), (2, 1), (240, 480)), ((2000, 10), (50, 1), (480, 120)), ((2, 5000), (1, 1), (1, 480))],
)
def test_the_picture_has_true_proportions(points, steps_um, shape):
    assert rgb(np.zeros(points), *steps_um, 0).shape[:2] == shape


def test_a_profile_breaks_at_a_gap():
    assert re.findall(r'd="([^"]+)"', profile_svg([1, 0, None, -1, 0], 2))[1].count("M") == 2
    assert profile_svg([None, None], 1) is None


@given(st.integers(0, 19_999), st.sampled_from([(3, TOP), (-3, BOTTOM)]))
def test_a_long_profile_stays_small_and_keeps_its_peak(index, peak):
    heights = [0.0] * 20_000
    heights[index], edge = peak
    svg = profile_svg(heights, 0.1)
    assert f",{edge:.1f}" in svg and "+3 µm" in svg and len(svg) < 8000
