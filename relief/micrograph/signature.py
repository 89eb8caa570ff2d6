"""Tells from a few kilobytes whether two pictures are one photograph, or show one field."""

import hashlib
import math
import zlib
from base64 import b64decode, b64encode
from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from relief.micrograph.records import Grey, Signature
from relief.micrograph.scaling import reduce

SIDE = 64  # of the thumbnail
BLOCK_PX, BLOCKS = 8, 16  # JPEG's blocks, and how many a side are sampled
UNITS = 8  # to a grey level, in the stored coefficients
FEWEST_BLOCKS = 64  # with fewer that are neither flat nor clipped, only equal pixels prove a copy
ROUNDING = 1.0  # of a coefficient, from rounding the pixels; a camera's noise moves it by more
MOST_STRAYS = 0.01  # of the coefficients
THUMBNAIL_SLACK = 4  # grey levels
SHARPEST = 2.5  # deviations; a stronger mark counts no more, so that two single spots do not match

_WAVE = np.cos(np.pi * (np.arange(BLOCK_PX) + 0.5) / BLOCK_PX) * math.sqrt(2)
# The three lowest terms of JPEG's cosine transform.
_TERMS = np.stack(np.broadcast_arrays(1.0, _WAVE[None, :], _WAVE[:, None])) / BLOCK_PX


def sign(grey: Grey, steps: Sequence[int] = (0, 0, 0)) -> Signature:
    """`steps` are those to which a JPEG file rounds its three lowest terms."""
    rows, columns = (
        np.linspace(0, side // BLOCK_PX - 1, min(BLOCKS, side // BLOCK_PX)).astype(int) * BLOCK_PX
        for side in grey.shape
    )
    every = np.lib.stride_tricks.sliding_window_view(grey, (BLOCK_PX, BLOCK_PX))
    blocks = every[rows[:, None], columns].reshape(-1, BLOCK_PX, BLOCK_PX)
    terms = np.rint(UNITS * np.tensordot(blocks, _TERMS, ((1, 2), (1, 2)))).astype("<i2")
    terms[(blocks.min(axis=(1, 2)) == 0) | (blocks.max(axis=(1, 2)) == 255)] = 0
    halvings = max(int(math.log2(min(grey.shape) / SIDE)) - 1, 0)
    small = cv2.resize(reduce(grey, 2**halvings), (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    # A quick checksum of all the pixels, with a strong one of the samples.
    checksum = zlib.crc32(np.ascontiguousarray(grey).data)
    digest = f"{checksum:x} {hashlib.sha256(small.tobytes() + terms.tobytes()).hexdigest()[:24]}"
    thumbnail, sampled = (b64encode(array.tobytes()).decode() for array in (small, terms))
    return Signature(f"{grey.shape} {digest}", thumbnail, sampled, tuple(steps))


def thumbnail_of(signature: Signature) -> Grey:
    """The picture at `SIDE` pixels a side."""
    return np.frombuffer(b64decode(signature.thumbnail), np.uint8).reshape(SIDE, SIDE)


def is_same_photograph(one: Signature, other: Signature) -> bool:
    """Saving moves a term by at most half of JPEG's step. New camera noise moves some terms further."""
    if one.pixels == other.pixels:
        return True
    a, b = (np.frombuffer(b64decode(s.terms), "<i2").reshape(-1, 3) / UNITS for s in (one, other))
    if a.shape != b.shape:
        return False
    usable = (a[:, 0] > 0) & (b[:, 0] > 0) & (a[:, 1:].any(axis=1) | b[:, 1:].any(axis=1))
    if usable.sum() < FEWEST_BLOCKS:
        return False
    strays = np.abs(a - b)[usable] > np.maximum(one.steps, other.steps) / 2 + ROUNDING
    apart = cv2.absdiff(thumbnail_of(one), thumbnail_of(other)).max()
    return bool(strays.mean() <= MOST_STRAYS and apart <= THUMBNAIL_SLACK)


def pattern(signature: Signature, scale: float = 1.0, turn_deg: float = 0.0) -> NDArray:
    """The spectrum of the picture's fine pattern, reduced by `scale` and turned, for `likeness`."""
    side = round(SIDE / scale)
    small = cv2.resize(thumbnail_of(signature).astype(np.float32), (side, side), interpolation=cv2.INTER_AREA)
    detail = small - cv2.GaussianBlur(small, (0, 0), 1.2)
    detail /= np.sqrt(cv2.GaussianBlur(detail * detail, (0, 0), 2) + np.mean(detail * detail) / 4 + 1e-6)
    move = cv2.getRotationMatrix2D((side / 2, side / 2), turn_deg, 1)
    return np.asarray(cv2.dft(cv2.warpAffine(detail.clip(-SHARPEST, SHARPEST), move, (SIDE, SIDE))))


def likeness(one: NDArray, other: NDArray) -> float:
    """The correlation of two patterns at the best shift, in deviations of that at all shifts."""
    surface = cv2.idft(cv2.mulSpectrums(one, other, 0, conjB=True), flags=cv2.DFT_REAL_OUTPUT)
    return float(surface.max() / (surface.std() or 1.0))
