import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relief.micrograph.features import grid
from relief.micrograph.features.grid import grid_saturation


def test_cut_cells_count_by_their_share():
    relief = np.zeros((5, 5), bool)
    relief[0, 0] = relief[4, 4] = True
    assert grid_saturation(relief, None, 1) == 2 / 25
    assert grid_saturation(relief, None, 2) == (4 + 1) / 25
    assert grid_saturation(relief, None, 3) == (9 + 4) / 25
    assert grid_saturation(relief, None, 1000) == 1


def test_nothing_inspected_has_no_saturation():
    nothing = np.zeros((5, 5), bool)
    assert grid_saturation(nothing, nothing, 2) is None
    assert grid_saturation(nothing, None, 2) == 0


@given(st.integers(1, 40), st.integers(1, 40), st.integers(1, 12), st.booleans(), st.sampled_from([3, 10**6]))
def test_agrees_with_marking_cells_one_by_one(height, width, cell, whole, band):
    rng = np.random.default_rng([height, width])
    inspected = (rng.random((height, width)) < 0.7) | whole
    inspected[0, 0] = True
    relief = (rng.random((height, width)) < 0.05) & inspected
    cells = [np.s_[y : y + cell, x : x + cell] for y in range(0, height, cell) for x in range(0, width, cell)]
    expected = sum(inspected[at].sum() for at in cells if relief[at].any()) / inspected.sum()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(grid, "BAND_CELLS", band)
        assert grid_saturation(relief, None if whole else inspected, cell) == expected
