import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relief.surface.levelling import level


@given(st.integers(0, 6), st.integers(0, 1000), st.sampled_from([0, 0.3]))
def test_levelling_equals_a_direct_least_squares_fit(degree, seed, gaps):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=rng.integers(12, 30, 2))
    known = rng.random(z.shape) >= gaps
    z[~known] = np.nan
    y, x = (index[known] / 15 - 1 for index in np.indices(z.shape))
    terms = np.stack([x**i * y**j for i in range(degree + 1) for j in range(degree + 1 - i)], axis=1)
    levelled = level(z, degree)
    assert levelled[known] == pytest.approx(z[known] - terms @ np.linalg.lstsq(terms, z[known])[0], abs=1e-5)
    assert np.isnan(levelled[~known]).all()


def test_a_form_on_a_small_measured_patch_is_removed():
    z = np.full((400, 500), np.nan)
    y, x = np.mgrid[:20, :20] / 20
    z[60:80, -20:] = 1000 + x**6 - 3 * x**2 * y**4 + y
    assert np.nanmax(np.abs(level(z, 6))) < 1e-8
