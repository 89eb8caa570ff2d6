"""Decoded samples of any depth to one grey picture, as a viewer shows it."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from relief.errors import InputError
from relief.messages import about
from relief.notes import Flag, Note

TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
MAX_PIXELS = 250_000_000  # above any microscope camera; a larger claim is a mosaic or a damaged header
CAMERA_BITS = (8, 10, 12, 14, 16)  # files rarely say how many of their 16 bits the camera filled
COLOUR_TOLERANCE = 2  # levels of 255 by which rounding can part the channels of a grey image
FLOAT_OVERSHOOT = 2.0  # filtering lifts a 0-to-1 image a little past 1; camera counts go far higher
SIGNED_ZERO = 32768
OFFSET_SPAN = 4096  # 12 bits; unless the file says so, no wider range is taken to be offset
NEARLY_OPAQUE = 0.9  # a fainter pixel, as in a soft edge, no longer shows its own brightness
MOST_HOLES = 20  # more transparent parts are no surround, but a colour that was made transparent
BAND_ROWS = 64  # conversions go band by band, to keep their copies small


@dataclass(frozen=True)
class Picture:
    """One image, upright and with white high."""

    grey: np.ndarray  # H×W, C-contiguous; uint8, uint16 or float32
    white: float  # the value of full scale
    colour: np.ndarray | None = None  # H×W×3 uint8 RGB, only if the image has colour
    pixel_size_um: float | None = None
    notes: tuple[Note, ...] = ()  # (flag, sentence)
    data_bar_rows: int = 0  # rows at the bottom that the metadata says are not specimen
    transparent: np.ndarray | None = None  # H×W bool, only if the file has transparency
    taken_at: datetime | None = None  # by the camera's clock


def check_size(width: int, height: int, name: str) -> None:
    """Refuse an image from its header, before memory is taken."""
    if width <= 0 or height <= 0:
        raise ValueError("no pixels")
    if width * height > MAX_PIXELS:
        raise InputError(
            about(
                name,
                f"{width} × {height} pixels is over the limit of {MAX_PIXELS // 10**6} megapixels. "
                "Save the inspected field alone.",
            )
        )


def pages_note(count: int) -> tuple[Note, ...]:
    """The note for a file of `count` images, of which the first was taken."""
    text = f"The file holds {count} images and only the first was used."
    return (Flag.MULTI_PAGE.note(text),) if count > 1 else ()


def upright(samples: np.ndarray, orientation: object) -> np.ndarray:
    """Apply an EXIF or TIFF orientation, 1 to 8."""
    if orientation in (5, 6, 7, 8):
        samples = samples.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        samples = samples[:, ::-1]
    if orientation in (3, 4, 7, 8):
        samples = samples[::-1]
    return samples


def to_picture(
    samples: np.ndarray,
    name: str,
    *,
    white: float | None = None,
    camera_white: int | None = None,
    alpha: np.ndarray | None = None,
    premultiplied: bool = False,
    white_is_zero: bool = False,
    is_signed: bool = False,
    notes: tuple[Note, ...] = (),
) -> Picture:
    """Make a Picture of H×W grey or H×W×3 RGB samples.

    Without `white`, the full scale is `camera_white` from the metadata if the values bear it out;
    failing that, the values suggest it.
    """
    samples = _not_negative(_without_offset(samples, is_signed), name)
    # Programs state 16 bits by default, whatever the camera gave, so only fewer are believed.
    if camera_white and samples.dtype == np.uint16 and max(samples.max(), 255) <= camera_white < 2**16 - 1:
        white = white or camera_white
    white = white or _full_scale(samples)
    if white_is_zero:
        samples = (white - samples).astype(samples.dtype, copy=False)
    transparent = None
    # Some programs write an alpha channel that they never use, all zero.
    if alpha is not None and alpha.any() and alpha.min() < (opaque := _full_scale(alpha)):
        if (most := float(alpha.max())) < NEARLY_OPAQUE * opaque and not premultiplied:
            opaque = most  # a layer that is faint all over still holds its picture
        samples = _over_white(samples, alpha, opaque, white, premultiplied)
        if (faint := alpha < NEARLY_OPAQUE * most).any():
            notes, transparent = (*notes, *_transparency_notes(faint)), faint
    if samples.ndim == 2:
        return Picture(
            np.require(samples, requirements=["C", "W"]), white, notes=notes, transparent=transparent
        )
    grey, colour = _split_colour(samples, white)
    return Picture(grey, white, colour, notes=notes, transparent=transparent)


def with_alpha_last(samples: np.ndarray, name: str, notes: tuple[Note, ...] = ()) -> Picture:
    """As `to_picture`, where a second or fourth channel is opacity."""
    channels = 1 if samples.ndim == 2 else samples.shape[2]
    if channels in (1, 3):
        return to_picture(samples, name, notes=notes)
    shown = samples[..., 0] if channels == 2 else samples[..., :3]
    return to_picture(shown, name, alpha=samples[..., -1], notes=notes)


def _without_offset(samples: np.ndarray, is_stated: bool) -> np.ndarray:
    """Signed counts are stored from the middle of the 16-bit range, or from its negative end."""
    if samples.dtype.kind not in "iu" or samples.itemsize != 2:
        return samples
    zero = SIGNED_ZERO if samples.dtype.kind == "u" else -SIGNED_ZERO
    low, high = int(samples.min()), int(samples.max())
    if is_stated and zero > 0:
        zero = min(zero, low)
    elif not zero <= low <= high < zero + OFFSET_SPAN:
        return samples
    return (samples.astype(np.int32) - zero).astype(np.uint16)


def _not_negative(samples: np.ndarray, name: str) -> np.ndarray:
    """The samples as uint8, uint16 or float32, lifted if need be so that none is below zero."""
    if samples.dtype.kind == "u" and samples.itemsize <= 2:
        return samples.astype(f"=u{samples.itemsize}", copy=False)
    with np.errstate(all="ignore"):
        values = samples.astype(np.float32, copy=False)
        if (lowest := values.min()) < 0:
            values = values - lowest
    if not np.isfinite(values.max()):
        raise InputError(about(name, "some pixels have no value (NaN). Export it as an 8- or 16-bit image."))
    return values


def _full_scale(samples: np.ndarray) -> float:
    if samples.dtype == np.uint8:
        return 255
    top = float(samples.max())
    if samples.dtype.kind == "f" and top <= FLOAT_OVERSHOOT:
        return max(top, 1.0)
    return next((2**bits - 1 for bits in CAMERA_BITS if top < 2**bits), top)


def _transparency_notes(transparent: np.ndarray) -> tuple[Note, ...]:
    import cv2

    if cv2.connectedComponents(transparent.astype(np.uint8))[0] - 1 <= MOST_HOLES:
        return (Flag.TRANSPARENT.note(),)
    doubt = "Many separate spots are transparent, and may hide relief. Save the image without transparency."
    return Flag.TRANSPARENT.note(), Note(str(Flag.UNCERTAIN), doubt)


def _over_white(
    samples: np.ndarray, alpha: np.ndarray, opaque: float, white: float, premultiplied: bool
) -> np.ndarray:
    result = np.empty(samples.shape, samples.dtype)
    for top in range(0, len(samples), BAND_ROWS):
        rows = slice(top, top + BAND_ROWS)
        opacity = (alpha[rows, :, None] if samples.ndim == 3 else alpha[rows]) / np.float32(opaque)
        own = samples[rows] if premultiplied else samples[rows] * opacity
        shown = np.minimum(own + white * (1 - opacity), white)
        result[rows] = shown if samples.dtype.kind == "f" else np.rint(shown)
    return result


def _split_colour(rgb: np.ndarray, white: float) -> tuple[np.ndarray, np.ndarray | None]:
    import cv2

    grey, spread = np.empty(rgb.shape[:2], rgb.dtype), 0.0
    bands = [slice(top, top + BAND_ROWS) for top in range(0, len(rgb), BAND_ROWS)]
    for rows in bands:
        red, green, blue = cv2.split(rgb[rows])
        own = max(cv2.norm(green, red, cv2.NORM_INF), cv2.norm(green, blue, cv2.NORM_INF))
        # BT.601 luma, which saving as JPEG keeps
        grey[rows] = cv2.cvtColor(rgb[rows], cv2.COLOR_RGB2GRAY) if own else green
        spread = max(spread, own)
    if spread * 255 <= COLOUR_TOLERANCE * white:
        return grey, None
    if (rgb.dtype, white) == (np.uint8, 255):
        return grey, np.ascontiguousarray(rgb)
    colour = np.empty(rgb.shape, np.uint8)
    for rows in bands:
        colour[rows] = cv2.convertScaleAbs(rgb[rows], alpha=255 / white)
    return grey, colour
