import io
import struct
import subprocess
import sys

import imagecodecs
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image, ImageOps

from relief.errors import InputError
from relief.io.images import IMAGE_SUFFIXES, decode_image

GREY = np.random.default_rng(1).integers(0, 256, (21, 30), dtype=np.uint8)
RGB = np.dstack([GREY, GREY[::-1], GREY[:, ::-1]])


def saved(array, kind, **options):
    buffer = io.BytesIO()
    (array if isinstance(array, Image.Image) else Image.fromarray(array)).save(buffer, kind, **options)
    return buffer.getvalue()


def tiff(array, **options):
    buffer = io.BytesIO()
    tifffile.imwrite(buffer, array, **options)
    return buffer.getvalue()


def load(path):
    return decode_image(path.read_bytes(), path.name)


@given(arrays(np.uint8, array_shapes(min_dims=2, max_dims=2)), st.sampled_from(["BMP", "PNG", "TIFF"]))
def test_grey_survives_whatever_the_name_says(grey, kind):
    for array in (grey, np.dstack([grey] * 3)):
        picture = decode_image(saved(array, kind), "wrong.jpg")
        assert np.array_equal(picture.grey, grey)
        assert picture.grey.flags.c_contiguous
        assert (picture.white, picture.colour, picture.notes) == (255, None, ())


def test_colour_becomes_bt601_luma():
    primaries = (255 * np.eye(3, dtype=np.uint8))[None]
    picture = decode_image(saved(primaries, "PNG"), "a")
    assert picture.grey.tolist() == [[76, 150, 29]]
    assert np.array_equal(picture.colour, primaries)


@pytest.mark.parametrize("kind", ["BMP", "PNG", "TIFF"])
def test_an_inverted_palette_is_applied(kind):
    image = Image.fromarray(GREY)
    image.putpalette([255 - level for level in range(256) for _ in range(3)])
    assert np.array_equal(decode_image(saved(image, kind), "a").grey, 255 - GREY)


@pytest.mark.parametrize("bits", [10, 12, 14, 16])
def test_full_scale_follows_the_camera(bits):
    deep = GREY.astype(np.uint16) << (bits - 8)
    for data in (tiff(deep, byteorder=">"), imagecodecs.png_encode(np.dstack([deep] * 3))):
        picture = decode_image(bytes(data), "a")
        assert picture.white == 2**bits - 1
        assert np.array_equal(picture.grey, deep)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_matches_pillow(kind, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    plain = Image.fromarray(np.asarray(Image.open(io.BytesIO(saved(GREY, kind)))))
    plain.getexif()[274] = orientation
    assert np.array_equal(
        decode_image(saved(GREY, kind, exif=exif), "a").grey, ImageOps.exif_transpose(plain)
    )


def test_further_pages_and_transparency_are_noted():
    stack = decode_image(tiff(np.stack([GREY, GREY // 2]), photometric="minisblack"), "a")
    assert np.array_equal(stack.grey, GREY)
    assert [flag for flag, _ in stack.notes] == ["multi_page"]
    clear = decode_image(saved(np.array([[[10, 255], [10, 0]]], np.uint8), "PNG"), "a")
    assert clear.grey.tolist() == [[10, 255]]
    assert [flag for flag, _ in clear.notes] == ["transparent"]


@pytest.mark.parametrize("array", [GREY, RGB], ids=["grey", "rgb"])
@pytest.mark.parametrize(
    ("kind", "options"),
    [("BMP", {}), ("PNG", {}), ("JPEG", {}), ("TIFF", {}), ("TIFF", {"compression": "tiff_lzw"})],
)
def test_a_cut_file_is_never_a_partial_picture(array, kind, options, capfd):
    data = saved(array, kind, **options)
    whole = decode_image(data, "a").grey
    for length in [*range(0, len(data), 17), *range(len(data) - 20, len(data))]:
        try:
            grey = decode_image(data[:length], "срез").grey
        except InputError as error:
            assert str(error).startswith("срез: ")
        else:
            assert np.array_equal(grey, whole)
    assert capfd.readouterr().err == ""


def test_refusals_give_the_cause():
    huge = bytearray(saved(GREY, "BMP"))
    struct.pack_into("<ii", huge, 18, 50_000, 50_000)
    for data, cause in [
        (b"", "empty"),
        (b"sensor,cycles", "not a BMP"),
        (bytes(huge), "megapixels"),
        (saved(GREY, "JPEG")[:-200] + bytes(2000), "cut short"),
        (tiff(np.full((4, 4), np.nan, np.float32)), "NaN"),
    ]:
        with pytest.raises(InputError, match=cause):
            decode_image(data, "a")


def test_grey_bmp_needs_no_codec_library():
    code = (
        "import sys; from relief.io.images import decode_image; decode_image(sys.stdin.buffer.read(), 'a');"
        "print([name for name in ('PIL', 'tifffile', 'imagecodecs') if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], input=saved(GREY, "BMP"), capture_output=True)
    assert done.stdout.strip() == b"[]"


def test_reference_files_decode_as_pillow_shows_them(reference):
    folders = ("formats", "micrographs", "pixel_size")
    paths = [p for name in folders for p in (reference / name).rglob("*") if p.suffix in IMAGE_SUFFIXES]
    compared = 0
    for path in paths:
        picture = load(path)
        assert picture.grey.max() <= picture.white, path
        if picture.grey.dtype != np.uint8:
            continue
        # Pillow cannot read this layout; BMP Suite gives the picture that it must show.
        twin = path.parent / "reference" / "rgb24.png" if path.name == "rgb32bf.bmp" else path
        with Image.open(twin) as image:
            shown = ImageOps.exif_transpose(image).convert("RGBA")
        shown = Image.alpha_composite(Image.new("RGBA", shown.size, "white"), shown).convert("L")
        assert np.abs(picture.grey - np.asarray(shown, float)).mean() < 1, path
        compared += 1
    assert compared > 70


def test_deep_tiff_variants_show_the_same_scene(reference):
    folder = reference / "formats" / "tiff_shapes"
    expected = load(folder / "shapes_uncompressed.tif").grey / 255
    for variant in ("12bps", "14bps", "predictor3"):
        picture = load(folder / f"shapes_lzw_{variant}.tif")
        assert np.abs(picture.grey / picture.white - expected).max() < 0.01
