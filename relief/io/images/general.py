"""WebP, GIF, JPEG 2000 and PGM or PPM: formats without a microscope's metadata."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np

from relief.io.images.exif import exif_orientation
from relief.io.images.palette import pillow_camera_values
from relief.io.images.picture import Picture, check_size, pages_note, to_picture, upright, with_alpha_last
from relief.io.images.quiet import silence_codecs
from relief.io.unfinished import check_copied, unfinished

JPEG_2000_SIGNATURES = (b"\0\0\0\x0cjP  ", b"\xff\x4f\xff\x51")
PNM_SIGNATURES = tuple(b"P%d%c" % (kind, space) for kind in range(1, 7) for space in b" \t\r\n")
_END_OF_CODESTREAM = b"\xff\xd9"
_GIF_END = b"\0;"
_LONG_RUN = 64  # zero bytes; no compressed stream ends with so many


def decode_webp(data: bytes, name: str) -> Picture:
    if data[: 8 + int.from_bytes(data[4:8], "little")].endswith(bytes(_LONG_RUN)):
        raise unfinished(name)
    with _opened(io.BytesIO(data), name) as image:
        return _first_frame(image, name)


def decode_gif(data: bytes, name: str) -> Picture:
    if not data.rstrip(b"\0").endswith(_GIF_END):
        raise unfinished(name)
    with _opened(io.BytesIO(data), name) as image:
        return _first_frame(image, name)


def decode_jpeg_2000(data: bytes, name: str) -> Picture:
    import imagecodecs

    with _opened(io.BytesIO(data), name):  # for the size check; Pillow would drop 16-bit colour to 8
        if _END_OF_CODESTREAM not in data[len(data) // 2 :]:
            raise unfinished(name)
    return with_alpha_last(imagecodecs.jpeg2k_decode(data), name)


def decode_pnm(data: bytes, name: str) -> Picture:
    with _opened(io.BytesIO(data), name) as image:
        start = image.tile[0][2]
        if data[:2] in (b"P5", b"P6"):
            pixel_bytes = (len(data) - start) // (image.width * image.height) or 1
            check_copied(data, start, len(data), image.width, pixel_bytes, name)
        if image.mode.startswith("I"):
            return to_picture(np.asarray(image).astype(np.uint16), name)
        return _first_frame(image, name)


def general_size(stream: BinaryIO) -> tuple[int, int]:
    with _opened(stream, "") as image:
        return image.size


@contextmanager
def _opened(stream: BinaryIO, name: str) -> Iterator[Any]:
    from PIL import Image

    silence_codecs()
    with Image.open(stream, formats=("WEBP", "GIF", "JPEG2000", "PPM")) as image:
        check_size(*image.size, name)
        yield image


def _first_frame(image: Any, name: str) -> Picture:
    is_grey = image.mode in ("1", "L") and not image.has_transparency_data
    mode = "L" if is_grey else "RGBA" if image.has_transparency_data else "RGB"
    if (samples := pillow_camera_values(image)) is None:
        samples = np.asarray(image.convert(mode))
    samples = upright(samples, exif_orientation(image.info.get("exif")))
    return with_alpha_last(samples, name, pages_note(getattr(image, "n_frames", 1)))
