"""Zeiss CZI: the first plane at full size, with its mosaic tiles put together."""

import io
import re
import struct
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from relief.io.images.metadata import stated
from relief.io.images.picture import Picture, check_size, pages_note, to_picture
from relief.io.images.quiet import silence_codecs
from relief.io.images.scale import Size, length_um, with_size
from relief.io.images.vendors import library
from relief.notes import Flag

_SEGMENT = struct.Struct("<16sqq")  # name, allocated bytes, used bytes
_POSITIONS = struct.Struct("<84xqq4xq")  # of the directory, the metadata and the attachments
_JPEG_XR, _ZSTD, _ZSTD_WITH_HEADER = 4, 5, 6
_SPLIT_BYTES_HEADER = b"\x03\x01\x01"  # all low bytes are stored before all high bytes


@dataclass(frozen=True)
class _Tile:
    entry: Any
    plane: tuple[int, ...]  # scene, channel, focus, time and so on
    left: int
    top: int
    width: int
    height: int


def decode_czi(data: bytes, name: str) -> Picture:
    _check_whole(data)
    with io.BytesIO(data) as stream, _open(stream, name) as file:
        tiles, count = _first_plane(file)
        left, top, width, height = _bounds(tiles)
        check_size(width, height, name)
        samples, covered = None, np.zeros((height, width), bool)
        for tile in tiles:
            pixels = _pixels(file, tile)
            if samples is None:
                samples = np.zeros((height, width, pixels.shape[2]), pixels.dtype)
            y, x = tile.top - top, tile.left - left
            samples[y : y + tile.height, x : x + tile.width] = pixels
            covered[y : y + tile.height, x : x + tile.width] = True
        xml = stated(file.metadata) or ""
    if samples is None or samples.dtype.kind == "c":
        raise ValueError("neither grey nor RGB")
    picture = to_picture(
        samples[..., 0] if samples.shape[2] == 1 else samples[..., :3],
        name,
        camera_white=stated(lambda: 2 ** int(re.findall(r"<ComponentBitCount>(\d\d?)<", xml)[0]) - 1),
        notes=pages_note(count) + (() if covered.all() else (Flag.MOSAIC_GAPS.note(),)),
    )
    return with_size(picture, stated(_pixel_size, xml))


def czi_size(stream: BinaryIO) -> tuple[int, int]:
    with _open(stream, "") as file:
        return _bounds(_first_plane(file)[0])[2:]


def _open(stream: BinaryIO, name: str) -> Any:
    silence_codecs()
    return library("czifile", "czi", "Zeiss CZI", name).CziFile(stream)


def _check_whole(data: bytes) -> None:
    """A cut file can keep its pixels and lose its calibration or its other planes."""
    for position in filter(None, _POSITIONS.unpack_from(data)):
        kind, _, used = _SEGMENT.unpack_from(data, position)
        if not kind.startswith(b"ZISRAW") or position + _SEGMENT.size + used > len(data):
            raise ValueError("a segment is missing")


def _first_plane(file: Any) -> tuple[list[_Tile], int]:
    """Its tiles in drawing order, and the number of planes. Pyramid levels are stored shrunken."""
    entries = sorted(file.subblock_directory, key=lambda entry: entry.mosaic_index or 0)
    tiles = [_tile(entry) for entry in entries if entry.shape == entry.stored_shape]
    planes = {tile.plane for tile in tiles}
    first = min(planes)
    return [tile for tile in tiles if tile.plane == first], len(planes)


def _tile(entry: Any) -> _Tile:
    # Python 3.11 gets czifile 2019, later Pythons the rewritten one. The last axis is colour in both.
    axes = (entry.dims if hasattr(entry, "dims") else entry.axes)[:-1]
    start, size = dict(zip(axes, entry.start, strict=False)), dict(zip(axes, entry.shape, strict=False))
    plane = (getattr(entry, "scene_index", 0), *(start[axis] for axis in sorted(axes) if axis not in "XY"))
    return _Tile(entry, plane, start["X"], start["Y"], size["X"], size["Y"])


def _bounds(tiles: list[_Tile]) -> tuple[int, int, int, int]:
    left, top = min(tile.left for tile in tiles), min(tile.top for tile in tiles)
    right, bottom = max(t.left + t.width for t in tiles), max(t.top + t.height for t in tiles)
    return left, top, right - left, bottom - top


def _pixels(file: Any, tile: _Tile) -> np.ndarray:
    entry = tile.entry
    if hasattr(entry, "read_segment_data"):
        pixels = entry.read_segment_data(file).data()
    elif entry.compression in (_JPEG_XR, _ZSTD, _ZSTD_WITH_HEADER):
        pixels = _decompress(entry.data_segment().data(raw=True), entry)
    else:
        pixels = entry.data_segment().data()
    return pixels.reshape(tile.height, tile.width, entry.shape[-1])


def _decompress(packed: bytes, entry: Any) -> np.ndarray:
    """The compressions that ZEN writes, which are newer than czifile 2019 or its codec names."""
    import imagecodecs

    if entry.compression == _JPEG_XR:
        return imagecodecs.jpegxr_decode(packed)
    header = packed[: packed[0]] if entry.compression == _ZSTD_WITH_HEADER else b""
    raw = np.frombuffer(imagecodecs.zstd_decode(packed[len(header) :]), np.uint8)
    kind = np.dtype(entry.dtype).base
    if header == _SPLIT_BYTES_HEADER and kind.itemsize == 2:
        raw = raw.reshape(2, -1).T.ravel()
    return raw.view(kind).reshape(-1, entry.shape[-1])[:, 2::-1]  # stored as BGR


def _pixel_size(xml: str) -> Size:
    from xml.etree.ElementTree import fromstring

    root = fromstring(xml)
    across, down = (root.findtext(f".//Scaling/Items/Distance[@Id='{axis}']/Value", "") for axis in "XY")
    return length_um(across, "m"), length_um(down or across, "m")
