import numpy as np
import pytest

from relief.errors import DataError
from relief.surface.filters import find_spikes, gaussian_highpass, gaussian_lowpass


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize(("cutoff", "wavelength"), [(10, 10), (10, 20), (10, 5), (2, 2)])
def test_transmission_is_the_standards_in_both_directions_of_oblong_pixels(axis, cutoff, wavelength):
    z = np.cos(2 * np.pi * np.indices((201, 401))[axis] * (0.5, 0.2)[axis] / wavelength)
    passed, middle = 0.5 ** ((cutoff / wavelength) ** 2), np.s_[50:150, 100:300]
    assert np.abs(gaussian_lowpass(z, 0.2, 0.5, cutoff) - passed * z)[middle].max() < 0.003
    assert np.abs(gaussian_highpass(z, 0.2, 0.5, cutoff) - (1 - passed) * z)[middle].max() < 0.003


def test_edges_and_holes_do_not_pull_the_mean_surface():
    z = np.full((40, 50), 7.0)
    z[5:30, 10:35] = np.nan
    np.testing.assert_allclose(gaussian_lowpass(z, 1, 1, 8), z, rtol=1e-6)


@pytest.mark.parametrize(("cutoff", "cause"), [(5, "too short"), (60, "longer than")])
def test_a_cutoff_that_the_map_cannot_support_is_refused(cutoff, cause):
    with pytest.raises(DataError, match=cause):
        gaussian_lowpass(np.zeros((40, 50)), 1, 2, cutoff)


def test_specks_are_spikes_but_ridges_steps_and_noise_are_not():
    z = np.random.default_rng(1).normal(0, 0.01, (100, 120))
    z[50, 10:60] += 1
    z[:, 90:] += 1
    z[70:80, 20:30] = np.nan
    specks = np.zeros(z.shape, bool)
    specks[0, 0] = specks[69, 25] = specks[20:22, 40:42] = True
    z[specks] -= 2
    assert np.array_equal(find_spikes(z), specks)


def test_a_rough_patch_on_polished_metal_is_kept():
    rng = np.random.default_rng(2)
    z = rng.normal(0, 0.002, (200, 200))
    z[50:100, 50:100] = rng.normal(0, 0.3, (50, 50))
    assert find_spikes(z).sum() < 0.01 * 50 * 50
