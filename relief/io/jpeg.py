"""JPEG, turned as its EXIF orientation says."""

import io
import re
import struct
from typing import Any, BinaryIO

import numpy as np

from relief.io.exif import exif_orientation
from relief.io.metadata import pixel_size, stated
from relief.io.picture import Picture, check_size, pages_note, to_picture, upright
from relief.io.quiet import silence_codecs
from relief.io.scale import Size, with_size

_END_OF_IMAGE = b"\xff\xd9"
_PICTURE_LIST_TAG = 0xB002
_COMPANION_CLASSES = (1, 5)  # previews and gain maps, in the Multi-Picture Format
# libjpeg's warnings that pixels were lost. Its other warnings concern untidy headers.
_LOST_PIXELS = re.compile(r"premature end|bad \w+ code|instead of RST|progression|extraneous", re.I)
_LEFT_OVER = re.compile(r"(\d+) extraneous bytes before marker 0xd9")


def decode_jpeg(data: bytes, name: str) -> Picture:
    stream = io.BytesIO(data)
    with _open(stream) as image:
        check_size(image.width, image.height, name)
        # An interrupted copy can end in zeros, which would decode as picture.
        end = data.index(_END_OF_IMAGE, stream.tell())
        samples = _strict_samples(data, image.mode, end)
        if samples is None or image.mode == "CMYK":
            samples = np.asarray(image if image.mode in ("L", "RGB") else image.convert("RGB"))
        exif, width = image.info.get("exif"), image.width
        notes = pages_note(stated(_picture_count, image.info.get("mp")) or 1)
    picture = to_picture(upright(samples, exif_orientation(exif)), name, notes=notes)
    return with_size(picture, stated(_pixel_size, exif, width) if exif else None)


def jpeg_size(stream: BinaryIO) -> tuple[int, int]:
    with _open(stream) as image:
        return image.size


def _open(stream: BinaryIO) -> Any:
    from PIL.JpegImagePlugin import JpegImageFile  # not Image.open, whose size limit is below ours

    silence_codecs()
    return JpegImageFile(stream)


def _strict_samples(data: bytes, mode: str, end: int) -> np.ndarray | None:
    """Raise on a damaged stream, which Pillow would paint over. None if the file is only unusual."""
    import simplejpeg

    if stated(simplejpeg.decode_jpeg_header, data) is None:
        return None
    try:
        samples = simplejpeg.decode_jpeg(data, {"L": "GRAY"}.get(mode, mode), strict=True)
    except ValueError as error:
        left_over = _LEFT_OVER.search(str(error))
        # Some cameras pad the stream with zeros; anything else means that the decoder lost its place.
        padded = left_over and not any(data[end - int(left_over[1]) : end])
        if _LOST_PIXELS.search(str(error)) and not padded:
            raise
        return None
    return samples[..., 0] if mode == "L" else samples


def _picture_count(block: bytes) -> int:
    from PIL.Image import Exif

    directory = Exif()
    directory.load(block)
    entries = struct.iter_unpack(
        ">I12x" if block.startswith(b"MM") else "<I12x", directory[_PICTURE_LIST_TAG]
    )
    return sum((attributes >> 16) & 0xFF not in _COMPANION_CLASSES for (attributes,) in entries)


def _pixel_size(exif: bytes, width: int) -> Size | None:
    import tifffile

    with tifffile.TiffFile(io.BytesIO(exif.removeprefix(b"Exif\0\0"))) as file:
        page = file.pages.first
        # Editors keep the EXIF block when they resize, and its calibration is then wrong.
        if (page.imagewidth or page.tags.valueof("ExifTag", {}).get("PixelXDimension", width)) != width:
            return None
        page.imagewidth = width
        return pixel_size(file, page)
