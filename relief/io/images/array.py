"""A caller's array as a picture."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL.Image import Image

from relief.errors import InputError
from relief.io.images.palette import pillow_camera_values
from relief.io.images.picture import FLOAT_OVERSHOOT, Picture, check_size, to_picture
from relief.messages import about

MOST_CHANNELS = 4


def array_picture(
    image: ArrayLike, name: str, white: float | None
) -> tuple[Picture, NDArray[np.bool_] | None]:
    """The picture, and the pixels that a masked array hides. Raises InputError if it is no image."""
    if isinstance(image, Image) and image.mode in ("P", "CMYK"):
        values = pillow_camera_values(image)  # its own array may hold no brightness
        image = np.asarray(image.convert("RGBA")) if values is None else values
    try:
        samples = np.asarray(image)
    except (ValueError, TypeError) as error:
        raise InputError(about(name, "is not a rectangular array of numbers.")) from error
    if samples.dtype.kind not in "biuf":
        cause = f"holds {samples.dtype.name}, not real numbers. To measure a file, use measure_image."
        raise InputError(about(name, cause))
    if not samples.size or not (
        samples.ndim == 2 or (samples.ndim == 3 and samples.shape[2] <= MOST_CHANNELS)
    ):
        advice = "Give one image as (rows, columns), or as (rows, columns, 3) for RGB."
        raise InputError(about(name, f"has the shape {samples.shape}. {advice}"))
    check_size(samples.shape[1], samples.shape[0], name)
    hidden = None
    if isinstance(image, np.ma.MaskedArray):
        hidden = np.asarray(np.atleast_3d(np.ma.getmaskarray(image)).any(axis=2))
    samples = np.atleast_3d(samples).copy()
    if hidden is not None:
        samples[hidden] = 0 if hidden.all() else np.median(samples[~hidden], axis=0)
    if white is not None and not (isinstance(white, Real) and 0 < white < math.inf):
        raise InputError(f"white is {white!r}. Give the value of full scale, such as 255 or 4095.")
    if samples.dtype.kind == "b":
        samples, white = samples * np.uint8(255), None
    elif not np.isfinite(samples).all():
        raise InputError(about(name, "some pixels are NaN or infinite. Hide them with np.ma.masked_invalid."))
    elif samples.min() >= 0 and 1 < (top := float(samples.max())) < 2**16 and not (samples % 1).any():
        # Whole numbers are a camera's counts, and must measure as they do in a file.
        samples = samples.astype(np.uint8 if top < 2**8 and (white or 0) < 2**8 else np.uint16)
    channels = samples.shape[2]
    shown = np.ascontiguousarray(samples[..., 0] if channels < 3 else samples[..., :3])
    if white and shown.max() > FLOAT_OVERSHOOT * white:
        raise InputError(about(name, f"has values up to {shown.max():g}, far above white = {white:g}."))
    alpha = samples[..., -1] if channels in (2, 4) else None
    return to_picture(shown, name, white=white, alpha=alpha), hidden
