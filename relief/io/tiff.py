"""TIFF: the first full-size image of the file."""

import io
import math
import struct
from typing import Any

import numpy as np

from relief.errors import InputError
from relief.io.exif import ORIENTATION_TAG
from relief.io.picture import Picture, check_size, pages_note, to_picture, upright
from relief.io.quiet import silence_codecs

# Codes of the TIFF 6.0 specification.
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE, _YCBCR = 0, 1, 2, 3, 6
_PREMULTIPLIED_ALPHA, _PLAIN_ALPHA = 1, 2
_JPEG_COMPRESSIONS = (6, 7)
_PHOTOMETRIC_TAG = 262
_LAYOUT_TAGS = (258, 273, 279, 320, 324, 325, 338, 339)  # depth, strips, palette, tiles, sample kinds


def decode_tiff(data: bytes, name: str) -> Picture:
    import tifffile

    silence_codecs()
    with tifffile.TiffFile(io.BytesIO(data)) as file:
        every: list[Any] = list(file.pages)
        pages = [page for page in every if not page.keyframe.subfiletype & 0b101] or every  # no previews
        page = pages[0].aspage()
        check_size(page.imagewidth, page.imagelength * page.imagedepth, name)
        _check_whole(file, page, data)
        # ImageJ may describe a whole stack in one page's header.
        count = max(len(pages), page.imagedepth, (file.imagej_metadata or {}).get("images", 1))
        return _picture(page, count, name)


def _check_whole(file: Any, page: Any, data: bytes) -> None:
    """Raise where tifffile would only log, and fill what is missing with black or with defaults."""
    (following,) = struct.unpack_from(file.tiff.offsetformat, data, file.pages.next_page_offset)
    (tag_count,) = struct.unpack_from(file.tiff.tagnoformat, data, page.offset)
    segments = list(zip(page.dataoffsets, page.databytecounts, strict=True))
    if following >= len(data) or len(segments) < math.prod(page.chunked):
        raise ValueError("pages or strips are missing")
    if not all(offset and size and offset + size <= len(data) for offset, size in segments):
        raise ValueError("pixels are missing")
    for index in range(tag_count):
        entry = page.offset + file.tiff.tagnosize + index * file.tiff.tagsize
        (code,) = struct.unpack_from(file.tiff.byteorder + "H", data, entry)
        if code in _LAYOUT_TAGS and code not in page.tags:
            raise ValueError("the pixel layout is missing")


def _picture(page: Any, count: int, name: str) -> Picture:
    model = _colour_model(page, name)
    # tifffile's full shape is (planes, depth, height, width, interleaved samples).
    planes = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    stored = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
    stored = upright(stored, page.tags.valueof(ORIENTATION_TAG))
    if stored.dtype == bool:
        stored = stored.astype(np.uint8)
    used = 3 if model == _RGB else 1
    extra = page.extrasamples[0] if page.extrasamples and stored.shape[2] > used else None
    alpha = stored[..., used] if extra in (_PREMULTIPLIED_ALPHA, _PLAIN_ALPHA) else None
    if model != _RGB and alpha is None:
        count *= stored.shape[2]  # further grey channels are further images
    samples, white = _levels(stored[..., :3] if model == _RGB else stored[..., 0], page, model)
    return to_picture(
        samples,
        name,
        white=white,
        alpha=alpha,
        premultiplied=extra == _PREMULTIPLIED_ALPHA,
        white_is_zero=model == _WHITE_IS_ZERO,
        notes=pages_note(count),
    )


def _colour_model(page: Any, name: str) -> int:
    if _PHOTOMETRIC_TAG not in page.tags:
        return _RGB if page.samplesperpixel >= 3 else _BLACK_IS_ZERO
    if page.photometric == _YCBCR and page.compression in _JPEG_COMPRESSIONS:
        return _RGB  # the JPEG codec converts it
    if page.photometric not in (_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE) or page.dtype.kind == "c":
        raise InputError(f"{name}: this TIFF holds neither grey nor RGB pixels. Save it as grey or RGB.")
    return int(page.photometric)


def _levels(samples: np.ndarray, page: Any, model: int) -> tuple[np.ndarray, float | None]:
    """Brightness from stored values, and its full scale if the file states one."""
    if model == _PALETTE:
        # The standard asks for 16-bit entries, but some programs write 8-bit ones.
        palette = page.colormap.T
        if page.bitspersample <= 8 and palette.max() > 255:
            palette = palette >> 8
        return palette.astype(np.uint8 if palette.max() <= 255 else np.uint16)[samples], None
    bits = page.bitspersample
    if samples.dtype.kind != "u" or not isinstance(bits, int) or bits >= 16:
        return samples, None
    if bits < 8:
        return np.rint(np.linspace(0, 255, 2**bits)).astype(np.uint8)[samples], 255
    return samples, 2**bits - 1
