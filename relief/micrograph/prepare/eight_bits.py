"""Brings an image of any depth and kind of lighting to 8 bits with dark relief."""

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.errors import DataError
from relief.micrograph.levels import histogram
from relief.micrograph.prepare import lighting
from relief.micrograph.records import Grey, Mask

MASK_TONES = {0, 127, 128, 255}  # paint programs have either grey
HEADROOM = 1.1  # above the brightest samples, for noise that the sampling missed
FLAT_FIELD_BLUR_PX = 1.0  # keeps the blank's noise out, and the shadows of dust in
MIN_FLAT_LIGHT = 0.1  # of its brightest part; dividing by less would make noise into relief


def to_grey(image: NDArray, white: float, keep_scale: bool = False) -> Grey:
    """Convert to 8 bits. Unless `keep_scale`, a dim deep image is brightened first, to keep its detail."""
    if image.dtype == np.uint8 and white == 255:
        return image
    top = white if keep_scale else float(np.quantile(lighting.sample(image), 0.999)) * HEADROOM
    return np.asarray(cv2.convertScaleAbs(image, alpha=255 / (min(top, white) or white)), np.uint8)


def flat_field_gain(blank: NDArray) -> NDArray[np.float32]:
    """The factor for each pixel that makes an image of a blank surface even."""
    light = cv2.GaussianBlur(blank.astype(np.float32), (0, 0), FLAT_FIELD_BLUR_PX)
    usual, top = np.quantile(lighting.sample(light), [0.5, 0.999])
    if usual <= MIN_FLAT_LIGHT * top or top <= 0:
        raise DataError("it is mostly black, so it cannot be a flat field. Photograph a blank surface.")
    return np.asarray(float(usual) / np.maximum(light, float(MIN_FLAT_LIGHT * top)), np.float32)


def apply_gain(grey: Grey, gain: NDArray[np.float32]) -> Grey:
    """Correct an image by a flat field."""
    require_same_size(gain, grey, "flat-field image")
    return np.asarray(cv2.multiply(grey, gain, dtype=cv2.CV_8U), np.uint8)


def require_same_size(aid: NDArray, image: NDArray, what: str) -> None:
    """Refuse a flat field or mask that was made for another frame."""
    if aid.shape != image.shape:
        raise DataError(
            f"it has {image.shape[1]}×{image.shape[0]} pixels, but the {what} has "
            f"{aid.shape[1]}×{aid.shape[0]}. Use one of the same size."
        )


def is_two_tone(grey: Grey) -> bool:
    """Whether the image is already a mask: black and white, or all one of them."""
    if len(set(grey[grey.shape[0] // 2].tobytes())) > 2:
        return False
    tones = np.flatnonzero(histogram(grey))
    if tones.size == 1:
        return tones[0] in (0, 255)
    return tones.size == 2 and tones[0] < tones[1] / 2


def unjudged_part(grey: Grey) -> Mask | None:
    """The grey of a mask in black, grey and white, as we write it. None for any other image."""
    if not set(grey[grey.shape[0] // 2].tobytes()) <= MASK_TONES:
        return None
    tones = set(np.flatnonzero(histogram(grey)).tolist())
    return (grey > 0) & (grey < 255) if 255 in tones and tones - {0, 255} and tones <= MASK_TONES else None
