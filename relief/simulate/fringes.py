"""A small white-light scan of a known bump."""

import numpy as np

from relief.simulate.noise import Seed, stream

FRAMES, ROWS, COLUMNS = 64, 48, 64
STEP_NM, WAVELENGTH_NM, PIXEL_SIZE_UM = 70, 580, 1
BASE_UM, BUMP_UM, BUMP_RADIUS_UM = 1.8, 0.8, 14  # every pixel's fringes fade out within the scan
COHERENCE_UM = 0.45  # the deviation of the fringes' envelope, as of a white LED
MEAN_GREY, FRINGE_GREY, NOISE_GREY = 128, 90, 2.7  # noise is 3 % of the fringe amplitude
FORMULA = (
    f"z = {BASE_UM} + {BUMP_UM} * exp(-((x - {COLUMNS // 2})^2 + (y - {ROWS // 2})^2) / {BUMP_RADIUS_UM}^2)"
)


def make_stack(seed: Seed) -> np.ndarray:
    """Grey frames (frame, row, column) of the surface in `FORMULA`, the scan rising from zero."""
    y, x = np.indices((ROWS, COLUMNS))
    from_centre_um = PIXEL_SIZE_UM * np.hypot(x - COLUMNS // 2, y - ROWS // 2)
    z_um = BASE_UM + BUMP_UM * np.exp(-((from_centre_um / BUMP_RADIUS_UM) ** 2))
    off_focus_um = np.arange(FRAMES)[:, None, None] * STEP_NM / 1000 - z_um
    envelope = np.exp(-((off_focus_um / COHERENCE_UM) ** 2) / 2)
    fringes = FRINGE_GREY * envelope * np.cos(4 * np.pi * off_focus_um * 1000 / WAVELENGTH_NM)
    noise = stream(seed, 0).normal(0, NOISE_GREY, fringes.shape)
    return np.rint(MEAN_GREY + fringes + noise).clip(0, 255).astype(np.uint8)
