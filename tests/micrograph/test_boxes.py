import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relief.micrograph.features.boxes import box_dimensions, outline


def test_reference_scene(reference):
    relief = cv2.imdecode(np.fromfile(reference / "scenes/masks/clean_2.png", np.uint8), 0) > 0
    boxes = box_dimensions(relief, None)
    assert (boxes.Dp, boxes.Ds, boxes.Dps) == pytest.approx((1.3170, 1.5278, 1.7237), abs=5e-5)
    fit = np.corrcoef(np.log(boxes.sides_px), np.log(boxes.outline_counts))[0, 1]
    assert boxes.Dp_r2 == pytest.approx(fit**2)


def test_line():
    relief = np.zeros((200, 301), bool)
    relief[50] = True
    boxes = box_dimensions(relief, None)
    assert (boxes.Dp, boxes.Ds, boxes.Dps, boxes.Ds_r2) == pytest.approx((1, 1, 2, 1))


@pytest.mark.parametrize("shape", [(1, 1), (3, 50), (101, 77), (800, 800)])
def test_full_frame_has_area_but_no_outline(shape):
    boxes = box_dimensions(np.ones(shape, bool), None)
    assert boxes.Ds == pytest.approx(2)
    assert (boxes.Dp, boxes.Dp_r2, boxes.Dps, boxes.Dps_r2) == (None, None, None, None)


def test_sierpinski_carpet():
    carpet = np.ones((1, 1), bool)
    for _ in range(7):
        carpet = np.kron(np.arange(9).reshape(3, 3) != 4, carpet)
    boxes = box_dimensions(carpet, None)
    # Sides that are not powers of 3 straddle the holes, which lowers the slope by about 0.02.
    assert boxes.Ds == pytest.approx(np.log(8) / np.log(3), abs=0.025)
    # The frame is 2187 px wide, so the last box of side 4 has 3 px inside.
    shares = np.append(np.ones(546), 0.75)
    held = np.pad(carpet, (0, 1)).reshape(547, 4, 547, 4).any(axis=(1, 3))
    assert boxes.area_counts[1] == shares @ held @ shares


def test_no_relief_has_no_dimensions():
    assert box_dimensions(np.zeros((40, 40), bool), None) is None


def test_one_pixel_has_no_ratio_of_dimensions():
    relief = np.zeros((40, 40), bool)
    relief[0, 0] = True
    boxes = box_dimensions(relief, None)
    assert (boxes.Ds, boxes.Ds_r2, boxes.Dps) == (0, None, None)


def test_outline_leaves_out_frame_and_excluded_edges():
    relief = np.zeros((5, 5), bool)
    relief[:3, :3] = True
    inspected = np.ones((5, 5), bool)
    inspected[:, 3:] = False
    assert np.argwhere(outline(relief, None)).tolist() == [[0, 2], [1, 2], [2, 0], [2, 1], [2, 2]]
    assert np.argwhere(outline(relief, inspected)).tolist() == [[2, 0], [2, 1], [2, 2]]


@given(st.integers(1, 70), st.integers(1, 70))
def test_excluding_a_margin_equals_cropping_it(height, width):
    inspected = np.zeros((71, 73), bool)
    inspected[:height, :width] = True
    relief = (np.random.default_rng(height).random(inspected.shape) < 0.2) & inspected
    assert box_dimensions(relief, inspected) == box_dimensions(relief[:height, :width].copy(), None)
