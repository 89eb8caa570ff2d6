"""Image files to pictures."""

from relief.io.images.decode import IMAGE_SUFFIXES, decode_image, peek_pixels
from relief.io.images.picture import Picture

__all__ = ["IMAGE_SUFFIXES", "Picture", "decode_image", "peek_pixels"]
