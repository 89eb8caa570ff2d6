"""What microscope programs state in TIFF tags, which a JPEG's EXIF block also consists of."""

import html
import re
from collections.abc import Callable
from typing import Any, TypeVar

from relief.io.images.scale import Size, length_um

_T = TypeVar("_T")
_ZEISS_LSM = 34412
_DSX_UNCORRECTED = 1_000_000  # a user's correction factor, in millionths
_MAX_SAMPLE_VALUE, _X_RESOLUTION, _Y_RESOLUTION, _OLYMPUS_SIS = 281, 282, 283, 33560


def stated(read: Callable[..., _T], *arguments: Any) -> _T | None:
    """What `read` finds, or None: absent or broken metadata never fails an image."""
    try:
        return read(*arguments)
    except Exception:  # noqa: BLE001 - vendors' parsers fail on damaged tags with errors of every class
        return None


def pixel_size(file: Any, page: Any) -> Size | None:
    """The first calibration found. Editors come before instruments, as they may have rescaled the image."""
    sources = (_imagej, _ome, _olympus, _olympus_dsx, _fei, _zeiss_sem, _zeiss_lsm)
    return next(filter(None, (stated(source, file, page) for source in sources)), None)


def resolution(page: Any) -> tuple[float, float]:
    """Pixels to the unit, across and down."""
    across = page.tags[_X_RESOLUTION].value
    down = page.tags.valueof(_Y_RESOLUTION, across)
    return across[0] / across[1], down[0] / down[1]


def camera_white(file: Any, page: Any) -> int:
    """The full scale that the file states for its 16-bit samples."""
    bits = stated(lambda: int(_ome_pixels(file)["SignificantBits"]))
    return 2 ** min(bits, 16) - 1 if bits else int(page.tags[_MAX_SAMPLE_VALUE].value)


def data_bar_rows(file: Any, page: Any) -> int:
    """The rows that an FEI microscope added below the scan."""
    if file.is_fei:
        fields = {
            key: value for part in ("Image", "Scan") for key, value in file.fei_metadata.get(part, {}).items()
        }
    else:  # ImageJ keeps the original's header as text
        fields = dict(re.findall(r"\[(?:Image|Scan)\] ?(\w+) ?= ?(\S+)", file.imagej_metadata["Info"]))
    fields = {key.lower(): value for key, value in fields.items()}  # the case differs between versions
    if "resolutiony" in fields:
        width, height = int(fields["resolutionx"]), int(fields["resolutiony"])
    else:  # older microscopes state the scan only in metres
        width = round(float(fields["horfieldsize"]) / float(fields["pixelwidth"]))
        height = round(float(fields["verfieldsize"]) / float(fields["pixelheight"]))
    rows = int(page.imagelength - height)
    return rows if width == page.imagewidth and 0 < rows < height else 0


def _imagej(file: Any, page: Any) -> Size:
    fields = file.imagej_metadata
    unit, y_unit = (
        re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), text)
        for text in (fields["unit"], fields.get("yunit", fields["unit"]))
    )
    across, down = resolution(page)
    return length_um(1 / across, unit), length_um(1 / down, y_unit)


def _ome_pixels(file: Any) -> dict[str, str]:
    element = re.findall(r"<(?:\w+:)?Pixels\s[^>]*>", file.pages.first.description)[0]
    return {
        key: html.unescape(text) for key, _, text in re.findall(r"""(\w+)\s*=\s*(["'])(.*?)\2""", element)
    }


def _ome(file: Any, page: Any) -> Size:
    pixels = _ome_pixels(file)
    across, down = (
        length_um(pixels[key], pixels.get(f"{key}Unit", "µm"))
        for key in ("PhysicalSizeX", "PhysicalSizeY" if "PhysicalSizeY" in pixels else "PhysicalSizeX")
    )
    return across, down


def _olympus(file: Any, page: Any) -> Size:
    fields = page.tags[_OLYMPUS_SIS].value
    return length_um(fields["pixelsizex"], "m"), length_um(fields["pixelsizey"], "m")


def _olympus_dsx(file: Any, page: Any) -> Size | None:
    text = page.description
    if any(int(f) != _DSX_UNCORRECTED for f in re.findall(r"<ImageCommonCalibrationValue[XY]>(\d+)", text)):
        return None  # whether the sizes already include it is not documented
    across, down = (re.findall(rf"<ColorDataPerPixel{axis}>([^<]+)", text)[0] for axis in "XY")
    return length_um(across, "pm"), length_um(down, "pm")


def _fei(file: Any, page: Any) -> Size | None:
    fields = file.fei_metadata
    if fields.get("Image", {}).get("ResolutionX", page.imagewidth) != page.imagewidth:
        return None  # resized or cropped since, and the header cannot say which
    across = fields["Scan"]["PixelWidth"]
    return length_um(across, "m"), length_um(fields["Scan"].get("PixelHeight", across), "m")


def _zeiss_sem(file: Any, page: Any) -> Size:
    # "Pixel Size" is not used: it can refer to the screen rather than to the stored image.
    fields = file.sem_metadata
    if "ap_image_pixel_size" in fields:
        _, value, unit = fields["ap_image_pixel_size"]
    else:
        _, width, unit = fields["ap_width"]
        value = width / page.imagewidth
    return length_um(value, unit), length_um(value, unit)


def _zeiss_lsm(file: Any, page: Any) -> Size:
    fields = page.tags[_ZEISS_LSM].value
    return length_um(fields["VoxelSizeX"], "m"), length_um(fields["VoxelSizeY"], "m")
