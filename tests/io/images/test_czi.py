import struct
import sys

import imagecodecs
import numpy as np
import pytest

from relief.errors import InputError
from relief.io.images import decode_image, peek_pixels

pytest.importorskip("czifile")

DEEP = np.random.default_rng(1).integers(0, 4096, (12, 16), dtype=np.uint16)
RGB = np.random.default_rng(2).integers(0, 256, (12, 16, 3), dtype=np.uint8)


def segment(name, body):
    return struct.pack("<16sqq", name, len(body), len(body)) + body


def packed(array, compression):
    if compression == 4:
        return bytes(imagecodecs.jpegxr_encode(array))
    raw = (array[..., ::-1] if array.ndim == 3 else array).tobytes()
    if compression == 6:
        header, raw = (b"\3\1\1", raw[::2] + raw[1::2]) if array.itemsize == 2 else (b"\1", raw)
        return header + imagecodecs.zstd_encode(raw)
    return imagecodecs.zstd_encode(raw) if compression else raw


def czi(*tiles, compression=0):
    """A file of (array, start of each dimension, shrink factor) tiles."""
    body, entries, header_bytes = b"", b"", 544
    for array, starts, shrink in tiles:
        stored = {"X": array.shape[1], "Y": array.shape[0]}
        starts = {"X": 0, "Y": 0, "C": 0, "S": 0, "M": 0, **starts}
        kind = 3 if array.ndim == 3 else 1
        entry = struct.pack("<2siqii6xi", b"DV", kind, header_bytes + len(body), 0, compression, len(starts))
        for axis, start in starts.items():
            size = stored[axis] * shrink if axis in stored else 1
            entry += struct.pack("<4siifi", axis.encode(), start, size, 0, stored.get(axis, 1))
        pixels = packed(array, compression)
        head = (struct.pack("<iiq", 0, 0, len(pixels)) + entry).ljust(256, b"\0")
        body += segment(b"ZISRAWSUBBLOCK", head + pixels)
        entries += entry
    header = struct.pack("<ii44xq", 1, 0, header_bytes + len(body)).ljust(512, b"\0")
    directory = struct.pack("<i124x", len(tiles)) + entries
    return segment(b"ZISRAWFILE", header) + body + segment(b"ZISRAWDIRECTORY", directory)


def test_reference_file(reference):
    path = reference / "pixel_size" / "s_1_t_1_c_1_z_1.czi"
    data = path.read_bytes()
    picture = decode_image(data, "a")
    assert (picture.pixel_size_um, picture.notes) == (pytest.approx(1.083333), ())
    assert picture.grey.shape == (325, 475)
    assert picture.grey.tobytes() in data  # stored uncompressed
    assert peek_pixels(path) == 325 * 475
    for length in range(20, len(data) - 1000, 9973):
        with pytest.raises(InputError):
            decode_image(data[:length], "a")


@pytest.mark.parametrize("compression", [0, 4, 5, 6])
def test_compressions(compression):
    assert np.array_equal(decode_image(czi((DEEP, {}, 1), compression=compression), "a").grey, DEEP)
    assert np.array_equal(decode_image(czi((RGB, {}, 1), compression=compression), "a").colour, RGB)


def test_tiles_and_pyramid_levels_are_one_picture():
    picture = decode_image(czi((DEEP, {"X": -16}, 1), (DEEP // 2, {"M": 1}, 1), (DEEP[:6], {}, 2)), "a")
    assert np.array_equal(picture.grey, np.hstack([DEEP, DEEP // 2]))
    assert picture.notes == ()


@pytest.mark.parametrize(
    ("starts", "flag"),
    [({"C": 1}, "multi_page"), ({"S": 1}, "multi_page"), ({"X": 20, "M": 1}, "mosaic_gaps")],
)
def test_further_planes_and_gaps_are_noted(starts, flag):
    picture = decode_image(czi((DEEP // 2, starts, 1), (DEEP, {}, 1)), "a")
    assert np.array_equal(picture.grey[:, :16], DEEP)
    assert [name for name, _ in picture.notes] == [flag]


def test_an_oversized_mosaic_is_refused():
    with pytest.raises(InputError, match="megapixels"):
        decode_image(czi((DEEP, {}, 1), (DEEP, {"X": 10**6, "Y": 10**6, "M": 1}, 1)), "a")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "czifile", None)
    with pytest.raises(InputError, match=r'pip install "\.\[czi\]"'):
        decode_image(czi((DEEP, {}, 1)), "a")
