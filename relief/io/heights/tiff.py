"""Height maps as float TIFF."""

import io
import re
from collections.abc import Iterable
from itertools import islice
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from relief.errors import InputError
from relief.io.heights.lengths import stated_height_unit_um, unit_um
from relief.io.heights.model import Hints, Raw
from relief.io.heights.plausible import DOUBTFUL_SLOPE, typical_slope
from relief.io.images.metadata import pixel_size, resolution, stated
from relief.io.images.picture import FLOAT_OVERSHOOT, TIFF_SIGNATURES, check_size
from relief.io.images.quiet import logged_errors_raise
from relief.io.images.scale import Size, length_um
from relief.io.images.tiff import check_page_copied, open_tiff
from relief.messages import about
from relief.notes import FRINGES, Flag, Note

FORMAT_VERSION = 1
_VERSION_KEY = "relief_height_format"
_FLAG_KEY = "relief_flag_"  # and the flag's word; the value is its message, percent-encoded
_FLOAT, _PREVIEW_OR_MASK, _RESOLUTION_UNIT, _GDAL_NO_DATA = 3, 0b101, 296, 42113
_VENDOR_TAGS = {"ps": (50432, 50434), "jpk": (32768, 32771)}  # Park Systems, JPK
_PRIVATE_TAGS, _LARGE_TAG, _SEARCHED_PAGES = 32768, 65536, 8
# Colour profiles, layers, overlays and microscopes' notes may be large too.
_EDITORS_TAGS = {33560, 33723, 34118, 34377, 34412, 34665, 34675, 34682, 37724, 50839}
_SAMPLED_ROWS = 256
_REPEATS = 16  # of each level, on average; measured heights hardly repeat
_DARK = 0.8  # of the usual brightness
_RESOLUTION_UNITS = {2: "inch", 3: "cm", 4: "mm", 5: "um"}


def encode_height_tiff(
    z_um: np.ndarray, step_x_um: float, step_y_um: float, notes: Iterable[Note] = ()
) -> bytes:
    """A float32 TIFF in µm, with NaN kept, that ImageJ opens with its scale. It keeps the notes."""
    import tifffile

    stream = io.BytesIO()
    tifffile.imwrite(
        stream,
        np.asarray(z_um, np.float32),
        imagej=True,
        resolution=(1 / step_x_um, 1 / step_y_um),
        metadata={"unit": "um", "vunit": "um", _VERSION_KEY: FORMAT_VERSION}
        | {_FLAG_KEY + flag: quote(text, safe=" ", errors="replace") for flag, text in notes},
    )
    return stream.getvalue()


def is_height_tiff(data: bytes) -> bool:
    """Whether these bytes are a TIFF of heights rather than of brightness. Never raises."""
    return data.startswith(TIFF_SIGNATURES) and bool(stated(_holds_heights, data))


def read_tiff(data: bytes, name: str, hints: Hints) -> Raw:
    with open_tiff(io.BytesIO(data)) as file:
        pages = _pages(file)
        page, fields = pages[0], _fields(file)
        if not _is_float_plane(page):
            raise InputError(
                about(name, "is a picture. Save heights as a TIFF with one channel of 32-bit floats.")
            )
        if max(len(pages), int(fields.get("images", 1))) > 1:
            raise InputError(about(name, "holds several images. Save the heights alone as one image."))
        if int(fields.get(_VERSION_KEY, 0)) > FORMAT_VERSION:
            raise InputError(
                about(name, "was written by a newer version of this program. Update the program.")
            )
        check_page_copied(page, data, name)
        values, steps = _values(page, name), _steps(file, page)
    unit = stated_height_unit_um(_value_unit(fields), name)
    notes = tuple(
        Note(flag.value, unquote(fields[key]))
        for flag in Flag
        if flag.subject is FRINGES and (key := _FLAG_KEY + flag) in fields
    )
    if unit is None and hints.height_unit is None and steps:
        # Inches and centimetres are how TIFF counts pixels; nobody stores heights in them.
        word = fields["unit"] if unit_um(fields.get("unit")) in (1e-3, 1e3, 1e6) else "µm"
        unit = unit_um(word)
        text = f"The file states no unit for its heights, so they were read as {word}."
        notes += (Flag.HEIGHT_UNIT_ASSUMED.note(text),)
    return Raw(values, unit, steps, notes)


def instrument_format(data: bytes) -> str | None:
    """For a profilometer's TIFF, whose picture is only a preview: its format, or "" if that is not known."""
    return stated(_instrument, data) if data.startswith(TIFF_SIGNATURES) else None


def _instrument(data: bytes) -> str | None:
    with open_tiff(io.BytesIO(data)) as file:
        first, *others = (page.aspage() for page in islice(file.pages, _SEARCHED_PAGES))
        if known := next(
            (kind for kind, codes in _VENDOR_TAGS.items() if all(c in first.tags for c in codes)), None
        ):
            return known
        if any(page.description.strip().upper() == "HEIGHT" for page in others):
            return "lext"
        own = (tag for tag in first.tags if tag.code >= _PRIVATE_TAGS and tag.code not in _EDITORS_TAGS)
        hides_a_map = any(
            tag.valuebytecount >= max(first.imagewidth * first.imagelength, _LARGE_TAG) for tag in own
        )
        has_heights_behind = not _is_float_plane(first) and any(map(_is_float_plane, others))
        return (
            "" if hides_a_map or (has_heights_behind and not first.subfiletype & _PREVIEW_OR_MASK) else None
        )


def _holds_heights(data: bytes) -> bool:
    if instrument_format(data) is not None:
        return True
    with open_tiff(io.BytesIO(data)) as file:
        page = next(page for page in file.pages if not page.keyframe.subfiletype & _PREVIEW_OR_MASK).aspage()
        if not _is_float_plane(page):
            return False
        if unit_um(_value_unit(_fields(file))):
            return True
        steps, values = _steps(file, page), stated(_values, page, "")
    if values is None:
        return steps is not None
    if not values.min() >= 0:  # negative, or NaN
        return True
    return steps is not None and not _is_brightness(values, steps)


def _is_brightness(values: np.ndarray, steps: Size) -> bool:
    """Whether these are a camera's counts, perhaps scaled or divided by a flat field."""
    sample = values[:: max(1, len(values) // _SAMPLED_ROWS)]
    is_steep = typical_slope(values, *steps) > DOUBTFUL_SLOPE
    has_levels = (sample == sample.round()).all() or len(np.unique(sample)) * _REPEATS <= sample.size
    dark, usual, bright = np.quantile(sample, [0.01, 0.5, 0.99])
    # Dark marks on an even, bright ground. Heights that were shifted to be positive start at zero.
    has_ground = values.min() > 0 and dark < _DARK * usual and bright - usual < (usual - dark) / 2
    return bool((is_steep and has_levels) or (has_ground and (is_steep or bright < FLOAT_OVERSHOOT)))


def _pages(file: Any) -> list[Any]:
    return [page.aspage() for page in file.pages if not page.keyframe.subfiletype & _PREVIEW_OR_MASK]


def _is_float_plane(page: Any) -> bool:
    return bool(page.sampleformat == _FLOAT and page.samplesperpixel == 1 and page.imagedepth == 1)


def _values(page: Any, name: str) -> np.ndarray:
    check_size(page.imagewidth, page.imagelength, name)
    if page.is_tiled:
        check_size(page.tilewidth, page.tilelength, name)
    if not all(page.databytecounts):
        raise ValueError("part of the data is absent")  # it would be read as zeros
    with logged_errors_raise("tifffile"):
        values = page.asarray().reshape(page.imagelength, page.imagewidth)
    values = values.astype(np.promote_types(values.dtype, np.float32), copy=False)
    mark = stated(lambda: float(page.tags[_GDAL_NO_DATA].value))
    return values if mark is None else np.where(values == mark, np.nan, values)


def _fields(file: Any) -> dict[str, Any]:
    """ImageJ's description, or the one that tifffile writes in its place."""
    fields = stated(lambda: dict(file.imagej_metadata or file.shaped_metadata[0])) or {}
    return {
        key: re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), str(value))
        for key, value in fields.items()
    }


def _value_unit(fields: dict[str, Any]) -> str:
    unit = str(fields.get("vunit", ""))
    return "" if unit.lower() == "gray value" else unit


def _steps(file: Any, page: Any) -> Size | None:
    return (
        stated(_described_steps, _fields(file), page)
        or pixel_size(file, page)
        or stated(_resolution_steps, page)
    )


def _described_steps(fields: dict[str, Any], page: Any) -> Size | None:
    """Unlike a micrograph's, these may be as long as a print's pixel."""
    unit_x, unit_y = unit_um(fields["unit"]), unit_um(fields.get("yunit", fields["unit"]))
    if not unit_x or not unit_y or fields["unit"] in ("inch", "cm"):
        return None
    across, down = resolution(page)
    return unit_x / across, unit_y / down


def _resolution_steps(page: Any) -> Size:
    unit = _RESOLUTION_UNITS[int(page.tags[_RESOLUTION_UNIT].value)]
    across, down = resolution(page)
    return length_um(1 / across, unit), length_um(1 / down, unit)
