"""Reads a picture as a mask: black, white, and grey for what is not judged."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.errors import InputError
from relief.io.images.picture import Picture
from relief.messages import about

MOST_LABEL = 2  # segmenting programs write their two classes as 0 and 1, or as 1 and 2
BLACK, WHITE = 50, 205  # the greys of paint programs lie between
RINGING = 16  # levels by which JPEG moves most pixels of a mask
LEAST_PURE = 0.75  # share of a mask at its three tones; the rest are fringes
SURELY_PURE = 0.9
LEAST_EXACT = 0.3  # share of the black, and of the white, that JPEG leaves as it was
SAMPLE_STEP = 5
_PATCH = np.ones((3, 3), np.uint8)


class Tones(NamedTuple):
    """Where a mask is black, and where it is either black or white."""

    black: NDArray[np.bool_]
    judged: NDArray[np.bool_]

    def relief(self, white_relief: bool) -> NDArray[np.bool_]:
        return self.judged & (self.black != white_relief)


def mask_tones(picture: Picture) -> Tones | None:
    """The tones of a mask, or None if the picture is none. What is transparent is not judged."""
    grey = _full_range(picture)
    counts = cv2.calcHist([grey], [0], None, [256], [0, 256]).ravel()
    middle = BLACK + 1 + int(counts[BLACK + 1 : WHITE].argmax())
    tones = (0, middle, 255)
    is_pure = np.abs(np.arange(256)[:, None] - tones).min(axis=1) <= RINGING
    if counts[is_pure].sum() < LEAST_PURE * grey.size:
        return None
    is_grey = (grey > BLACK) & (grey < WHITE)
    if np.count_nonzero(counts) > len(tones):
        # Thin grey is then the fringe of an edge, and belongs to the nearer side.
        is_grey = cv2.morphologyEx(is_grey.view(np.uint8), cv2.MORPH_OPEN, _PATCH).view(bool)
        # Painted grey is flat, where a photograph has noise.
        if is_grey.mean() > 1 - LEAST_PURE and counts[middle] < np.count_nonzero(is_grey) / 2:
            return None
    judged = ~is_grey if picture.transparent is None else ~(is_grey | picture.transparent)
    return Tones((grey < 128) & judged, judged)


def tones_for(mask: Picture, called: str, picture: Picture, name: str) -> Tones:
    """The tones of the mask of a picture. Raises InputError, with their names, if it cannot be that."""
    if mask.grey.shape != picture.grey.shape:
        sizes = ["{1} × {0}".format(*one.grey.shape) for one in (mask, picture)]
        cause = f"this mask is {sizes[0]} pixels, but its picture {name} is {sizes[1]}."
        raise InputError(about(called, f"{cause} Save the mask at the size of the picture."))
    if mask.colour is not None or (tones := mask_tones(mask)) is None:
        advice = "Paint relief black, metal white, and what is not judged in one grey."
        raise InputError(
            about(called, f"this is not a mask: it has colours or many shades of grey. {advice}")
        )
    return tones


def black_share(picture: Picture) -> float | None:
    """The black share of a mask's judged area. None for a picture that is not surely a mask."""
    if not (is_drawn(picture) and (tones := mask_tones(picture)) and tones.judged.any()):
        return None
    return int(np.count_nonzero(tones.black)) / int(np.count_nonzero(tones.judged))


def is_drawn(picture: Picture) -> bool:
    """Whether a picture is surely a mask. An overexposed photograph is white too, but nowhere quite black."""
    sample = _full_range(picture, SAMPLE_STEP)
    counts = np.bincount(sample.ravel(), minlength=256)
    if np.count_nonzero(counts) <= 3 and counts[0] + counts[255]:
        return int(np.count_nonzero(cv2.calcHist([_full_range(picture)], [0], None, [256], [0, 256]))) <= 3
    middle = BLACK + 1 + int(counts[BLACK + 1 : WHITE].argmax())
    black, white = counts[: BLACK + 1].sum(), counts[WHITE:].sum()
    is_exact = counts[:2].sum() > LEAST_EXACT * black and counts[-2:].sum() > LEAST_EXACT * white
    return bool(
        is_exact and black + white + counts[middle - 2 : middle + 3].sum() > SURELY_PURE * sample.size
    )


def _full_range(picture: Picture, step: int = 1) -> NDArray[np.uint8]:
    grey = np.ascontiguousarray(picture.grey[::step, ::step])
    shown = grey if picture.transparent is None else grey[~picture.transparent[::step, ::step]]
    low, top = (float(shown.min()), float(shown.max())) if shown.size else (0.0, 0.0)
    if 0 < top <= MOST_LABEL and top - low <= 1 and top.is_integer():
        return np.rint(np.clip(grey.astype(np.float32) - (top - 1), 0, 1) * 255).astype(np.uint8)
    return np.asarray(cv2.convertScaleAbs(grey, alpha=255 / picture.white), np.uint8)
