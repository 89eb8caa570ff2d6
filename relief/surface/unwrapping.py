"""Phase unwrapping around missing points."""

import warnings

import numpy as np

from relief.surface.fringes import wrap


def unwrap(phase: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """Continuous phase on each connected patch of `valid`. The patches' offsets are arbitrary."""
    from skimage.restoration import unwrap_phase

    # The library ranks the border's pixels at random; a masked frame keeps results the same each time.
    framed = np.ma.masked_array(
        np.pad(wrap(np.where(valid, phase, 0.0)), 1), np.pad(~valid, 1, constant_values=True)
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return np.ma.filled(unwrap_phase(framed), 0.0)[1:-1, 1:-1]


def torn(phase: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """The pixels beside a jump of more than π that unwrapping could not remove."""
    tears = np.zeros_like(valid)
    for values, known, marks in ((phase, valid, tears), (phase.T, valid.T, tears.T)):
        jump = (np.abs(np.diff(values, axis=0)) > np.pi) & known[1:] & known[:-1]
        marks[1:] |= jump
        marks[:-1] |= jump
    return tears
