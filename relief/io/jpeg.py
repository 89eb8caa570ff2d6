"""JPEG, turned as its EXIF orientation says."""

import io

import numpy as np

from relief.io.exif import exif_orientation
from relief.io.picture import Picture, check_size, to_picture, upright
from relief.io.quiet import silence_codecs

_END_OF_IMAGE = b"\xff\xd9"


def decode_jpeg(data: bytes, name: str) -> Picture:
    from PIL.JpegImagePlugin import JpegImageFile

    silence_codecs()
    stream = io.BytesIO(data)
    with JpegImageFile(stream) as image:
        check_size(*image.size, name)
        # An interrupted copy can end in zeros, which would decode as picture.
        if data.find(_END_OF_IMAGE, stream.tell()) < 0:
            raise ValueError("no end marker")
        samples = np.asarray(image if image.mode in ("L", "RGB") else image.convert("RGB"))
        return to_picture(upright(samples, exif_orientation(image.info.get("exif"))), name)
