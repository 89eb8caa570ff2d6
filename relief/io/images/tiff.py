"""TIFF: the first full-size image of the file."""

import io
import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from relief.errors import InputError
from relief.io.images.exif import ORIENTATION_TAG
from relief.io.images.metadata import camera_white, data_bar_rows, pixel_size, resolution, stated
from relief.io.images.palette import camera_values
from relief.io.images.picture import SIGNED_ZERO, Picture, check_size, pages_note, to_picture, upright
from relief.io.images.quiet import logged_errors_raise, silence_codecs
from relief.io.images.scale import aspect_note, with_size
from relief.io.unfinished import check_copied, unfinished
from relief.messages import about

# Some programs do not mark their thumbnail. It is this small, much smaller than the image, and of its shape.
THUMBNAIL_MAX_PX = 256
THUMBNAIL_MIN_SHRINK = 4
THUMBNAIL_SHAPE_TOLERANCE = 0.05

# Codes of the TIFF 6.0 specification.
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE, _YCBCR = 0, 1, 2, 3, 6
_PREMULTIPLIED_ALPHA, _PLAIN_ALPHA = 1, 2
_OLD_JPEG, _JPEG = 6, 7
_PREVIEW_OR_MASK = 0b101
_RGBA_SAMPLES = 4
_PHOTOMETRIC_TAG, _OLYMPUS_TAG = 262, 33560
_LAYOUT_TAGS = (258, 273, 279, 320, 324, 325, 338, 339)  # depth, strips, palette, tiles, sample kinds


def decode_tiff(data: bytes, name: str) -> Picture:
    with open_tiff(io.BytesIO(data)) as file:
        pages = _pages(file)
        page = pages[0].aspage()
        layers = page.imagedepth * math.ceil(page.samplesperpixel / _RGBA_SAMPLES)  # all are decoded at once
        check_size(page.imagewidth, page.imagelength * layers, name)
        if page.is_tiled:
            check_size(page.tilewidth, page.tilelength, name)
        check_page_copied(page, data, name)
        _check_whole(file, page, data)
        # ImageJ may describe a whole stack in one page's header.
        count = max(len(pages), page.imagedepth, stated(lambda: int(file.imagej_metadata["images"])) or 1)
        is_signed = stated(lambda: file.imagej_metadata["c0"]) == -SIGNED_ZERO
        picture = _picture(page, count, stated(camera_white, file, page), is_signed, name)
        return _described(picture, file, page)


def tiff_size(stream: BinaryIO) -> tuple[int, int]:
    with open_tiff(stream) as file:
        page = _pages(file)[0].keyframe
        return page.imagewidth, page.imagelength


@contextmanager
def open_tiff(stream: BinaryIO) -> Iterator[Any]:
    """Closes the stream too: a TiffFile lives on in reference cycles, and would hold its bytes."""
    import tifffile

    silence_codecs()
    # Only the first page is read, so the LSM repairs, which fail on a broken tag, are not needed.
    with stream, tifffile.TiffFile(stream, is_lsm=False) as file:
        yield file


def _pages(file: Any) -> list[Any]:
    """The images of the file, without thumbnails, pyramid levels and masks."""
    every = list(file.pages)
    pages = [page for page in every if not page.keyframe.subfiletype & _PREVIEW_OR_MASK] or every
    largest = max((page.keyframe for page in pages), key=lambda page: page.imagewidth)
    pages = [page for page in pages if not _is_thumbnail(page.keyframe, largest)]
    # Olympus puts a rendering first, and the calibrated data after it.
    if len(pages) == 2 and [_OLYMPUS_TAG in page.aspage().tags for page in pages] == [False, True]:
        return pages[1:]
    return pages


def _is_thumbnail(page: Any, of: Any) -> bool:
    return (
        max(page.imagewidth, page.imagelength) <= THUMBNAIL_MAX_PX
        and page.imagewidth * THUMBNAIL_MIN_SHRINK <= of.imagewidth
        and math.isclose(
            page.imagewidth * of.imagelength,
            page.imagelength * of.imagewidth,
            rel_tol=THUMBNAIL_SHAPE_TOLERANCE,
        )
    )


def _described(picture: Picture, file: Any, page: Any) -> Picture:
    """Add what the metadata states."""
    if page.tags.valueof(ORIENTATION_TAG, 1) in (1, 2):  # otherwise the bar is not at the bottom
        picture = replace(picture, data_bar_rows=stated(data_bar_rows, file, page) or 0)
    if size := pixel_size(file, page):
        return with_size(picture, size)
    return replace(picture, notes=picture.notes + aspect_note(*(stated(resolution, page) or (1, 1))))


def check_page_copied(page: Any, data: bytes, name: str) -> None:
    """Refuse a page whose pixels break off into zeros."""
    start, end = min(page.dataoffsets), max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True)))
    if end > len(data):
        return
    if page.compression != 1:
        if not data[max(page.dataoffsets) :].strip(b"\0"):
            raise unfinished(name)
    elif not page.is_tiled and isinstance(page.bitspersample, int) and page.bitspersample % 8 == 0:
        pixel_bytes = page.bitspersample // 8 * (page.samplesperpixel if page.planarconfig == 1 else 1)
        check_copied(data, start, end, page.imagewidth, pixel_bytes, name)


def _check_whole(file: Any, page: Any, data: bytes) -> None:
    """Raise where tifffile would only log, and fill what is missing with black or with defaults."""
    (following,) = struct.unpack_from(file.tiff.offsetformat, data, file.pages.next_page_offset)
    (tag_count,) = struct.unpack_from(file.tiff.tagnoformat, data, page.offset)
    segments = list(zip(page.dataoffsets, page.databytecounts, strict=True))
    if following >= len(data) or len(segments) < math.prod(page.chunked):
        raise ValueError("pages or strips are missing")
    if not all(offset and size and offset + size <= len(data) for offset, size in segments):
        raise ValueError("pixels are missing")
    if page.compression == 1 and not page.is_subsampled:
        stored_bits = 8 * sum(page.databytecounts)
        if stored_bits < page.size * np.min(page.bitspersample):
            raise ValueError("the strips are too short")
    if page.compression == _JPEG and not all(b"\xff\xd9" in data[at : at + size] for at, size in segments):
        raise ValueError("a JPEG strip has no end marker")
    for index in range(tag_count):
        entry = page.offset + file.tiff.tagnosize + index * file.tiff.tagsize
        (code,) = struct.unpack_from(file.tiff.byteorder + "H", data, entry)
        if code in _LAYOUT_TAGS and code not in page.tags:
            raise ValueError("the pixel layout is missing")


def _picture(page: Any, count: int, stated_white: int | None, is_signed: bool, name: str) -> Picture:
    model = _colour_model(page, name)
    # tifffile's full shape is (planes, depth, height, width, interleaved samples).
    with logged_errors_raise("tifffile"):  # newer versions pad a short strip with black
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
        camera_white=None if model == _PALETTE else stated_white,
        alpha=alpha,
        premultiplied=extra == _PREMULTIPLIED_ALPHA,
        white_is_zero=model == _WHITE_IS_ZERO,
        is_signed=is_signed,
        notes=pages_note(count),
    )


def _colour_model(page: Any, name: str) -> int:
    if _PHOTOMETRIC_TAG not in page.tags:
        return _RGB if page.samplesperpixel >= 3 else _BLACK_IS_ZERO
    if page.photometric == _YCBCR and page.compression in (_OLD_JPEG, _JPEG):
        return _RGB  # the JPEG codec converts it
    if page.photometric not in (_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE) or page.dtype.kind == "c":
        raise InputError(about(name, "this TIFF holds neither grey nor RGB pixels. Save it as grey or RGB."))
    return int(page.photometric)


def _levels(samples: np.ndarray, page: Any, model: int) -> tuple[np.ndarray, float | None]:
    """Brightness from stored values, and its full scale if the file states one."""
    if model == _PALETTE:
        # The standard asks for 16-bit entries, but some programs write 8-bit ones.
        palette = page.colormap.T
        if page.bitspersample <= 8 and palette.max() > 255:
            palette = palette >> 8
        if (values := camera_values(samples, palette >> 8 if palette.max() > 255 else palette)) is not None:
            return values, None
        if (palette == palette[:, :1]).all():
            palette = palette[:, 0]  # grey: a third of the memory
        return palette.astype(np.uint8 if palette.max() <= 255 else np.uint16)[samples], None
    bits = page.bitspersample
    if samples.dtype.kind != "u" or not isinstance(bits, int) or bits >= 16:
        return samples, None
    if bits < 8:
        return np.rint(np.linspace(0, 255, 2**bits)).astype(np.uint8)[samples], 255
    return samples, 2**bits - 1
