"""Stated lengths to a pixel size in µm, leaving out what is only a print resolution."""

import math
import unicodedata
from dataclasses import replace

from relief.io.images.picture import Picture
from relief.notes import Flag, Note

Size = tuple[float, float]  # width and height of a pixel in µm

INCH_UM = 25_400.0
PRINT_DPI = (72, 75, 96, 100, 120, 144, 150, 180, 200, 220, 240, 300, 350, 400, 600, 1200)
PAPER_TOLERANCE = 0.015  # 72 dpi is often rounded to 28 pixels a centimetre
CONVERTED_TOLERANCE = 2e-4  # in other units, only an exact conversion is a print resolution
PLAUSIBLE_UM = (1e-6, 1000.0)  # uncalibrated programs write 0, or 1 mm, 1 cm, 1 inch or 1 m
SQUARE_TOLERANCE = 0.01  # the two axes are calibrated and rounded separately

_PREFIXES = {
    ("p", "pico"): 1e-6,
    ("n", "nano"): 1e-3,
    ("u", "μ", "micro"): 1.0,
    ("m", "milli"): 1e3,
    ("c", "centi"): 1e4,
    ("d", "deci"): 1e5,
    ("",): 1e6,
    ("k", "kilo"): 1e9,
}
UNITS_UM = {
    **{p + m: um for names, um in _PREFIXES.items() for p in names for m in ("m", "meter", "metre")},
    **dict.fromkeys(("μ", "micron", "mkm", "мкм", "микрон"), 1.0),
    **dict.fromkeys(("å", "a", "angstrom", "ångström"), 1e-4),
    **dict.fromkeys(("in", "inch", "inche", '"', "дюйм"), INCH_UM),
    **dict.fromkeys(("mil", "thou"), INCH_UM / 1000),
    **dict.fromkeys(("ft", "foot", "feet"), INCH_UM * 12),
    **{"yd": INCH_UM * 36, "li": INCH_UM / 12, "pt": INCH_UM / 72},
    **{"нм": 1e-3, "мм": 1e3, "см": 1e4, "м": 1e6},
}


def length_um(value: float | str, unit: str) -> float:
    """One side of a pixel. Raises KeyError or ValueError if it is not a microscope's calibration."""
    # NFKC folds the two micro signs, and the two ångström signs, into one.
    unit_um = UNITS_UM[unicodedata.normalize("NFKC", unit).strip().lower().removesuffix("s")]
    length = float(str(value).replace(",", ".")) * unit_um
    if not PLAUSIBLE_UM[0] <= length < PLAUSIBLE_UM[1]:
        raise ValueError("not a calibration")
    tolerance = PAPER_TOLERANCE if unit_um in (INCH_UM, 1e4) else CONVERTED_TOLERANCE
    if any(math.isclose(INCH_UM / length, dpi, rel_tol=tolerance) for dpi in PRINT_DPI):
        raise ValueError("a print resolution")
    return length


def aspect_note(across: float, down: float) -> tuple[Note, ...]:
    """The note for unequal pixel sides, or unequal resolutions, in any one unit."""
    if min(across, down) <= 0 or math.isclose(across, down, rel_tol=SQUARE_TOLERANCE):
        return ()
    text = (
        f"The pixels are not square (sides 1 : {max(across, down) / min(across, down):.2f}), so shapes and "
        "lengths are distorted; area fractions are not."
    )
    return (Flag.NON_SQUARE_PIXELS.note(text),)


def with_size(picture: Picture, size: Size | None) -> Picture:
    """Give the picture its pixel size. Unequal sides give their geometric mean, which keeps areas right."""
    if size is None:
        return picture
    across, down = size
    note = aspect_note(across, down)
    size_um = math.sqrt(across * down) if note else across
    return replace(picture, pixel_size_um=size_um, notes=(*picture.notes, *note))
