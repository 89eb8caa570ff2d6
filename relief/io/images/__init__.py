"""Image files to pictures."""

from relief.io.images.decode import IMAGE_SUFFIXES, decode_image, looks_like_picture, peek_pixels
from relief.io.images.foreign import FOREIGN_SUFFIXES
from relief.io.images.picture import Picture

__all__ = [
    "FOREIGN_SUFFIXES",
    "IMAGE_SUFFIXES",
    "Picture",
    "decode_image",
    "looks_like_picture",
    "peek_pixels",
]
