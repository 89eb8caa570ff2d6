"""Files that hold many frames. Each reader gives the frame count and the grey frames, one at a time."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np

from relief.io.images.quiet import logged_errors_raise, silence_codecs

Frames = tuple[int, Iterator[np.ndarray]]

_WHITE_IS_ZERO, _RGB, _PALETTE, _YCBCR = 0, 2, 3, 6  # codes of the TIFF 6.0 specification
_PREVIEW_OR_MASK = 0b101


@contextmanager
def avi_frames(stream: BinaryIO) -> Iterator[Frames]:
    import cv2

    (stated_bytes,) = struct.unpack("<4xI", stream.read(8))
    if stream.seek(0, io.SEEK_END) < stated_bytes:
        raise ValueError("the video is cut short")
    stream.seek(0)
    # Given an open file, OpenCV never sees the path, which it can misread on Windows.
    source: Any = stream
    video = cv2.VideoCapture(source, cv2.CAP_FFMPEG, [])

    def frames() -> Iterator[np.ndarray]:
        while (frame := video.read()[1]) is not None:
            yield cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY)

    try:
        yield int(video.get(cv2.CAP_PROP_FRAME_COUNT)), frames()
    finally:
        video.release()


@contextmanager
def tiff_frames(stream: BinaryIO) -> Iterator[Frames]:
    import tifffile

    silence_codecs()
    with logged_errors_raise("tifffile"), tifffile.TiffFile(stream) as file:
        pages = [page.aspage() for page in file.pages]
        pages = [page for page in pages if not page.subfiletype & _PREVIEW_OR_MASK]
        if len(pages) > 1:
            yield len(pages), (_grey(page.asarray(), page) for page in pages)
            return
        # ImageJ may describe a stack in one header, and three frames are often saved as colour planes.
        series = file.series[0]
        planes = np.moveaxis(series.asarray(), [series.axes.index(axis) for axis in "YX"], [-2, -1])
        planes = planes.reshape(-1, *planes.shape[-2:])
        if series.axes.endswith("S") and pages[0].photometric in (_RGB, _YCBCR):
            raise ValueError("one colour picture")
        yield len(planes), (_grey(plane, pages[0]) for plane in planes)


def _grey(samples: np.ndarray, page: Any) -> np.ndarray:
    if page.photometric == _PALETTE:
        samples = page.colormap.mean(axis=0).astype(np.uint16)[samples]
    if samples.ndim == 3:
        channels = np.moveaxis(samples, page.axes.index("S"), 0)
        used = 3 if page.photometric in (_RGB, _YCBCR) else 1
        samples = channels[:used].mean(axis=0).astype(samples.dtype)
    if not np.isfinite(samples).all():
        raise ValueError("pixels without a value")
    if page.photometric == _WHITE_IS_ZERO:
        return -samples if samples.dtype.kind == "f" else ~samples
    return samples
