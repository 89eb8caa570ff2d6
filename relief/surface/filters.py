"""Gaussian filters and spike detection for height maps. NaN marks a missing point."""

import math

import cv2
import numpy as np

from relief.errors import DataError

SIGMA_PER_CUTOFF = math.sqrt(math.log(2) / 2) / math.pi  # half of a wave at the cut-off passes
MIN_CUTOFF_STEPS = 4  # at 4 steps the sampled kernel passes 50.2 % at the cut-off; at 3 steps, 56 %
SPIKE_WINDOW = 5  # the widest median that OpenCV takes of floats
SPIKE_SIGMAS = 6  # normal noise goes this far at one point in 500 million
SPIKE_MAX_POINTS = 4  # anything larger may be an extrusion or a piece of a slip band
SIGMA_PER_MAD = 1.4826  # of a normal distribution
SIGMA_PER_DIFFERENCE = math.sqrt(math.pi) / 2  # of white noise, per mean |difference| of neighbours


def gaussian_lowpass(z_um: np.ndarray, step_x_um: float, step_y_um: float, cutoff_um: float) -> np.ndarray:
    """The mean surface of ISO 16610-61, with the weights renormalised at edges and missing points."""
    _check_cutoff(z_um.shape, step_x_um, step_y_um, cutoff_um)
    return _weighted_mean(z_um, _kernel(cutoff_um / step_x_um), _kernel(cutoff_um / step_y_um), fill=False)


def gaussian_highpass(z_um: np.ndarray, step_x_um: float, step_y_um: float, cutoff_um: float) -> np.ndarray:
    """What the low-pass filter takes away."""
    return z_um - gaussian_lowpass(z_um, step_x_um, step_y_um, cutoff_um)


def find_spikes(levelled_um: np.ndarray) -> np.ndarray:
    """True at specks that stand far from the local median, by both the map's and the local scatter."""
    z_um, box = levelled_um.astype(np.float32), np.ones(SPIKE_WINDOW)
    filled = np.where(np.isnan(z_um), _weighted_mean(z_um, box, box, fill=True), z_um)
    outlying = np.abs(z_um - cv2.medianBlur(filled, SPIKE_WINDOW)) > SPIKE_SIGMAS * _noise_um(z_um)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(outlying.astype(np.uint8))
    spikes = outlying & (stats[:, cv2.CC_STAT_AREA] <= SPIKE_MAX_POINTS)[labels]
    if spikes.any():
        # Relief is far rougher than the polished metal that sets the map's noise, and must stay.
        padded = np.pad(z_um, SPIKE_WINDOW // 2, constant_values=np.nan)
        windows = np.lib.stride_tricks.sliding_window_view(padded, (SPIKE_WINDOW, SPIKE_WINDOW))
        around = windows[spikes].reshape(-1, SPIKE_WINDOW**2)
        median = np.nanmedian(around, axis=1)
        scatter = SIGMA_PER_MAD * np.nanmedian(np.abs(around - median[:, None]), axis=1)
        spikes[np.nonzero(spikes)] = np.abs(z_um[spikes] - median) > SPIKE_SIGMAS * scatter
    return spikes


def _noise_um(z_um: np.ndarray) -> float:
    """From a mean, because the median difference is zero where heights are stored in coarse steps."""
    differences = np.abs(np.concatenate([np.diff(z_um, axis=axis).ravel() for axis in (0, 1)]))
    known = differences[~np.isnan(differences)]
    return SIGMA_PER_DIFFERENCE * float(known.mean()) if known.size else math.inf


def _check_cutoff(shape: tuple[int, ...], step_x_um: float, step_y_um: float, cutoff_um: float) -> None:
    step_um, side_um = max(step_x_um, step_y_um), min(shape[1] * step_x_um, shape[0] * step_y_um)
    if cutoff_um < MIN_CUTOFF_STEPS * step_um:
        raise DataError(
            f"A filter cut-off of {cutoff_um:g} µm is too short for points {step_um:.4g} µm apart. "
            f"Set a cut-off of at least {MIN_CUTOFF_STEPS} point spacings in the recipe, or remove it."
        )
    if cutoff_um > side_um:
        raise DataError(
            f"A filter cut-off of {cutoff_um:g} µm is longer than the map's shorter side, {side_um:.4g} µm. "
            "Set a shorter cut-off in the recipe, or remove it."
        )


def _kernel(cutoff_steps: float) -> np.ndarray:
    """Reaches one cut-off each way, where the weight is below a millionth of its peak."""
    size = 2 * math.ceil(cutoff_steps) + 1
    return cv2.getGaussianKernel(size, SIGMA_PER_CUTOFF * cutoff_steps, cv2.CV_64F)


def _weighted_mean(z_um: np.ndarray, kernel_x: np.ndarray, kernel_y: np.ndarray, fill: bool) -> np.ndarray:
    """Normalised convolution. With `fill`, a missing point gets its neighbours' mean, or else zero."""
    measured = ~np.isnan(z_um)
    total, weight = (
        cv2.sepFilter2D(layer.astype(np.float64), -1, kernel_x, kernel_y, borderType=cv2.BORDER_CONSTANT)
        for layer in (np.where(measured, z_um, 0), measured)
    )
    mean = np.full(z_um.shape, 0 if fill else np.nan, np.float32)
    return np.divide(total, weight, out=mean, where=weight > 0 if fill else measured)
