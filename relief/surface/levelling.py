"""Removes the mean, the tilt or a polynomial form from a height map."""

import numpy as np
from numpy.polynomial.legendre import legvander

BLOCK_POINTS = 32_768  # a few working arrays of this size fit in a core's cache


def row_blocks(shape: tuple[int, ...]) -> list[slice]:
    """Runs of rows, each small enough to be worked on without going to main memory."""
    rows = max(1, BLOCK_POINTS // shape[1])
    return [slice(start, start + rows) for start in range(0, shape[0], rows)]


def level(z_um: np.ndarray, degree: int) -> np.ndarray:
    """The map less its least-squares polynomial of total `degree`, as a new float32 array.

    NaN marks a missing point, and stays. The fit and the subtraction are in float64, so a large
    offset costs no precision. Each term is f(y)·g(x), so no points-by-terms matrix is needed.
    """
    missing = np.isnan(z_um)
    basis_y, basis_x = (_basis(~missing.all(axis=axis), degree) for axis in (1, 0))
    form_by_row = basis_y @ _fit(z_um, missing, basis_y, basis_x)
    levelled = np.empty(z_um.shape, np.float32)
    for rows in row_blocks(z_um.shape):
        form = form_by_row[rows] @ basis_x.T
        levelled[rows] = np.subtract(z_um[rows], form, out=form)
    return levelled


def _basis(occupied: np.ndarray, degree: int) -> np.ndarray:
    """Legendre polynomials over the measured span alone, which keeps the fit well conditioned."""
    span = np.flatnonzero(occupied)[[0, -1]]
    return legvander(np.interp(np.arange(occupied.size), span, (-1, 1)), degree)


def _fit(z_um: np.ndarray, missing: np.ndarray, basis_y: np.ndarray, basis_x: np.ndarray) -> np.ndarray:
    """Coefficient [i, j] belongs to term i in y times term j in x."""
    terms = basis_x.shape[1]
    pairs_y, pairs_x = ((b[:, :, None] * b[:, None, :]).reshape(len(b), -1) for b in (basis_y, basis_x))
    row_moments = np.empty((len(z_um), terms))
    row_pairs = np.tile(pairs_x.sum(axis=0), (len(z_um), 1))
    for rows in row_blocks(z_um.shape):
        block, gaps = z_um[rows].astype(np.float64), missing[rows]
        if gaps.any():
            block[gaps] = 0
            row_pairs[rows] = (~gaps).astype(np.float64) @ pairs_x
        row_moments[rows] = block @ basis_x
    products = (pairs_y.T @ row_pairs).reshape((terms,) * 4)
    i, j = np.nonzero(np.add.outer(np.arange(terms), np.arange(terms)) < terms)
    normal = products[i[:, None], i, j[:, None], j]
    coefficients = np.zeros((terms, terms))
    coefficients[i, j] = np.linalg.lstsq(normal, (basis_y.T @ row_moments)[i, j])[0]
    return coefficients
