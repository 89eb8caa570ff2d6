"""Draws a micrograph's masks as pictures."""

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.io.images.png_out import encode_png
from relief.micrograph.records import Grey, Mask
from relief.micrograph.scaling import reduce

OVERLAY_PX = 400  # the longest side is this or up to twice as much: slip bands stay visible
JPEG_QUALITY = 80
OUTLINE_RGB = (255, 122, 0)
PALE_RGB = (255, 221, 0)
CRACK_RGB = (230, 0, 200)
LEFT_OUT_RGB = (47, 128, 237)
AGREED_RGB, MISSED_RGB, ADDED_RGB = (0, 158, 115), (230, 0, 60), (255, 221, 0)
LEFT_OUT_OPACITY = 0.55
RELIEF_OPACITY = 0.35  # the texture must show through
LEFT_OUT_GREY = 128
_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))


def mask_png(relief: Mask, inspected: Mask | None) -> bytes:
    """Relief is black and clear metal white, as in the micrograph. What was left out is grey."""
    if inspected is None:
        return encode_png(~relief)
    clear = np.greater(inspected, relief).view(np.uint8) * np.uint8(255)
    return encode_png(clear | (~inspected).view(np.uint8) * np.uint8(LEFT_OUT_GREY))


def overlay_jpeg(
    grey: Grey, relief: Mask, inspected: Mask | None, dark: Mask | None = None, crack: Mask | None = None
) -> bytes:
    """A reduced copy of the image, with the relief outlined and what was left out tinted.

    Given `dark`, the relief's dark core and its pale rest get a tint each.
    """
    picture = cv2.cvtColor(_reduce(grey), cv2.COLOR_GRAY2BGR)
    if inspected is not None:
        _tint(picture, _reduce_mask(~inspected), LEFT_OUT_RGB, LEFT_OUT_OPACITY)
    inside = _reduce_mask(relief)
    if dark is not None:
        core = inside & _reduce_mask(dark)
        _tint(picture, core, OUTLINE_RGB, RELIEF_OPACITY)
        _tint(picture, inside - core, PALE_RGB, RELIEF_OPACITY)
    cv2.copyTo(_filled(picture, OUTLINE_RGB), cv2.dilate(inside, _CROSS) - inside, picture)
    if crack is not None:
        # A crack is thinner than a reduced pixel, and JPEG would wash the colour out of so fine a line.
        line = cv2.dilate(_reduce_mask(crack, above=0), _CROSS)
        cv2.copyTo(_filled(picture, CRACK_RGB), line, picture)
    return cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])[1].tobytes()


def differences_jpeg(grey: Grey, ours: Mask, theirs: Mask, judged: Mask, inspected: Mask) -> bytes:
    """A reduced copy of the image, tinted where two masks agree and where they differ."""
    picture = cv2.cvtColor(_reduce(grey), cv2.COLOR_GRAY2BGR)
    _tint(picture, _reduce_mask(ours & theirs), AGREED_RGB, RELIEF_OPACITY)
    for part, rgb in (
        (~judged, (255, 255, 255)),
        (judged & ~inspected & ~theirs, LEFT_OUT_RGB),
        (theirs & ~ours, MISSED_RGB),
        (ours & ~theirs, ADDED_RGB),
    ):
        _tint(picture, _reduce_mask(part), rgb, LEFT_OUT_OPACITY)
    return cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])[1].tobytes()


def _tint(picture: NDArray, where: NDArray, rgb: tuple[int, int, int], opacity: float) -> None:
    cv2.copyTo(cv2.addWeighted(picture, 1 - opacity, _filled(picture, rgb), opacity, 0), where, picture)


def _filled(like: NDArray, rgb: tuple[int, int, int]) -> NDArray:
    return cv2.rectangle(np.empty_like(like), (0, 0), like.shape[1::-1], rgb[::-1], cv2.FILLED)


def _reduce(image: NDArray) -> NDArray:
    """Halving is the one quick way to average, many times faster than any other ratio."""
    while max(image.shape) >= 2 * OVERLAY_PX:
        image = reduce(image, 2)
    return image


def _reduce_mask(mask: Mask, above: int = 127) -> NDArray:
    """1 where the mask's mean, on a scale to 255, is `above` this."""
    return (_reduce(mask.view(np.uint8) * np.uint8(255)) > above).view(np.uint8)
