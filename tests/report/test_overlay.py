import base64
import io

import numpy as np
import pytest
from PIL import Image

from relief.micrograph.segment.dark_area import Segmentation
from relief.report.overlay import overlay_jpeg
from relief.web.layers import mask_uri


def box(rows, columns):
    mask = np.zeros((1600, 1600), bool)
    mask[rows, columns] = True
    return mask


GREY = np.full((1600, 1600), 128, np.uint8)
RELIEF, DARK = box(slice(200, 600), slice(200, 1000)), box(slice(200, 600), slice(0, 600))
CRACK = box(slice(1201, 1202), slice(200, 1400))
# (x, y) in the image: the dark core, the pale rest, a dark speck outside the relief, the crack.
POINTS = [(400, 400), (800, 400), (100, 400), (800, 1201)]


def overlay_colours(*masks):
    picture = Image.open(io.BytesIO(overlay_jpeg(GREY, RELIEF, None, *masks)))
    return np.array([picture.getpixel((x // 4, y // 4)) for x, y in POINTS])


def test_the_overlay_tints_core_and_rest_and_keeps_a_crack_one_pixel_wide():
    core, rest, speck, (red, green, blue) = overlay_colours(DARK, CRACK)
    # 35 % of orange and of yellow on the grey.
    assert np.array([core, rest, speck]) == pytest.approx(
        np.array([(172, 126, 83), (172, 161, 83), (128,) * 3]), abs=4
    )
    assert min(red, blue) > green + 100


def test_a_dark_area_is_only_outlined():
    assert overlay_colours() == pytest.approx(128, abs=2)


def test_the_review_page_gets_the_colours_of_its_legend(project):
    uri = mask_uri(Segmentation(RELIEF, None, GREY, np.zeros(256), dark=DARK, crack=CRACK))
    picture = Image.open(io.BytesIO(base64.b64decode(uri.partition(",")[2]))).convert("RGBA")
    core, rest, speck, crack = (bytes(picture.getpixel(point)) for point in POINTS)
    assert speck[3] == 0
    styles = (project / "relief/web/static/parts.css").read_text("utf-8")
    for key, colour in {"relief": core, "pale": rest, "possible-crack": crack}.items():
        assert f".{key} {{ background: #{colour[:3].hex()}; }}" in styles
