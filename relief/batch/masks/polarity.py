"""Tells whether a mask marks the metal in place of the relief."""

import cv2
import numpy as np

from relief.io.images import Picture
from relief.micrograph.records import Mask

WINDOW_PX = 5
CLEARLY_ROUGHER = 1.2  # two parts of one polished surface differ by less
CLEARLY_BRIGHTER = 1.03
SOLID = 0.7  # of the metal's brightness; relief as dark as this may be smooth
USUAL_SHARE = (0.4, 0.6)  # relief seldom covers more than the upper figure, nor metal less than the lower
LEAST_PIXELS = 30
SAMPLES = 200_000  # enough for a median
LIKELY, CERTAIN = 2, 3


def signs_of_inversion(picture: Picture, relief: Mask, judged: Mask) -> int:
    """From -4 to 4: what is marked is smoother than the rest (counted twice), brighter, and the larger part.

    No one sign is enough, since relief can be bright, solid, or nearly everywhere.
    """
    metal, is_whole = judged & ~relief, judged.mean() > 0.5
    if np.count_nonzero(metal) < LEAST_PIXELS:
        return LIKELY if is_whole else 0  # a blank, read the wrong way
    if np.count_nonzero(relief) < LEAST_PIXELS:
        return -LIKELY if is_whole else 0
    grey = picture.grey.astype(np.float32) / np.float32(picture.white)
    window, step = (WINDOW_PX, WINDOW_PX), max(1, np.count_nonzero(judged) // SAMPLES)
    detail = cv2.blur(np.abs(grey - cv2.blur(grey, window)), window)
    floor = 0.1 / 255  # keeps the ratios finite in a picture without noise
    rough = [float(np.median(detail[part][::step])) + floor for part in (relief, metal)]
    bright = [float(grey[part][::step].mean()) + floor for part in (relief, metal)]
    smoother, brighter = rough[1] / rough[0], bright[0] / bright[1]
    # Noise grows with brightness, so texture must differ both as it is and for its brightness.
    texture = _sign(smoother, CLEARLY_ROUGHER) + _sign(smoother * brighter, CLEARLY_ROUGHER)
    if brighter < SOLID:
        texture = min(texture, 0)
    share = np.count_nonzero(relief) / np.count_nonzero(judged)
    size = int(share > USUAL_SHARE[1]) - int(share < USUAL_SHARE[0]) if is_whole else 0
    return (texture if abs(texture) == 2 else 0) + _sign(brighter, CLEARLY_BRIGHTER) + size


def seem_inverted(signs: list[int]) -> list[int]:
    """The places of the masks to refuse. A doubtful one is judged by the company that it is in."""
    least = LIKELY if sum(signs) >= len(signs) else CERTAIN
    return [at for at, sign in enumerate(signs) if sign >= least]


def _sign(ratio: float, clearly: float) -> int:
    return int(ratio > clearly) - int(ratio < 1 / clearly)
