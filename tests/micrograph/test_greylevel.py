import numpy as np
import pytest

from relief.micrograph.features.greylevel import grey_dimension


def brownian_surface(hurst, size=512):
    rng = np.random.default_rng(1)
    frequency = np.hypot(*np.meshgrid(np.fft.rfftfreq(size), np.fft.fftfreq(size)))
    frequency[0, 0] = np.inf
    heights = np.fft.irfft2(np.fft.rfft2(rng.normal(size=(size, size))) * frequency ** -(hurst + 1))
    return np.round(255 * (heights - heights.min()) / np.ptp(heights)).astype(np.uint8)


@pytest.mark.parametrize(("slope", "tolerance"), [(0, 1e-6), (1, 1e-6), (0.3, 0.01)])
def test_plane(slope, tolerance):
    y, x = np.mgrid[:100, :120]
    plane = np.round(20 + slope * (x + y)).astype(np.uint8)
    assert grey_dimension(plane, None) == pytest.approx(2, abs=tolerance)


def test_rises_with_the_dimension_of_brownian_surfaces():
    found = [grey_dimension(brownian_surface(hurst), None) for hurst in (0.9, 0.7, 0.5, 0.3, 0.1)]
    assert np.all(np.diff([2, *found, 3]) > 0)


def test_agrees_with_triangles_measured_one_by_one():
    grey = brownian_surface(0.3)[:33, :65]
    sides, areas = (4, 8, 16, 32), []
    for side in sides:
        area = 0
        for y, x in np.argwhere(np.ones((32 // side, 64 // side))) * side:
            ring = [(y, x), (y, x + side), (y + side, x + side), (y + side, x)]
            spokes = np.array([(*at, grey[at]) for at in ring], float)
            spokes -= spokes.mean(axis=0)
            area += np.linalg.norm(np.cross(spokes, np.roll(spokes, 1, axis=0)), axis=1).sum() / 2
        areas.append(area)
    expected = 2 - np.polyfit(np.log(sides), np.log(areas), 1)[0]
    assert grey_dimension(grey, None) == pytest.approx(expected, abs=1e-5)


def test_excluded_pixels_have_no_effect():
    grey = brownian_surface(0.5)
    inspected = np.ones(grey.shape, bool)
    inspected[100:300, 150:333] = False
    assert grey_dimension(grey * inspected, inspected) == grey_dimension(grey, inspected)
    assert grey_dimension(np.uint8(200) * inspected, inspected) == pytest.approx(2)


def test_too_little_to_measure():
    assert grey_dimension(np.zeros((8, 500), np.uint8), None) is None
    assert grey_dimension(np.zeros((64, 64), np.uint8), np.zeros((64, 64), bool)) is None
