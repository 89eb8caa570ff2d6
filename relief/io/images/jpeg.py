"""JPEG, turned as its EXIF orientation says."""

import io
import re
import struct
from itertools import pairwise
from typing import Any, BinaryIO

import numpy as np

from relief.io.images.exif import exif_orientation
from relief.io.images.metadata import pixel_size, stated
from relief.io.images.picture import Picture, check_size, pages_note, to_picture, upright
from relief.io.images.quiet import silence_codecs
from relief.io.images.scale import Size, with_size
from relief.notes import Flag

_END_OF_IMAGE = b"\xff\xd9"
_PICTURE_LIST_TAG = 0xB002
_COMPANION_CLASSES = (1, 5)  # previews and gain maps, in the Multi-Picture Format
# libjpeg's warnings that pixels were lost. Its other warnings concern untidy headers.
_LOST_PIXELS = re.compile(r"premature end|bad \w+ code|instead of RST|progression|extraneous", re.I)
_BLOCK_ROWS = 8
_SEAM = 1.5  # times the usual step between two rows
_TOO_ROUGH = 30  # grey levels; such steps would hide a seam
_LEFT_OVER = re.compile(r"(\d+) extraneous bytes before marker 0xd9")
_RESTART = re.compile(rb"(\xff[\xd0-\xd7])")
_UNDECODED = 128  # the grey of blocks that the stream does not reach
_FILLER = b"\xaa" * 8


def decode_jpeg(data: bytes, name: str) -> Picture:
    stream = io.BytesIO(data)
    with _open(stream) as image:
        check_size(image.width, image.height, name)
        # An interrupted copy can end in zeros, which would decode as picture.
        end = data.index(_END_OF_IMAGE, stream.tell())
        start = stream.tell()
        try:
            samples, spare_bytes = _strict_samples(data, image.mode, end)
        except ValueError:
            samples, spare_bytes = _padded_samples(data, image.mode, start, end), 0
        # The decoder may report the padding of earlier markers only at the end.
        if spare_bytes and stated(_padded_samples, data, image.mode, start, end) is not None:
            spare_bytes = 0
        if samples is None or image.mode == "CMYK":
            samples = np.asarray(image if image.mode in ("L", "RGB") else image.convert("RGB"))
        exif, width = image.info.get("exif"), image.width
        notes = pages_note(stated(_picture_count, image.info.get("mp")) or 1)
    if spare_bytes:
        if _may_have_seam(samples):
            raise ValueError("the decoder lost its place")
        notes = (*notes, Flag.SPARE_BYTES.note(f"The file has {spare_bytes} spare bytes after its picture."))
    picture = to_picture(upright(samples, exif_orientation(exif)), name, notes=notes)
    return with_size(picture, stated(_pixel_size, exif, width) if exif else None)


def jpeg_size(stream: BinaryIO) -> tuple[int, int]:
    with _open(stream) as image:
        return image.size


def _open(stream: BinaryIO) -> Any:
    from PIL.JpegImagePlugin import JpegImageFile  # not Image.open, whose size limit is below ours

    silence_codecs()
    return JpegImageFile(stream)


def _strict_samples(data: bytes, mode: str, end: int) -> tuple[np.ndarray | None, int]:
    """The samples, or None if the file is unusual, and the number of bytes that were left over.

    Raises on a damaged stream, which Pillow would paint over.
    """
    import simplejpeg

    if stated(simplejpeg.decode_jpeg_header, data) is None:
        return None, 0
    try:
        samples = simplejpeg.decode_jpeg(data, {"L": "GRAY"}.get(mode, mode), strict=True)
    except ValueError as error:
        if left_over := _LEFT_OVER.search(str(error)):
            count = int(left_over[1])
            return None, count if any(data[end - count : end]) else 0  # zeros are only padding
        if _LOST_PIXELS.search(str(error)):
            raise
        return None, 0
    return samples[..., 0] if mode == "L" else samples, 0


def _padded_samples(data: bytes, mode: str, start: int, end: int) -> np.ndarray:
    """The samples of a stream with zeros before its restart markers. Raises if it has any other fault."""
    import simplejpeg

    parts = _RESTART.split(data[start:end])
    runs, markers = parts[::2], [*parts[1::2], _END_OF_IMAGE]
    if not any(run.endswith(b"\0") and not run.endswith(b"\xff\0") for run in runs[:-1]):
        raise ValueError("damaged, not padded")

    def decoded(runs: list[bytes], strict: bool) -> np.ndarray:
        stream = data[:start] + b"".join(run + marker for run, marker in zip(runs, markers, strict=True))
        samples = simplejpeg.decode_jpeg(stream, {"L": "GRAY"}.get(mode, mode), strict=strict)
        return samples[..., 0] if mode == "L" else samples

    bare = [run.rstrip(b"\0") for run in runs]
    try:
        return decoded([run + b"\0" if run.endswith(b"\xff") else run for run in bare], True)
    except ValueError as error:
        if "premature end" not in str(error).lower():
            raise
    # A run's own last byte can be zero too. Then no run may need more than that byte, nor be missing.
    samples = decoded(runs, False)
    filled = [run[: len(own) + 2] + _FILLER for run, own in zip(runs, bare, strict=True)]
    in_order = all(marker[1] % 8 in (0, one[1] % 8 + 1) for one, marker in pairwise(markers[:-1]))
    ends_early = (samples[-_BLOCK_ROWS:, -_BLOCK_ROWS:] == _UNDECODED).all()
    if not in_order or ends_early or not np.array_equal(samples, decoded(filled, False)):
        raise ValueError("pixels are missing")
    return samples


def _may_have_seam(samples: np.ndarray) -> bool:
    """Whether the picture may break between two rows of blocks.

    Bytes are also left over when damage makes the decoder finish early, and all below it is then displaced.
    """
    starts = np.arange(_BLOCK_ROWS, len(samples) - 1, _BLOCK_ROWS)
    if not starts.size:
        return False
    rows = [samples[starts + offset].astype(np.int16).reshape(starts.size, -1) for offset in (-2, -1, 0, 1)]
    above, across, below = (np.abs(one - other).mean(axis=1) for one, other in pairwise(rows))
    usual = np.maximum(np.maximum(above, below), np.median(across))
    return bool(np.median(across) > _TOO_ROUGH or np.any(across > _SEAM * usual + 0.5))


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
