"""Tells a display palette, laid over a camera's grey values, from a palette of the picture's own colours."""

from typing import Any

import numpy as np

ENTRIES = 256
ENDS = 8  # entries at each end, where HiLo and its like mark clipping
LEAST_USED = 8  # with fewer values it is a drawing
ROUNDING = 2  # levels of 255
SMOOTH_SHARE = 0.85  # of the entries; colour cubes jump more often, and fitted palettes nearly always
MOST_STEP = 12  # levels between usual neighbours
LEAST_SPAN = 120  # levels that some channel runs through
TINT_WIDTH = 8  # levels by which the shades of one tint stray from their line
NEAR_BLACK = 40


def camera_values(indices: np.ndarray, palette: np.ndarray) -> np.ndarray | None:
    """The grey values under a display palette of N×3 levels to 255. None if it is to be read as shown."""
    if len(palette) < ENTRIES or (palette == palette[:, :1]).all():
        return None
    used = np.flatnonzero(np.bincount(indices[::2, ::2].ravel()))
    ramp = palette[:: len(palette) // ENTRIES][ENDS:-ENDS].astype(float)
    if used.size <= LEAST_USED or _is_padded(palette, used) or not _is_ramp(ramp):
        return None
    # A ramp that falls to black is inverted, and like the grey one keeps the polarity that it shows.
    luma = ramp @ (0.299, 0.587, 0.114)
    is_inverted = luma[-1] < NEAR_BLACK and np.corrcoef(luma, np.arange(len(luma)))[0, 1] < -0.9
    return (len(palette) - 1 - indices).astype(indices.dtype) if is_inverted else np.array(indices)


def pillow_camera_values(image: Any) -> np.ndarray | None:
    """As `camera_values` for a Pillow image, with opacity as a second channel if it has any."""
    if image.mode != "P":
        return None
    values = camera_values(np.asarray(image), np.reshape(image.getpalette(), (-1, 3)))
    if values is None or not image.has_transparency_data:
        return values
    return np.dstack([values, image.convert("RGBA").getchannel("A")])


def _is_padded(palette: np.ndarray, used: np.ndarray) -> bool:
    """Whether it lists only colours that occur, and then one filler, as a palette made from a picture."""
    rest = palette[used[-1] + 1 :]
    is_filler = len(rest) > ENDS and (rest[ENDS:] == rest[-1]).all() and (palette[used[-1]] != rest[-1]).any()
    return bool(is_filler and used[0] == 0)


def _is_ramp(ramp: np.ndarray) -> bool:
    if np.ptp(ramp, axis=0).max() < LEAST_SPAN:
        return False
    centred = ramp - ramp.mean(axis=0)
    along = np.linalg.svd(centred, full_matrices=False)[2][0]
    is_tint = np.median(np.abs(centred - np.outer(centred @ along, along)).max(axis=1)) <= TINT_WIDTH
    if is_tint:
        # The sorted colours of a tinted picture are smooth too, but their steps follow its histogram.
        return bool(np.abs(ramp - np.linspace(ramp[0], ramp[-1], len(ramp))).max() <= ROUNDING)
    steps, bends = (np.abs(np.diff(ramp, order, axis=0)).max(axis=1) for order in (1, 2))
    return bool(np.median(steps) <= MOST_STEP and np.mean(bends <= ROUNDING) >= SMOOTH_SHARE)
