"""Clusters on a lattice whose cells turn to relief in random order."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components


class Lattice:
    """`side` by `side` cells with 3, 4 or 6 neighbours. Opposite edges join, so no cluster is cut short."""

    def __init__(self, neighbours: int, side: int, rng: np.random.Generator) -> None:
        self.cells = side * side
        # A cell is named by its turn, so the first n names are the relief.
        turn = rng.permutation(self.cells).astype(np.int32).reshape(side, side)
        below = np.roll(turn, -1, 0)
        # Triangles have every other vertical link of a square grid; hexagons add one diagonal.
        linked = np.indices(turn.shape).sum(0) % 2 == 0 if neighbours == 3 else np.ones(turn.shape, bool)
        pairs = [(turn, np.roll(turn, -1, 1)), (turn[linked], below[linked])]
        if neighbours == 6:
            pairs.append((turn, np.roll(below, -1, 1)))
        self._links = np.concatenate([np.stack([a.ravel(), b.ravel()]) for a, b in pairs], axis=1)
        self._closed_at = self._links.max(0)

    def masses(self, turned: int) -> NDArray[np.intp]:
        """The cells in each cluster, once `turned` cells are relief."""
        first, second = self._links[:, self._closed_at < turned]
        graph = coo_array((np.ones(first.size, bool), (first, second)), shape=(turned, turned))
        return np.bincount(connected_components(graph, directed=False)[1])
