import csv
import io
import struct

import numpy as np
import pytest
import tifffile
from PIL import Image

from relief.io.images import decode_image

GREY = np.random.default_rng(1).integers(0, 256, (20, 30), dtype=np.uint8)


def decoded(array=GREY, **options):
    buffer = io.BytesIO()
    tifffile.imwrite(buffer, array, **{"metadata": None, **options})
    return decode_image(buffer.getvalue(), "a")


def imagej(unit, across, down=None):
    return decoded(description=f"ImageJ=1.54f\nunit={unit}\n", resolution=(across, down or across))


def ome(attributes, array=GREY):
    return decoded(array, description=f"<OME><Image><Pixels {attributes}/></Image></OME>".encode())


def test_reference_pixel_sizes(reference):
    folder = reference / "pixel_size"
    pictures = {}
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        if row["file"].endswith(".czi"):
            continue
        picture = pictures[row["file"]] = decode_image((folder / row["file"]).read_bytes(), "a")
        expected = pytest.approx(float(row["pixel_size_um"]), rel=5e-5) if row["pixel_size_um"] else None
        assert (picture.pixel_size_um, picture.notes) == (expected, ()), row
    assert np.array_equal(pictures["blobs.tif"].grey, pictures["blobs_inv_lut.tif"].grey)
    bars = {name: picture.data_bar_rows for name, picture in pictures.items() if picture.data_bar_rows}
    assert bars == {"FEI-Helios-Ebeam-16bits.tif": 29, "a_tip_5000x_spot_4_50_us.tif": 59}


@pytest.mark.parametrize(
    ("unit", "per_unit"),
    [
        *[(unit, 2) for unit in ("um", "microns", r"\u00B5m", r"\u03BCm", r"\u043C\u043A\u043C")],
        *[("nm", 0.002), (r"\u00C5", 0.0002), ("mm", 2e3), ("cm", 2e4), ("meter", 2e6), ("inches", 50_800)],
    ],
)
def test_imagej_units(unit, per_unit):
    assert imagej(unit, per_unit).pixel_size_um == pytest.approx(0.5)


@pytest.mark.parametrize("dpi", [72, 96, 150, 300])
def test_a_print_resolution_is_no_pixel_size(dpi):
    for picture in (
        decoded(resolution=(dpi, dpi)),
        imagej("inch", dpi),
        imagej("cm", round(dpi / 2.54)),
        ome(f'PhysicalSizeX="{25_400 / dpi:.3f}"'),
    ):
        assert picture.pixel_size_um is None


def test_ome_units_and_unequal_sides():
    assert ome('PhysicalSizeX="250" PhysicalSizeXUnit="nm"').pixel_size_um == 0.25
    for picture in (ome('PhysicalSizeX="1" PhysicalSizeXUnit="µm" PhysicalSizeY="4"'), imagej("um", 1, 0.25)):
        assert (picture.pixel_size_um, picture.notes[0][0]) == (2, "non_square_pixels")


@pytest.mark.parametrize(
    "entry", ["AP_IMAGE_PIXEL_SIZE\r\nImage Pixel Size = 50 nm", "AP_WIDTH\r\nWidth = 1.5 µm"]
)
def test_zeiss_sem(entry):
    text = f"0\r\n{entry}\r\n".encode("cp1252")
    assert decoded(extratags=[(34118, 1, len(text), text)]).pixel_size_um == pytest.approx(0.05)


def test_olympus_block_in_exif():
    header = b"II*\0" + struct.pack("<IHHHIII", 8, 1, 33560, 4, 1, 26, 0)
    sis = struct.pack("<4s6xhhhhh6x32sh", b"SIS0", 0, 0, 1, 0, 120, b"", 1) + struct.pack("<hhI", 1, 1, 96)
    scale = struct.pack("<10xhdd8xd2x34s32s", -6, 0.7, 0.7, 10, b"", b"")
    buffer = io.BytesIO()
    Image.fromarray(GREY).save(buffer, "JPEG", exif=b"Exif\0\0" + (header + sis).ljust(96, b"\0") + scale)
    assert decode_image(buffer.getvalue(), "a").pixel_size_um == pytest.approx(0.7)


def test_olympus_dsx_in_tiff_and_jpeg():
    text = "".join(f"<ColorDataPerPixel{axis}>700000</ColorDataPerPixel{axis}>" for axis in "XY")
    exif, buffer = Image.Exif(), io.BytesIO()
    exif[270] = text
    Image.fromarray(GREY).save(buffer, "JPEG", exif=exif)
    for picture in (decoded(description=text), decode_image(buffer.getvalue(), "a")):
        assert picture.pixel_size_um == pytest.approx(0.7)


def test_broken_metadata_leaves_the_image():
    for picture in (
        *(ome(f'PhysicalSizeX="{value}" SignificantBits="{value}"') for value in ("nan", "-1", "0", "x")),
        imagej("furlong\nimages=many", 2),
        *(
            decoded(extratags=[(tag, 1, 9, b"\xff[broken\x81")])
            for tag in (33560, 34118, 34412, 34682, 50839)
        ),
    ):
        assert picture.pixel_size_um is None
        assert np.array_equal(picture.grey, GREY)


def test_white_is_what_the_file_states_if_the_values_bear_it_out():
    deep = GREY.astype(np.uint16)
    for picture, expected in [
        (decoded(), 255),
        (decoded(deep * 257), 65535),
        (decoded(deep * 4), 1023),
        (decoded(np.float32(GREY / 300)), 1),
        (ome('SignificantBits="12"', deep * 4), 4095),
        (ome('SignificantBits="10"', deep * 16), 4095),
        (decoded(deep * 4, extratags=[(281, 3, 1, 4095)]), 4095),
    ]:
        assert picture.white == expected
