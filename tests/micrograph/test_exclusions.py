import cv2
import numpy as np
import pytest

from relief.io.images import decode_image
from relief.micrograph.measure import measure
from relief.micrograph.segment.dark_area import ImageContext
from relief.recipe import Recipe
from relief.simulate.scene import Optics, make_scene

Y, X = np.mgrid[:600, :600]


def measured(image, **exclude):
    return measure(image, 255, Recipe.model_validate({"exclude": exclude}))


@pytest.fixture(scope="module")
def scene():
    return make_scene(7, 0.2, size=(600, 600))


def painted(scene, where, level):
    noise = np.random.default_rng(0).normal(0, 1.5, where.shape)
    return np.where(where, (level + noise).clip(0, 255), scene.image).astype(np.uint8)


@pytest.mark.parametrize(
    ("void", "level"),
    [
        (np.hypot(X - 300, Y - 300) < 110, 10),
        (np.hypot(X, Y) < 200, 25),
        (X + 0.3 * Y < 200, 60),
        (np.hypot(X + 100, Y - 300) < 500, 8),
        (np.hypot(X + 100, Y - 300) < 250, 270),
    ],
    ids=["inner hole", "corner", "grey edge", "most of the frame", "lit from behind"],
)
def test_a_void_is_neither_relief_nor_metal(scene, void, level):
    found, masks = measured(painted(scene, void, level))
    assert not (masks.inspected & void).any()
    assert found.excluded_fraction < void.mean() + 0.04
    assert pytest.approx(scene.relief[masks.inspected].mean(), abs=0.005) == found.D
    assert measured(painted(scene, void, level), edges=False)[1].inspected is None


@pytest.mark.parametrize("seed", range(4))
def test_whole_dark_grains_and_slip_bands_stay(seed):
    dense = make_scene(seed, 0.5, size=(600, 600), optics=Optics(contrast=0.8), grain_px=110)
    assert measured(dense.image)[0].excluded_fraction == 0


def test_long_parallel_slip_bands_in_one_grain_stay():
    image = make_scene(1, 0.0, size=(600, 600)).image
    for step in range(6):
        cv2.line(image, (150, 200 + 14 * step), (420, 290 + 14 * step), 100, 4, cv2.LINE_AA)
    assert measured(image)[0].excluded_fraction == 0


@pytest.mark.parametrize("saturation", [0.0, 0.2, 0.4])
def test_scratches(saturation):
    scratched = make_scene(2, saturation, size=(600, 600), optics=Optics(scratches=6))
    assert pytest.approx(scratched.D, abs=0.006) == measured(scratched.image)[0].D
    assert scratched.D + 0.01 < measured(scratched.image, scratches=False)[0].D


@pytest.mark.parametrize(("ink", "box"), [(0, None), (255, None), (30, None), (0, 255), (255, 0)])
@pytest.mark.parametrize("turns", [0, 1])
def test_a_scale_bar_with_its_label(scene, ink, box, turns):
    image = scene.image.copy()
    if box is not None:
        image[535:585, 420:585] = box
    image[570:575, 435:570] = ink
    cv2.putText(image, "50 um", (465, 562), cv2.FONT_HERSHEY_SIMPLEX, 0.7, ink, 2)
    drawn, turned = (np.ascontiguousarray(np.rot90(a, turns)) for a in (image != scene.image, image))
    found, masks = measured(turned)
    assert not (masks.inspected & drawn).any()
    assert found.excluded_fraction < 0.08
    assert measured(turned, bars=False)[1].inspected is None


def test_a_data_bar(scene):
    image = scene.image.copy()
    image[-60:] = 0
    cv2.putText(image, "500x  WD 10 mm", (20, 580), cv2.FONT_HERSHEY_SIMPLEX, 0.8, 255, 2)
    found, _ = measured(image)
    assert found.excluded_fraction == pytest.approx(0.1, abs=0.006)
    assert pytest.approx(scene.relief[:-60].mean(), abs=0.005) == found.D


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("aluminium_edge_scratches_scalebar.jpg", [(20, 200), (85, 180), (30, 2000), (1500, 2020)]),
        ("hydrides_edge_scalebar.png", [(10, 100), (738, 900), (722, 900)]),
    ],
)
def test_real_edges_and_scale_bars(reference, name, points):
    picture = decode_image((reference / "micrographs" / name).read_bytes(), name)
    found, masks = measure(picture.grey, picture.white, Recipe(), ImageContext(picture.colour))
    assert not any(masks.inspected[point] for point in points)
    assert found.excluded_fraction < 0.12
