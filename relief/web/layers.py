"""The pictures that the page lays over one another."""

import base64
import io
import math

import cv2
import numpy as np
from PIL import Image

from relief.io.images import Picture
from relief.micrograph.features.growth import Growth
from relief.micrograph.prepare.eight_bits import to_grey
from relief.micrograph.segment.dark_area import Segmentation
from relief.report.overlay import CRACK_RGB, LEFT_OUT_RGB, OUTLINE_RGB, PALE_RGB

MOST_LOSSLESS_PX = 6_000_000  # beyond this, PNG takes seconds. Measuring always uses the file itself.
JPEG_QUALITY, JPEG_MOST_SIDE_PX = 92, 65_500
MOST_LEVELS_PX = 2_000_000  # as many as a browser thresholds between two frames
LEFT_OUT_LEVEL = 255
NEW_RGB, GONE_RGB = (0, 200, 215), (90, 40, 200)


def photograph(picture: Picture) -> tuple[bytes, str]:
    """The image at full size in a form that browsers show, and its MIME type."""
    if picture.colour is None:
        shown = to_grey(picture.grey, picture.white)
    else:
        shown = np.ascontiguousarray(picture.colour[..., ::-1])
    if picture.grey.size <= MOST_LOSSLESS_PX or max(shown.shape) > JPEG_MOST_SIDE_PX:
        return cv2.imencode(".png", shown)[1].tobytes(), "image/png"
    return cv2.imencode(".jpg", shown, [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])[1].tobytes(), "image/jpeg"


def mask_uri(masks: Segmentation) -> str:
    """Relief, a crack and what was left out in the report's colours, on a clear ground, pixel for pixel."""
    classes = masks.relief.astype(np.uint8)
    if masks.inspected is not None:
        classes[~masks.inspected] = 2
    if masks.dark is not None:
        classes[masks.relief & ~masks.dark] = 3
    if masks.crack is not None:
        classes[masks.crack] = 4
    return _uri(classes)


def growth_uri(masks: Segmentation, growth: Growth | None) -> str:
    """Relief in one colour, what is new in another, and what is gone in a third."""
    classes = masks.relief.astype(np.uint8)
    if growth is not None:
        classes[growth.new], classes[growth.gone] = 5, 6
    if masks.crack is not None:
        classes[masks.crack] = 4
    return _uri(classes)


def _uri(classes: np.ndarray) -> str:
    image, stream = Image.fromarray(classes), io.BytesIO()
    image.putpalette([0, 0, 0, *OUTLINE_RGB, *LEFT_OUT_RGB, *PALE_RGB, *CRACK_RGB, *NEW_RGB, *GONE_RGB])
    image.save(stream, "PNG", bits=4, transparency=0, compress_level=1)
    return f"data:image/png;base64,{base64.b64encode(stream.getvalue()).decode('ascii')}"


def levels_png(masks: Segmentation) -> bytes:
    """A sample of the evenly lit image, from which the page sketches the mask while the slider moves."""
    step = math.ceil(math.sqrt(masks.even.size / MOST_LEVELS_PX))
    levels = np.minimum(masks.even[::step, ::step], LEFT_OUT_LEVEL - 1)
    if masks.inspected is not None:
        levels[~masks.inspected[::step, ::step]] = LEFT_OUT_LEVEL
    return cv2.imencode(".png", levels)[1].tobytes()
