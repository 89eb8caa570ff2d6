"""Image files to pictures. The format is told from the content, since extensions are often wrong."""

from collections.abc import Callable

from relief.errors import InputError
from relief.io.bmp import decode_bmp
from relief.io.jpeg import decode_jpeg
from relief.io.picture import Picture
from relief.io.png import decode_png
from relief.io.tiff import decode_tiff

__all__ = ["IMAGE_SUFFIXES", "Picture", "decode_image"]

IMAGE_SUFFIXES = frozenset({".bmp", ".dib", ".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff"})

_FORMATS: tuple[tuple[str, tuple[bytes, ...], Callable[[bytes, str], Picture]], ...] = (
    ("BMP", (b"BM",), decode_bmp),
    ("PNG", (b"\x89PNG",), decode_png),
    ("JPEG", (b"\xff\xd8\xff",), decode_jpeg),
    ("TIFF", (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), decode_tiff),
)


def decode_image(data: bytes, name: str) -> Picture:
    """Decode a whole image or raise InputError. `name` is for messages."""
    if not data:
        raise InputError(f"{name}: the file is empty. Copy or save the image again.")
    for kind, signatures, decode in _FORMATS:
        if not data.startswith(signatures):
            continue
        try:
            return decode(data, name)
        except (InputError, ImportError):
            raise
        except MemoryError as error:
            raise InputError(f"{name}: there is not enough memory for it. Save a smaller field.") from error
        except Exception as error:  # codecs fail on damaged bytes with errors of every class
            raise InputError(
                f"{name}: this {kind} file is cut short, damaged or of a kind that cannot be read. "
                "Copy or save the image again."
            ) from error
    raise InputError(f"{name}: is not a BMP, PNG, JPEG or TIFF image. Save it in one of these formats.")
