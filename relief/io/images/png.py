"""PNG, through libpng, which keeps 16-bit colour and checks the pixels' checksums."""

import io
import struct
from typing import BinaryIO

import numpy as np

from relief.io.images.exif import exif_orientation
from relief.io.images.metadata import stated
from relief.io.images.palette import pillow_camera_values
from relief.io.images.picture import Picture, check_size, pages_note, upright, with_alpha_last
from relief.io.images.quiet import silence_codecs
from relief.io.images.scale import aspect_note

_SIGNATURE_BYTES = 8
_CHUNK_FRAME_BYTES = 12  # length, type and checksum


def decode_png(data: bytes, name: str) -> Picture:
    import imagecodecs

    silence_codecs()
    chunks = png_chunks(data)
    width, height = struct.unpack_from(">II", chunks[b"IHDR"])
    check_size(width, height, name)
    samples = imagecodecs.png_decode(data)
    if b"PLTE" in chunks and (values := stated(_camera_values, data)) is not None:
        samples = values
    samples = upright(samples, exif_orientation(bytes(chunks.get(b"eXIf", b""))))
    density = chunks.get(b"pHYs", b"")
    notes = pages_note(_frames(chunks)) + aspect_note(
        int.from_bytes(density[:4]), int.from_bytes(density[4:8])
    )
    return with_alpha_last(samples, name, notes)


def _camera_values(data: bytes) -> np.ndarray | None:
    from PIL.PngImagePlugin import PngImageFile  # libpng gives only the palette's colours

    with PngImageFile(io.BytesIO(data)) as image:
        return pillow_camera_values(image)


def png_size(stream: BinaryIO) -> tuple[int, int]:
    kind, width, height = struct.unpack(">12x4sII", stream.read(24))
    if kind != b"IHDR":
        raise ValueError("no header")
    return width, height


def _frames(chunks: dict[bytes, memoryview]) -> int:
    """An animation's count leaves out the still image unless a frame header comes before it."""
    order = list(chunks)
    still_is_frame = b"fcTL" in order[: order.index(b"IDAT")]
    return int.from_bytes(chunks.get(b"acTL", b"")[:4]) + (not still_is_frame)


def png_chunks(data: bytes) -> dict[bytes, memoryview]:
    """The first chunk of each type. Raises struct.error if the file stops before its end chunk."""
    chunks: dict[bytes, memoryview] = {}
    position = _SIGNATURE_BYTES
    while b"IEND" not in chunks:
        length, kind = struct.unpack_from(">I4s", data, position)
        if not kind.isalpha():
            raise ValueError("not a chunk")
        chunks.setdefault(kind, memoryview(data)[position + 8 : position + 8 + length])
        position += length + _CHUNK_FRAME_BYTES
    return chunks
