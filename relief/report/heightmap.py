"""A height map as a colour picture, and the colours of its scale."""

import cv2
import numpy as np
from numpy.typing import NDArray

LONGEST_SIDE_PX = 480  # sharp at the size that the report shows it
JPEG_QUALITY = 85
MISSING_GREY = 200  # a light grey, far from every colour of the scale
SCALE_STOPS = 17  # a browser's blend between so many is within a few levels of the true scale


def height_jpeg(
    levelled_um: NDArray[np.floating], step_x_um: float, step_y_um: float, colour_limit_um: float
) -> bytes:
    """Draw a (rows, columns) map in its true proportions, first row on top; NaN is grey.

    The colours run from minus to plus `colour_limit_um`; heights beyond take the end colours.
    """
    rows, columns = levelled_um.shape
    width, height = picture_size_px(columns * step_x_um, rows * step_y_um)
    known = np.isfinite(levelled_um)
    limit = colour_limit_um if colour_limit_um > 0 else 1.0  # a flat map is all mid-scale
    share = np.clip(np.where(known, levelled_um, 0) / limit, -1, 1).astype(np.float32)
    # Heights are averaged before colouring, since a blend of colours is not on the scale.
    weight = _resized(known.astype(np.float32), width, height)
    drawn = _resized(share, width, height) / np.maximum(weight, 0.5)
    picture = _coloured(np.rint((drawn + 1) * 127.5).clip(0, 255).astype(np.uint8))
    picture[weight < 0.5] = MISSING_GREY
    options = [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY]
    options += [cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444]
    return cv2.imencode(".jpg", picture, options)[1].tobytes()


def picture_size_px(width_um: float, height_um: float) -> tuple[int, int]:
    """The (width, height) of the picture of a field."""
    px_per_um = LONGEST_SIDE_PX / max(width_um, height_um)
    return max(1, round(width_um * px_per_um)), max(1, round(height_um * px_per_um))


def scale_colours() -> list[str]:
    """CSS colours at even steps from the lowest height to the highest."""
    levels = np.rint(np.linspace(0, 255, SCALE_STOPS)).astype(np.uint8)
    return [f"#{r:02x}{g:02x}{b:02x}" for b, g, r in _coloured(levels[np.newaxis])[0]]


def _coloured(levels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.asarray(cv2.applyColorMap(levels, cv2.COLORMAP_VIRIDIS), np.uint8)


def _resized(values: NDArray[np.float32], width: int, height: int) -> NDArray[np.float32]:
    """One axis at a time: with oblong pixels, one may shrink while the other grows."""
    for size, old, new in (
        ((width, values.shape[0]), values.shape[1], width),
        ((width, height), values.shape[0], height),
    ):
        how = cv2.INTER_AREA if new < old else cv2.INTER_NEAREST_EXACT
        values = np.asarray(cv2.resize(values, size, interpolation=how), np.float32)
    return values
