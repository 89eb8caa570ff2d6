"""Reads from an evenly lit image how fine its detail is, and how quiet its clear metal.

A camera with finer pixels than the objective can fill shows the same surface, only larger. Its picture
is reduced until the detail has the usual size, so that D needs no pixel size and does not depend on it.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.levels import METAL
from relief.micrograph.records import Grey, Mask
from relief.micrograph.scaling import reduce

BLOCK_PX = 32
BLOCKS = 48  # of the busiest and of the quietest; more do not change the median
FEWEST_BLOCKS = 3
BAND_BLOCKS = 8
STANDS_OUT = 2.0  # a block tells of detail if its gradients have this many times the energy of noise
ENERGY_SHARE = 0.8  # of the gradients lies below the frequency that measures the detail
USUAL_FREQUENCY = 0.24  # cycles a pixel; NA 0.4 gives about this on pixels of 0.375 µm
LEAST_FACTOR = 1.15  # less is not worth the blur of resampling
MOST_HALVINGS = 2
SMALLEST_SIDE_PX = 128  # a picture is not reduced below this

QUIET_BLOCK_PX = 8  # in the half-size image
QUIET_SHARE = 0.05
QUIET_RANGE = (0.4, 25.0)  # grey levels; the least is what rounding and JPEG leave unseen
NEAR_METAL = (0.85 * METAL, 1.2 * METAL)

_WINDOW = np.outer(*[np.hanning(BLOCK_PX + 2)[1:-1]] * 2).astype(np.float32)
_FREQUENCY = np.hypot(np.fft.fftfreq(BLOCK_PX)[:, None], np.fft.rfftfreq(BLOCK_PX)).ravel()
_ORDER = np.argsort(_FREQUENCY, kind="stable")
# For blocks this small, two matrix products are several times faster than the FFT.
_DOWN = np.fft.fft(np.eye(BLOCK_PX)).astype(np.complex64)
_ACROSS = np.fft.rfft(np.eye(BLOCK_PX)).astype(np.complex64).view(np.float32)


def oversampling(even: Grey, inspected: Mask | None) -> float:
    """The factor by which the picture can be reduced to give its detail the usual size; 1 or more."""
    most, step = min(even.shape) / SMALLEST_SIDE_PX, 1
    factor = _factor(even, inspected)
    # A block holds too little of very coarse detail, so that is read again at half the size.
    while factor > 3 and step < 2**MOST_HALVINGS and 2 * step < most:
        step *= 2
        smaller = None if inspected is None else reduce(inspected.view(np.uint8), step) > 0
        factor = _factor(reduce(even, step), smaller)
    factor = min(step * min(max(factor, 1), 3), most)
    return factor if factor >= LEAST_FACTOR else 1.0


def quiet_level(even: Grey, inspected: Mask | None) -> float:
    """The deviation of the smoothest metal in the picture, in grey levels, with pixel noise halved."""
    means, deviations = _block_statistics(reduce(even, 2), QUIET_BLOCK_PX)
    usable = (means > NEAR_METAL[0]) & (means < NEAR_METAL[1])
    usable &= _whole_blocks(inspected, 2 * QUIET_BLOCK_PX, means.shape)
    if not usable.any():
        return QUIET_RANGE[1]
    return float(np.clip(np.quantile(deviations[usable], QUIET_SHARE), *QUIET_RANGE))


def _factor(even: Grey, inspected: Mask | None) -> float:
    means, deviations = _block_statistics(even, BLOCK_PX)
    rows, columns = np.nonzero(_whole_blocks(inspected, BLOCK_PX, means.shape) & (means > METAL / 4))
    if rows.size < 2 * FEWEST_BLOCKS:
        return 1.0
    order = np.argsort(deviations[rows, columns], kind="stable")
    quiet, busy = order[: min(BLOCKS, order.size // 10 + 1)], order[-min(BLOCKS, order.size // 2) :]
    noise = _gradient_spectra(even, rows[quiet], columns[quiet]).mean(axis=0)
    energy = np.cumsum(_gradient_spectra(even, rows[busy], columns[busy]) - noise, axis=1)
    energy = energy[energy[:, -1] > STANDS_OUT * noise.sum()]
    if len(energy) < FEWEST_BLOCKS:
        return 1.0
    reached = np.argmax(energy >= ENERGY_SHARE * energy[:, -1:], axis=1)
    return USUAL_FREQUENCY / float(np.median(_FREQUENCY[_ORDER][reached]))


def _gradient_spectra(even: Grey, rows: NDArray, columns: NDArray) -> NDArray:
    """The energy of each block's gradients, by rising frequency."""
    every = np.lib.stride_tricks.sliding_window_view(even, (BLOCK_PX, BLOCK_PX))
    blocks = every[rows * BLOCK_PX, columns * BLOCK_PX].astype(np.float32)
    blocks -= blocks.mean(axis=(1, 2), keepdims=True)
    spectra = _DOWN @ ((blocks * _WINDOW) @ _ACROSS).view(np.complex64)
    return np.square(np.abs(spectra).reshape(len(blocks), -1).take(_ORDER, axis=1) * _FREQUENCY[_ORDER])


def _block_statistics(grey: Grey, side: int) -> tuple[NDArray, NDArray]:
    """The mean and the deviation of each whole block."""
    if min(grey.shape) < side:
        return np.empty((0, 0)), np.empty((0, 0))
    rows, columns = (length // side for length in grey.shape)
    means, squares = np.empty((2, rows, columns))
    # Band by band, since a float copy of a large picture would not fit in a worker's memory.
    for top in range(0, rows, BAND_BLOCKS):
        own = slice(top, min(top + BAND_BLOCKS, rows))
        band = grey[side * own.start : side * own.stop, : side * columns].astype(np.float32)
        means[own] = _block_means(band, side)
        squares[own] = _block_means(np.square(band, out=band), side)
    return means, np.sqrt(np.maximum(squares - means**2, 0))


def _block_means(band: NDArray[np.float32], side: int) -> NDArray:
    """A product with ones is the quickest sum. Those down a block's columns are exact in single precision."""
    down = np.ones(side, np.float32) @ band.reshape(-1, side, band.shape[1])
    return (down.reshape(-1, side) @ np.full(side, 1 / side**2)).reshape(len(down), -1)


def _whole_blocks(inspected: Mask | None, side: int, shape: tuple[int, ...]) -> Mask:
    if inspected is None or 0 in shape:
        return np.ones(shape, bool)
    return reduce(inspected.view(np.uint8) * np.uint8(255), side)[: shape[0], : shape[1]] > 250


def resample(image: NDArray, factor: float) -> NDArray:
    """Reduce a picture by `oversampling`."""
    if factor == 1:
        return image
    return cv2.resize(
        image, [round(side / factor) for side in image.shape[::-1]], interpolation=cv2.INTER_AREA
    )
