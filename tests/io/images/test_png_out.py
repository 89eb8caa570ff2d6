import io

import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image

from relief.io.images.png_out import encode_png


@given(arrays(st.sampled_from([np.bool_, np.uint8]), array_shapes(min_dims=2, max_dims=2, max_side=21)))
def test_other_programs_read_the_same_pixels(picture):
    data, shown = encode_png(picture), picture * 255 if picture.dtype == bool else picture
    assert (np.asarray(Image.open(io.BytesIO(data)).convert("L")) == shown).all()
    assert (cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED) == shown).all()
