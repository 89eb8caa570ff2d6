"""The orientation that a camera records beside the pixels."""

import struct

ORIENTATION_TAG = 274


def exif_orientation(block: bytes | None) -> object:
    """The orientation in an EXIF block. Viewers ignore a damaged block, and so does this."""
    if not block:
        return None
    from PIL.Image import Exif

    exif = Exif()
    try:
        exif.load(block)
        return exif.get(ORIENTATION_TAG)
    except (SyntaxError, ValueError, OSError, struct.error):
        return None
