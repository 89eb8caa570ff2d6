"""BMP. The usual micrograph, 8 bits and uncompressed, is read directly; Pillow reads the rest."""

import io
import struct

import numpy as np

from relief.io.picture import Picture, check_size, to_picture

_FILE_HEADER_BYTES = 14
# Pixel offset, header size, width, height, bits, compression, palette entries.
_HEADER = struct.Struct("<10xIIii2xHI12xI4x")
_WINDOWS_HEADER_SIZES = (40, 52, 56, 108, 124)


def decode_bmp(data: bytes, name: str) -> Picture:
    offset, size, width, height, bits, compression, entries = _HEADER.unpack(
        data[: _HEADER.size].ljust(_HEADER.size, b"\0")
    )
    start, entries = _FILE_HEADER_BYTES + size, entries or 256
    if size not in _WINDOWS_HEADER_SIZES or (bits, compression) != (8, 0) or offset < start + 4 * entries:
        return _decode_other(data, name)
    check_size(width, abs(height), name)
    stride = (width + 3) // 4 * 4
    rows = np.frombuffer(data, np.uint8, stride * abs(height), offset).reshape(-1, stride)
    indices = (rows[::-1] if height > 0 else rows)[:, :width]
    palette = np.frombuffer(data, np.uint8, 4 * entries, start).reshape(-1, 4)[:, 2::-1]
    if entries == 256 and (palette == np.arange(256)[:, None]).all():
        return Picture(indices.copy(), 255)
    if entries == 256 and (palette == palette[:, :1]).all():
        levels = bytearray(indices.tobytes()).translate(palette[:, 0].tobytes())
        return Picture(np.frombuffer(levels, np.uint8).reshape(indices.shape), 255)
    return to_picture(palette.take(indices, axis=0), name)


def _decode_other(data: bytes, name: str) -> Picture:
    from PIL.BmpImagePlugin import BmpImageFile

    with BmpImageFile(io.BytesIO(data)) as image:
        check_size(*image.size, name)
        alpha = np.asarray(image.getchannel("A")) if image.mode == "RGBA" else None
        return to_picture(np.asarray(image.convert("RGB")), name, alpha=alpha)
