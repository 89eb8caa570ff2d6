"""BMP. The usual micrograph, uncompressed and of 8 or 24 bits, is read directly; Pillow reads most others."""

import io
import struct
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from relief.io.images.palette import camera_values, pillow_camera_values
from relief.io.images.picture import BAND_ROWS, Picture, check_size, to_picture
from relief.io.images.scale import aspect_note
from relief.io.unfinished import check_copied, unfinished

_FILE_HEADER_BYTES = 14
# Pixel offset, header size, width, height, bits, compression, palette entries.
_HEADER = struct.Struct("<10xIIii2xHI12xI4x")
_WINDOWS_HEADER_SIZES = (40, 52, 56, 108, 124)
_OS2_HEADER_SIZE = 12
_RESOLUTION = struct.Struct("<38xii")
_RUN_LENGTHS, _LONG_RUN = (1, 2), 32  # the compression codes, and more empty rows than a picture ends with
_BIT_FIELDS = 3  # the compression code for channels placed by masks
_ALPHA_MASK_HEADER_SIZE = 56  # shorter headers have no alpha mask


def decode_bmp(data: bytes, name: str) -> Picture:
    picture = _decode(data, name)
    if data[_FILE_HEADER_BYTES] not in _WINDOWS_HEADER_SIZES:
        return picture
    return replace(picture, notes=picture.notes + aspect_note(*_RESOLUTION.unpack_from(data)))


def bmp_size(stream: BinaryIO) -> tuple[int, int]:
    header = stream.read(_HEADER.size)
    layout = "<18xHH" if header[_FILE_HEADER_BYTES] == _OS2_HEADER_SIZE else "<18xii"
    width, height = struct.unpack_from(layout, header)
    return width, abs(height)


def _decode(data: bytes, name: str) -> Picture:
    offset, size, width, height, bits, compression, entries = _HEADER.unpack(
        data[: _HEADER.size].ljust(_HEADER.size, b"\0")
    )
    if size in _WINDOWS_HEADER_SIZES:
        check_size(width, abs(height), name)
        _check_whole(data, offset, width, abs(height), bits, compression, name)
    if size in _WINDOWS_HEADER_SIZES and (bits, compression) == (32, _BIT_FIELDS):
        words = np.frombuffer(data, "<u4", width * abs(height), offset).reshape(-1, width)
        masks = struct.unpack_from("<4I" if size >= _ALPHA_MASK_HEADER_SIZE else "<3I", data, _HEADER.size)
        return _decode_bit_fields(words[::-1] if height > 0 else words, masks, name)
    if (
        size in _WINDOWS_HEADER_SIZES
        and (bits, compression) == (24, 0)
        and offset >= _FILE_HEADER_BYTES + size
    ):
        import cv2

        bgr = _rows(data, offset, width, height, 3).reshape(-1, width, 3)
        rgb = cv2.cvtColor(bgr, cv2.COLOR_BGR2RGB)
        return to_picture(cv2.flip(rgb, 0, rgb) if height > 0 else rgb, name)
    start, entries = _FILE_HEADER_BYTES + size, entries or 256
    if size not in _WINDOWS_HEADER_SIZES or (bits, compression) != (8, 0) or offset < start + 4 * entries:
        return _decode_other(data, name)
    rows = _rows(data, offset, width, height, 1)
    indices = rows[::-1] if height > 0 else rows
    palette = np.frombuffer(data, np.uint8, 4 * entries, start).reshape(-1, 4)[:, 2::-1]
    if entries == 256 and (palette == np.arange(256)[:, None]).all():
        return Picture(indices.copy(), 255)
    if entries == 256 and (palette == palette[:, :1]).all():
        levels = bytearray(indices.tobytes()).translate(palette[:, 0].tobytes())
        return Picture(np.frombuffer(levels, np.uint8).reshape(indices.shape), 255)
    values = camera_values(indices, palette)
    return to_picture(palette[indices] if values is None else values, name)


def _check_whole(
    data: bytes, offset: int, width: int, rows: int, bits: int, compression: int, name: str
) -> None:
    if compression in _RUN_LENGTHS:
        if data.endswith(bytes(2 * _LONG_RUN)):
            raise unfinished(name)
        return
    stride = (width * bits + 31) // 32 * 4
    pixel_bytes = bits // 8 if bits >= 8 and stride % (bits // 8) == 0 else 1
    if bits >= 8 and offset + stride * rows <= len(data):
        check_copied(data, offset, offset + stride * rows, stride // pixel_bytes, pixel_bytes, name)


def _rows(data: bytes, offset: int, width: int, height: int, pixel_bytes: int) -> np.ndarray:
    """The stored rows, without the padding to whole words."""
    stride = (width * pixel_bytes + 3) // 4 * 4
    return np.frombuffer(data, np.uint8, stride * abs(height), offset).reshape(-1, stride)[
        :, : width * pixel_bytes
    ]


def _decode_bit_fields(words: np.ndarray, masks: tuple[int, ...], name: str) -> Picture:
    """Pillow knows only a few of the layouts that the masks allow."""

    def channel(mask: int) -> np.ndarray:
        levels = np.empty(words.shape, np.uint8)
        for top in range(0, len(words), BAND_ROWS):
            levels[top : top + BAND_ROWS] = np.rint((words[top : top + BAND_ROWS] & mask) * (255 / mask))
        return levels

    alpha = channel(masks[3]) if any(masks[3:]) else None
    return to_picture(np.dstack([channel(mask) for mask in masks[:3]]), name, alpha=alpha)


def _decode_other(data: bytes, name: str) -> Picture:
    from PIL.BmpImagePlugin import BmpImageFile

    with BmpImageFile(io.BytesIO(data)) as image:
        check_size(*image.size, name)
        if (values := pillow_camera_values(image)) is not None:
            return to_picture(values, name)
        alpha = np.asarray(image.getchannel("A")) if image.mode == "RGBA" else None
        mode = "L" if image.mode in ("1", "L") else "RGB"
        samples = np.asarray(image if image.mode == mode else image.convert(mode))
    return to_picture(samples, name, alpha=alpha)
