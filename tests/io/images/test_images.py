import io
import struct
import subprocess
import sys

import cv2
import imagecodecs
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image, ImageOps

from relief.errors import InputError
from relief.io.images import IMAGE_SUFFIXES, decode_image, peek_pixels
from relief.simulate.scene import make_scene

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
        (b"sensor,cycles", "not an image"),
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
    paths = [
        p for name in folders for p in (reference / name).rglob("*") if p.suffix in IMAGE_SUFFIXES - {".czi"}
    ]
    compared = 0
    for path in paths:
        picture = load(path)
        assert picture.grey.max() <= picture.white, path
        assert peek_pixels(path) == picture.grey.size, path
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


def test_deep_reference_files_match_opencv(reference):
    paths = [p for p in (reference / "formats").rglob("*") if p.suffix in IMAGE_SUFFIXES]
    deep = [(path, picture) for path in paths if (picture := load(path)).grey.dtype != np.uint8]
    assert len(deep) > 15
    for path, picture in deep:
        if "planar_16bit" in path.name:  # OpenCV scrambles it; Pillow gives its top 8 bits
            assert np.abs(picture.grey / 257 - np.asarray(Image.open(path).convert("L"))).max() < 2
            continue
        stored = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)
        # OpenCV shifts 12- and 14-bit samples up to 16 bits.
        shifted = path.name in ("12bit.cropped.tif", "shapes_lzw_12bps.tif", "shapes_lzw_14bps.tif")
        shown = np.atleast_3d(stored / (65535 if shifted else picture.white))
        if shown.shape[2] == 4:
            opacity = shown[..., 3:]
            shown = np.minimum(shown[..., :3] * (1 if "RGBa" in path.name else opacity) + 1 - opacity, 1)
        grey = shown @ [0.114, 0.587, 0.299] if shown.shape[2] == 3 else shown[..., 0]
        assert np.abs(picture.grey / picture.white - grey).max() < 0.002, path


def test_only_reference_files_of_several_images_are_noted(reference):
    paths = [p for p in (reference / "formats").rglob("*") if p.suffix in IMAGE_SUFFIXES]
    noted = {path.name for path in paths if "multi_page" in dict(load(path).notes)}
    assert noted == {"multipage.tiff", "shapes_multi_size.tif", "shapes_tiled_multi.tif"}


def test_frames_and_channels_are_counted():
    more = {"save_all": True, "append_images": [Image.fromarray(GREY // 2)]}
    stack = np.stack([GREY, GREY // 2])
    for data in (
        saved(GREY, "PNG", **more),
        saved(GREY, "PNG", default_image=True, **more),
        saved(GREY, "MPO", **more),
        tiff(stack, imagej=True, metadata={"axes": "CYX"}),
        tiff(stack, imagej=True, truncate=True),
    ):
        assert "holds 2 images" in dict(decode_image(data, "a").notes)["multi_page"]


def test_thumbnails_and_pyramid_levels_are_not_pages():
    large, buffer = np.tile(GREY, (4, 4)), io.BytesIO()
    with tifffile.TiffWriter(buffer) as writer:
        writer.write(GREY)
        writer.write(large)
        writer.write(large[::2, ::2], subfiletype=1)
    picture = decode_image(buffer.getvalue(), "a")
    assert np.array_equal(picture.grey, large)
    assert picture.notes == ()


@pytest.mark.parametrize("progressive", [False, True])
def test_a_jpeg_damaged_in_the_middle_is_refused(progressive, capfd):
    data = saved(np.tile(RGB, (9, 9, 1)), "JPEG", progressive=progressive)
    half = len(data) // 2
    for filling in (b"", bytes(1024), b"\xff\xd9", data[half - 2048 : half]):
        with pytest.raises(InputError, match="damaged"):
            decode_image(data[:half] + filling + data[half + 1024 :], "a")
    assert capfd.readouterr().err == ""


def test_a_padded_jpeg_is_whole():
    data = saved(RGB, "JPEG")
    table = data.index(b"\xff\xdb")
    for padded in (
        data[:table] + bytes(3) + data[table:],
        data + bytes(99),
        data[:-2] + bytes(99) + data[-2:],
    ):
        assert np.array_equal(decode_image(padded, "a").colour, Image.open(io.BytesIO(data)))


@pytest.mark.parametrize("seed", range(4))
def test_spare_bytes_in_a_jpeg_are_told_from_a_decoder_that_lost_its_place(seed):
    data = saved(make_scene(seed, 0.2, (240, 320)).image, "JPEG", quality=90)
    spare = np.random.default_rng(seed).integers(1, 255, 700, np.uint8).tobytes()
    picture = decode_image(data[:-2] + spare + data[-2:], "a")
    assert np.array_equal(picture.grey, Image.open(io.BytesIO(data)))
    assert [flag for flag, _ in picture.notes] == ["spare_bytes"]
    with pytest.raises(InputError, match="damaged"):
        decode_image(data[:9000] + data[8000:], "a")


def with_tags(data, **values):
    buffer = io.BytesIO(data)
    with tifffile.TiffFile(buffer) as file:
        for name, value in values.items():
            file.pages.first.tags[name].overwrite(value)
    return buffer.getvalue()


@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "packbits", "jpeg"])
def test_a_short_strip_is_refused(compression):
    with pytest.raises(InputError, match="cut short"):
        decode_image(with_tags(tiff(GREY, compression=compression), StripByteCounts=500), "a")


def test_an_oversized_header_is_refused_in_every_format(tmp_path):
    side, path = 20_000, tmp_path / "велике.png"
    bmp, png, jpeg = (bytearray(saved(RGB, kind)) for kind in ("BMP", "PNG", "JPEG"))
    struct.pack_into("<ii", bmp, 18, side, -side)
    struct.pack_into(">II", png, 16, side, side)
    struct.pack_into(">HH", jpeg, jpeg.index(b"\xff\xc0") + 5, side, side)
    for data in (bmp, png, jpeg, with_tags(tiff(GREY), ImageWidth=side, ImageLength=side)):
        path.write_bytes(data)
        assert peek_pixels(path) == side**2
        with pytest.raises(InputError, match="megapixels"):
            load(path)
    path.write_bytes(b"text")
    assert peek_pixels(path) is None
    assert peek_pixels(tmp_path / "absent.png") is None


@given(arrays(np.uint8, st.tuples(st.integers(1, 70), st.integers(1, 9), st.just(3))))
def test_24_bit_bmp_of_any_width_decodes_as_its_png(rgb):
    bmp, png = (decode_image(saved(rgb, kind), "a") for kind in ("BMP", "PNG"))
    assert np.array_equal(bmp.grey, png.grey)
    assert np.abs(bmp.grey - np.asarray(Image.fromarray(rgb).convert("L"), int)).max() <= 1
    assert bmp.colour is None or np.array_equal(bmp.colour, rgb)
