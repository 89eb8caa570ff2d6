import numpy as np
import pytest

from relief.surface.parameters import line_averaged_ra, slope_parameters


def test_ra_is_about_each_lines_own_mean_and_leaves_out_stubs():
    z = np.array([[0, 2, 0, 2], [10, 16, np.nan, np.nan], [np.nan, np.nan, np.nan, 5]])
    assert line_averaged_ra(z) == pytest.approx(((1 + 3) / 2, (5 + 7 + 1.5) / 3))


def test_sdr_equals_the_triangles_areas_by_cross_products():
    rng = np.random.default_rng(3)
    z = np.where(rng.random((230, 310)) < 0.1, np.nan, rng.normal(size=(230, 310)))
    y, x = np.indices(z.shape)
    points = np.dstack([0.7 * x, 1.9 * y, z])
    a, b, c, d = points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]
    triangles = [(a, b, c), (a, c, d), (a, b, d), (b, c, d)]
    areas = sum(np.linalg.norm(np.cross(q - p, r - p), axis=2) for p, q, r in triangles) / 4
    expected = 100 * (np.nanmean(areas) / (0.7 * 1.9) - 1)
    assert slope_parameters(z, 0.7, 1.9).Sdr_percent == pytest.approx(expected)


def test_a_very_gentle_slope_keeps_its_area():
    z = np.tile(1e-9 * np.arange(50, dtype=np.float32), (50, 1))
    assert slope_parameters(z, 1, 1).Sdr_percent == pytest.approx(100 * 1e-18 / 2, rel=1e-4, abs=0)
