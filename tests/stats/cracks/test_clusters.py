"""The closed forms against the book, and the lattices against exact results of percolation theory."""

import math

import pytest
from pytest import approx

from relief.errors import DataError
from relief.stats.cracks.clusters import compare_clusters


@pytest.mark.parametrize(("z", "merge"), [(3, 0.3538), (4, 0.2976), (6, 0.2530)])
def test_closed_forms(z, merge):
    found = compare_clusters(z, concentrations=[2 / z], side_cells=32)
    (point,) = found.points
    assert found.merge_concentration == approx(merge, abs=5e-5)
    assert point.spacing == approx({3: 1.86, 4: 2.15, 6: 2.63}[z], abs=0.005)  # table 2.3
    assert point.mass == approx(2 / (1 - math.exp(-2)))
    assert point.counts[:3] == approx([share * math.exp(-2) / z for share in (2, 2, 4 / 3)])
    assert any("mean mass" in warning for warning in found.warnings)


@pytest.mark.parametrize(("z", "around_pair", "threshold"), [(3, 4, 0.697), (4, 6, 0.593), (6, 8, 0.5)])
def test_the_lattices(z, around_pair, threshold):
    found = compare_clusters(z, concentrations=[0.2, threshold - 0.07, threshold + 0.07])
    sparse, below, above = found.points
    assert sparse.simulated_counts[0] == approx(0.2 * 0.8**z, rel=0.02)
    assert sparse.simulated_counts[1] == approx(z / 2 * 0.04 * 0.8**around_pair, rel=0.03)
    assert sparse.simulated_mass == approx(sparse.fitted_mass, rel=0.04)
    assert below.simulated_largest_share < 0.1 and above.simulated_largest_share > 0.8
    assert 0.03 < found.simulated_merge_concentration - found.merge_concentration < 0.06


def test_sparse_relief_agrees_and_the_seed_fixes_it():
    first, again, other = (compare_clusters(concentrations=[0.05], side_cells=64, seed=s) for s in (1, 1, 2))
    assert first == again != other and not first.warnings


def test_the_fitted_mass_ends_at_its_pole():
    assert compare_clusters(6, concentrations=[0.4], side_cells=16).points[0].fitted_mass is None


@pytest.mark.parametrize(
    "options",
    [{"neighbours": 5}, {"side_cells": 33}, {"concentrations": [1e-9]}, {"concentrations": [math.nan]}],
)
def test_refusals(options):
    with pytest.raises(DataError):
        compare_clusters(**options)
