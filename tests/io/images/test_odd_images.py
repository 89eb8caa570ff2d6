import io
import re
import struct
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image

import relief
from relief.errors import InputError
from relief.io.images import decode_image, vendors
from relief.notes import HOLDS, effect_of

RANDOM = np.random.default_rng(2)
Y, X = np.mgrid[:240, :320]
MARKS = np.sin(X / 7) * np.sin(Y / 9) > 0.5
GREY = (np.where(MARKS, 70, 180) + RANDOM.normal(0, 5, X.shape)).astype(np.uint8)
RGB = (GREY[..., None] * [1, 0.85, 0.6] + RANDOM.normal(0, 2, (*X.shape, 3))).astype(np.uint8)
RAMP = np.arange(256)[:, None]
PALETTES = {
    **{n: colormaps[n](RAMP[:, 0], bytes=True)[:, :3] for n in ("jet", "hsv", "hot", "viridis", "inferno")},
    "blue": RAMP * [0, 0, 1],
    "hilo": np.vstack([[0, 0, 255], RAMP[1:-1] * [1, 1, 1], [255, 0, 0]]),
}


def saved(image, kind, **options):
    buffer = io.BytesIO()
    image.save(buffer, kind, **options)
    return buffer.getvalue()


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "BMP", "GIF"])
@pytest.mark.parametrize("name", PALETTES)
def test_a_display_palette_gives_the_stored_values(kind, name):
    image = Image.fromarray(GREY)
    image.putpalette(PALETTES[name].astype(np.uint8).tobytes())
    picture = decode_image(saved(image, kind, optimize=False), "a")
    assert np.array_equal(picture.grey, GREY)
    assert picture.colour is None


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "BMP", "GIF"])
def test_real_colours_read_as_shown(kind):
    noisy, tinted = Image.fromarray(RGB), Image.fromarray((GREY[..., None] * [1, 0.8, 0.5]).astype(np.uint8))
    fitted = noisy.quantize()
    by_luma = fitted.remap_palette(np.argsort(np.reshape(fitted.getpalette(), (-1, 3)) @ [3, 6, 1]).tolist())
    for image in fitted, by_luma, noisy.quantize(method=2), noisy.convert("P"), tinted.quantize():
        grey = decode_image(saved(image, kind), "a").grey
        assert np.abs(grey - np.asarray(image.convert("L"), int)).max() <= 1


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "WEBP", "GIF", "array"])
def test_a_transparent_surround_is_left_out(kind, tmp_path):
    field = np.hypot(X - 160, Y - 120) < 118 if kind != "TIFF" else (X < 200) | (Y < 130)
    rgba = np.uint8(np.dstack([GREY, GREY, GREY, np.full_like(GREY, 255)]) * field[..., None])
    if kind == "array":
        found = relief.measure_array(rgba)
        assert not found.inspected[~field].any()
    else:
        Image.fromarray(rgba).save(tmp_path / "a", kind, lossless=True)
        found = relief.measure_image(tmp_path / "a")
    assert pytest.approx(MARKS[field].mean(), abs=0.01) == found.D
    assert "transparent" in found.flags
    assert all(effect_of(flag) < HOLDS for flag in found.flags)


def test_relief_that_was_made_transparent_holds():
    found = relief.measure_array(np.dstack([GREY, ~MARKS * np.uint8(255)]))
    assert "uncertain" in found.flags
    assert effect_of("uncertain") >= HOLDS


@pytest.mark.parametrize(("folder", "D"), [("display-lut", 0.100), ("transparent-surround", 0.192)])
def test_reference_pictures(reference, folder, D):
    found = relief.measure_image(next((reference / "odd_folders" / folder).rglob("a.*")))
    assert pytest.approx(D, abs=0.004) == found.D
    assert set(found.flags) <= {"transparent"}


@pytest.mark.parametrize("zeros", [1, 3, 40])
@pytest.mark.parametrize("blocks", [1, 20])
@pytest.mark.parametrize("array", [GREY, RGB], ids=["grey", "rgb"])
def test_zeros_before_restart_markers(array, blocks, zeros):
    plain = saved(Image.fromarray(array), "JPEG", quality=92, restart_marker_blocks=blocks)
    padded = re.sub(rb"(?=\xff[\xd0-\xd7])", bytes(zeros), plain)
    picture = decode_image(padded, "a")
    assert np.array_equal(picture.grey, decode_image(plain, "a").grey)
    assert picture.notes == ()
    half = padded[: len(padded) * 2 // 3]
    for cut in half, half + b"\xff\xd9", half.ljust(len(padded), b"\0"), half + padded[-900:]:
        with pytest.raises(InputError):
            decode_image(cut, "a")


def test_ccitt_group_4():
    data = saved(Image.fromarray(MARKS), "TIFF", compression="group4")
    assert np.array_equal(decode_image(data, "a").grey, MARKS * 255)


def test_colour_lif_with_padded_rows():
    pytest.importorskip("liffile")
    rows = RGB[..., ::-1].tobytes()
    channels = "".join(
        f'<ChannelDescription DataType="0" ChannelTag="{3 - at}" Resolution="8" NameOfMeasuredQuantity="" '
        f'Min="0" Max="255" Unit="" LUTName="" IsLUTInverted="0" BytesInc="{at}" BitInc="0"/>'
        for at in range(3)
    )
    axes = "".join(
        f'<DimensionDescription DimID="{axis}" NumberOfElements="{count}" Origin="0" Length="{count}e-6" '
        f'Unit="m" BytesInc="{step}" BitInc="0"/>'
        for axis, count, step in ((1, 317, 3), (2, 240, 960))
    )
    xml = (
        '<LMSDataContainerHeader Version="2"><Element Name="a"><Children><Element Name="b"><Data><Image>'
        f"<ImageDescription><Channels>{channels}</Channels><Dimensions>{axes}</Dimensions></ImageDescription>"
        f'</Image></Data><Memory Size="{len(rows)}" MemoryBlockID="M"/></Element></Children></Element>'
        "</LMSDataContainerHeader>"
    )
    data = struct.pack("<IIBI", 0x70, 2 * len(xml) + 5, 0x2A, len(xml)) + xml.encode("utf-16-le")
    data += struct.pack("<IIBQBI", 0x70, 16, 0x2A, len(rows), 0x2A, 1) + b"M\0" + rows
    assert np.array_equal(decode_image(data, "a.lif").colour, RGB[:, :317])


def test_colour_nd2_is_stored_as_bgr(monkeypatch):
    library = MagicMock()
    library.ND2File().__enter__.return_value = SimpleNamespace(
        sizes={"Y": 240, "X": 320, "S": 3},
        read_frame=lambda _: RGB[..., ::-1],
        attributes=SimpleNamespace(bitsPerComponentSignificant=8),
    )
    monkeypatch.setattr(vendors, "library", lambda *_: library)
    assert np.array_equal(decode_image(vendors.ND2_SIGNATURE, "a.nd2").colour, RGB)
