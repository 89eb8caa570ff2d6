import io
import re

import cv2
import numpy as np
import pytest
import tifffile
from PIL import Image

import relief
from relief.errors import InputError
from relief.io.heights import is_height_tiff
from relief.io.images import decode_image
from relief.simulate.scene import make_scene


@pytest.fixture(scope="module")
def grey():
    return make_scene(3, 0.2, size=(200, 256), grain_px=40).image


def saved(image, kind, **options):
    stream = io.BytesIO()
    Image.fromarray(image).save(stream, kind, **options)
    return stream.getvalue()


def tiff(image, **options):
    stream = io.BytesIO()
    tifffile.imwrite(stream, image, **options)
    return stream.getvalue()


WRITERS = {
    "webp": lambda image: saved(image, "WEBP", lossless=True),
    "gif": lambda image: saved(image, "GIF"),
    "jp2": lambda image: saved(image, "JPEG2000"),
    "j2k": lambda image: saved(image, "JPEG2000", no_jp2=True),
    "pgm": lambda image: saved(image, "PPM"),
    "ppm": lambda image: saved(np.dstack([image] * 3), "PPM"),
    "pgm16": lambda image: cv2.imencode(".pgm", image.astype(np.uint16) * 257)[1].tobytes(),
    "png": lambda image: saved(image, "PNG"),
    "bmp": lambda image: saved(image, "BMP"),
    "bmp24": lambda image: saved(np.dstack([image] * 3), "BMP"),
    "tif": tiff,
    "tif16": lambda image: tiff(image.astype(np.uint16) * 257),
    "tiles": lambda image: tiff(image, tile=(64, 64), compression="zlib"),
    "planar": lambda image: tiff(np.stack([image] * 3), photometric="rgb", planarconfig="separate"),
    "lzw": lambda image: tiff(image, compression="lzw"),
    "packbits": lambda image: tiff(image, compression="packbits"),
}


def levels(data):
    picture = decode_image(data, "a")
    return np.rint(picture.grey * (255 / picture.white))


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_gives_the_same_pixels(grey, kind):
    assert np.array_equal(levels(WRITERS[kind](grey)), grey)


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("share", [0.31, 0.5, 0.7, 0.77])
def test_a_copy_that_ends_in_zeros_is_refused(grey, kind, share):
    data = WRITERS[kind](grey)
    with pytest.raises(InputError, match="Copy"):
        decode_image(data[: int(share * len(data))].ljust(len(data), b"\0"), "a")


def borders(shape):
    y, x = np.indices(shape)
    yield (y < 30) | (y >= shape[0] - 30)
    yield (y < 9) | (y >= shape[0] - 9) | (x < 13) | (x >= shape[1] - 13)
    yield np.hypot(y - shape[0] / 2, x - shape[1] / 2) > 90
    for slope in (-0.02, 0.02, 0.3):
        yield np.abs(y - shape[0] / 2 + slope * (x - shape[1] / 2)) > 60


@pytest.mark.parametrize("kind", WRITERS)
def test_a_black_border_or_the_edge_of_a_mask_is_not_an_unfinished_copy(grey, kind):
    for image in (grey, np.where(grey > 130, 255, 0).astype(np.uint8)):
        for black in borders(grey.shape):
            framed = np.where(black, 0, image).astype(np.uint8)
            assert np.array_equal(levels(WRITERS[kind](framed)), framed)


def test_the_offset_of_signed_counts_is_removed(grey):
    counts = grey.astype(np.int32) * 16
    stated = tiff((counts * 4 + 32768).astype(np.uint16), imagej=True, metadata={"cf": 0, "c0": -32768.0})
    assert np.array_equal(decode_image(stated, "a").grey, counts * 4)
    for data in (saved((counts + 32768).astype(np.uint16), "PNG"), tiff((counts - 32768).astype(np.int16))):
        assert np.array_equal(decode_image(data, "a").grey, counts)
    bright = (grey.astype(np.uint16) * 100 + 33000).astype(np.uint16)
    assert np.array_equal(decode_image(tiff(bright), "a").grey, bright)


def test_a_float_micrograph_is_told_from_heights(grey):
    def is_heights(values):
        options = {"imagej": True, "resolution": (2.5, 2.5), "metadata": {"unit": "um"}}
        return is_height_tiff(tiff(values.astype(np.float32), **options))

    noise = np.random.default_rng(1).normal(0, 1, grey.shape)
    flat, rough = 1 + 0.01 * noise, cv2.GaussianBlur(noise, (0, 0), 2)
    assert not any(map(is_heights, (grey * 1.6, grey / flat, grey / flat / np.median(grey))))
    assert all(map(is_heights, (rough, rough + 12, rough - rough.min(), 1000 * (rough + 12))))


def test_a_raw_file_is_not_measured_from_its_preview(grey):
    with pytest.raises(InputError, match="Export it as TIFF"):
        decode_image(tiff(grey), "IMG_1.NEF")


def test_a_thumbnail_is_refused(grey, tmp_path):
    (tmp_path / "a.png").write_bytes(saved(grey[:6, :6], "PNG"))
    with pytest.raises(relief.DataError, match="too small"):
        relief.measure_image(tmp_path / "a.png")


@pytest.mark.parametrize(
    ("name", "library", "side", "size_um"),
    [("leica.lif", "liffile", 64, 0.1048), ("nikon.nd2", "nd2", 256, 0.1083)],
)
def test_real_vendor_files(reference, name, library, side, size_um):
    pytest.importorskip(library)
    data = (reference / "camera_files" / name).read_bytes()
    picture = decode_image(data, name)
    assert picture.grey.shape == (side, side)
    assert picture.pixel_size_um == pytest.approx(size_um, abs=1e-4)
    assert [note.flag for note in picture.notes] == ["multi_page"]
    with pytest.raises(InputError):
        decode_image(data[: len(data) // 20], name)


def test_the_olympus_data_are_on_the_second_page(reference):
    picture = decode_image((reference / "camera_files/olympus-sis-two-pages.tif").read_bytes(), "a.tif")
    assert picture.pixel_size_um == pytest.approx(2.393e-5, rel=1e-3)


def test_the_odd_images(reference):
    lines = (reference / "odd_files/expected.tsv").read_text("utf-8").splitlines()
    found = {line.split("\t")[0]: re.search(r"D about (0\.\d+)", line) for line in lines}
    expected = {name: float(match[1]) for name, match in found.items() if match}
    assert len(expected) == 4
    for name, D in expected.items():
        assert pytest.approx(D, abs=0.01) == relief.measure_image(reference / "odd_files" / name).D, name
    assert not is_height_tiff((reference / "odd_files/imagej-float.tif").read_bytes())
    with pytest.raises(InputError, match="unfinished"):
        relief.measure_image(reference / "odd_files/half-copied.bmp")
