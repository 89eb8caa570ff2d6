import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from scipy.spatial import KDTree

from relief.micrograph.features import clusters
from relief.micrograph.features.clusters import find_clusters


def statistics(relief, inspected=None):
    return find_clusters(relief, inspected, 0, 1)[1]


@given(st.integers(1, 60), st.integers(1, 60), st.integers(1, 5), st.sampled_from([70, 10**6]))
def test_agrees_with_scipy(height, width, min_area, band):
    relief = np.random.default_rng([height, width]).random((height, width)) < 0.3
    before = relief.copy()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clusters, "BAND_PX", band)
        mask, found = find_clusters(relief, None, 0, min_area)
    labels, _ = ndimage.label(relief, np.ones((3, 3)))
    areas = np.bincount(labels.ravel())
    kept = np.flatnonzero(areas[1:] >= min_area) + 1
    assert np.array_equal(relief, before)
    assert np.array_equal(mask, np.isin(labels, kept))
    assert (found.count, found.total_area_px) == (len(kept), mask.sum())
    if len(kept) > 1:
        centres = ndimage.center_of_mass(relief, labels, kept)
        assert found.spacing_px == pytest.approx(KDTree(centres).query(centres, 2)[0][:, 1].mean(), abs=1e-4)
        sizes = found.area_p10_px, found.area_median_px, found.area_p90_px, found.area_max_px
        assert sizes == pytest.approx(np.percentile(areas[kept], [10, 50, 90, 100]))


def test_spacing_of_many_clusters_is_exact():
    relief = np.zeros((1000, 1000), bool)
    relief[::2, ::2] = np.random.default_rng(1).random((500, 500)) < 0.1
    centres = np.argwhere(relief)
    assert statistics(relief).spacing_px == pytest.approx(KDTree(centres).query(centres, 2)[0][:, 1].mean())


@pytest.mark.parametrize("direction", [(0, 1), (1, 0), (1, 1)])
@pytest.mark.parametrize("gap", [1, 2, 3, 6])
def test_grouping_bridges_its_gap_and_adds_no_area(gap, direction):
    relief = np.zeros((8, 8), bool)
    relief[0, 0] = relief[direction[0] * (gap + 1), direction[1] * (gap + 1)] = True
    mask, joined = find_clusters(relief, None, gap, 2)
    assert np.array_equal(mask, relief)
    assert (joined.count, joined.total_area_px, joined.spacing_px) == (1, 2, None)
    mask, apart = find_clusters(relief, None, gap - 1, 2)
    assert not mask.any()
    assert (apart.count, apart.perimeter_px, apart.area_mean_px) == (0, 0, None)


@pytest.mark.parametrize("radius", [10, 30, 90])
def test_perimeter_of_a_disc(radius):
    y, x = np.ogrid[:200, :200]
    disc = np.hypot(y - 99.3, x - 99.8) < radius
    assert statistics(disc).perimeter_px == pytest.approx(2 * np.pi * radius, rel=0.01)


def test_perimeter_of_turned_squares_is_unbiased():
    y, x = np.ogrid[-99.7:100, -99.6:100]
    ratios = []
    for angle in np.radians(np.arange(0, 90, 3)):
        u, v = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
        ratios.append(statistics((abs(u) < 60) & (abs(v) < 60)).perimeter_px / 480)
    assert ratios == pytest.approx(np.ones(30), abs=0.06)
    assert np.mean(ratios) == pytest.approx(1, abs=0.005)


def test_frame_and_excluded_edges_are_not_perimeter():
    metal = cv2.circle(np.ones((50, 50), np.uint8), (25, 25), 10, 0, -1) > 0
    assert statistics(np.ones((50, 50), bool)).perimeter_px == 0
    assert statistics(metal, metal).perimeter_px == 0
    assert statistics(metal).perimeter_px > 60
