import cv2
import numpy as np
import pytest

from relief.micrograph.exclude.baseline import Baseline, locate_marks
from relief.micrograph.segment.dark_area import segment
from relief.recipe import Recipe
from relief.simulate.scene import Optics, make_scene


def baseline_of(image):
    found = segment(image, 255, Recipe())
    return Baseline.from_image(found.even, found.relief, found.inspected)


def locate(baseline, image):
    found = segment(image, 255, Recipe())
    return locate_marks(baseline, found.even, found.relief, found.inspected)


def drawn(seed, side=600, count=40):
    """Pits and short scratches that owe nothing to the simulator."""
    rng = np.random.default_rng(seed)
    image = np.full((side, side), 200, np.uint8)
    for index, start in enumerate(rng.integers(side, size=(count, 2))):
        end = start + rng.integers(-25, 25, 2) * (index % 2)
        cv2.line(image, start.tolist(), end.tolist(), (90,), int(rng.integers(3, 9)))
    return cv2.GaussianBlur(image, (0, 0), 0.8)


def plain(image):
    return image, image < 145, None


@pytest.mark.parametrize(
    ("saturation", "shift", "turn"), [(0, (0, 0), 0), (0.2, (21.5, -13), 0), (0.45, (-18, 9), 3.3)]
)
def test_dust_is_found_and_discounted_under_other_lighting(saturation, shift, turn):
    size = (500, 500)
    baseline = baseline_of(make_scene(3, 0, size, Optics(dust=40)).image)
    optics = Optics(dust=40, shift_px=shift, rotation_deg=turn, vignette=0.3, brightness=150, blur_px=1.1)
    scene = make_scene(3, saturation, size, optics)
    located = locate(baseline, scene.image)
    assert located.shift_px == pytest.approx(shift, abs=0.5)
    assert located.rotation_deg == pytest.approx(turn, abs=0.15)
    relief = segment(scene.image, 255, Recipe()).relief
    assert relief[~located.marks].mean() == pytest.approx(scene.D, abs=0.01)


@pytest.mark.parametrize(("shift", "turn", "scale"), [((140, -120), 0, 1), ((-60, 30), -5, 1.01)])
def test_drawn_marks_leave_no_rims_in_a_frame_of_another_size(shift, turn, scale):
    image = drawn(1)
    move = cv2.getRotationMatrix2D((299.5, 299.5), turn, scale)
    move[:, 2] += np.add(shift, (50, -40))
    later = cv2.warpAffine(image, move, (700, 520), borderValue=(200,))
    located = locate_marks(Baseline.from_image(*plain(image)), *plain(later))
    assert located.shift_px == pytest.approx(shift, abs=0.3)
    assert located.rotation_deg == pytest.approx(turn, abs=0.1)
    assert not ((later < 145) & ~located.marks).any()
    assert located.marks.sum() < 2 * (later < 145).sum()
    footprint = cv2.warpAffine(np.ones_like(image), move, (700, 520))
    assert located.overlap == pytest.approx(footprint.mean(), abs=0.01)


@pytest.mark.parametrize("turn", [0.7, 1.3, 2.0])
def test_a_slight_turn_is_fitted_in_full(turn):
    baseline = baseline_of(make_scene(5, 0, optics=Optics(dust=20, scratches=4)).image)
    optics = Optics(dust=20, scratches=4, shift_px=(20, -11), rotation_deg=turn)
    located = locate(baseline, make_scene(5, 0.1, optics=optics).image)
    assert located.shift_px == pytest.approx((20, -11), abs=0.3)
    assert located.rotation_deg == pytest.approx(turn, abs=0.05)


def test_a_large_picture_is_placed_at_full_size():
    image = cv2.resize(drawn(2), None, fx=5, fy=5)
    located = locate_marks(Baseline.from_image(*plain(image[:2800, :2800])), *plain(image[77:2877, 131:2931]))
    assert located.shift_px == pytest.approx((-131, -77), abs=1)


@pytest.mark.parametrize("saturation", [0, 0.1, 0.5])
def test_another_field_does_not_register(saturation):
    later = make_scene(9, saturation, (400, 400), Optics(dust=30, vignette=0.4)).image
    for seed, dust in enumerate((8, 30, 200)):
        earlier = make_scene(seed, 0, (400, 400), Optics(dust=dust, vignette=0.4)).image
        assert locate(baseline_of(earlier), later) is None


def test_one_straight_scratch_does_not_identify_a_field():
    earlier, later = np.full((2, 400, 400), 200, np.uint8)
    earlier[100:104], later[150:154] = 90, 90
    assert locate_marks(Baseline.from_image(*plain(earlier)), *plain(later)) is None


@pytest.mark.parametrize("shape", [(1, 1), (3, 900), (300, 300)])
@pytest.mark.parametrize("grey", [0, 200])
def test_a_blank_picture_registers_with_nothing(shape, grey):
    blank = plain(np.full(shape, grey, np.uint8))
    baseline = Baseline.from_image(*blank)
    assert baseline.mark_fraction == (grey == 0)
    assert locate_marks(baseline, *plain(drawn(1))) is None
    assert locate_marks(Baseline.from_image(*plain(drawn(1))), *blank) is None


def test_shifted_crops_of_real_micrographs_register_and_mirrored_ones_do_not(reference):
    images = [cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in (reference / "micrographs").iterdir()]
    images = [image for image in images if image is not None]
    assert images
    for image in images:
        baseline, later = baseline_of(image[:-31, :-47].copy()), image[31:, 47:].copy()
        assert locate(baseline, later).shift_px == pytest.approx((-47, -31), abs=0.5)
        assert locate(baseline, later[::-1].copy()) is None
