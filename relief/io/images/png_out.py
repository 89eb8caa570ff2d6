"""Writes masks as PNG. The general encoders take several times as long, which shows in a large batch."""

import struct
import zlib

import imagecodecs
import numpy as np
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"


def encode_png(picture: NDArray[np.bool_] | NDArray[np.uint8]) -> bytes:
    """One bit a pixel for booleans, with True white; otherwise 8-bit grey."""
    height, width = picture.shape
    rows, bits = (np.packbits(picture, axis=1), 1) if picture.dtype == np.bool_ else (picture, 8)
    lines = np.zeros((height, 1 + rows.shape[1]), np.uint8)  # each starts with its filter type: none
    lines[:, 1:] = rows
    header = struct.pack(">IIB4x", width, height, bits)
    data = bytes(imagecodecs.zlibng_encode(lines.tobytes(), level=1))
    return b"".join((_SIGNATURE, _chunk(b"IHDR", header), _chunk(b"IDAT", data), _chunk(b"IEND", b"")))


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(data, zlib.crc32(kind)))
