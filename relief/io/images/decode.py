"""Image files to pictures. The format is told from the content, since extensions are often wrong."""

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, NamedTuple

from relief.errors import InputError
from relief.io.images.bmp import bmp_size, decode_bmp
from relief.io.images.czi import czi_size, decode_czi
from relief.io.images.jpeg import decode_jpeg, jpeg_size
from relief.io.images.metadata import stated
from relief.io.images.picture import TIFF_SIGNATURES, Picture
from relief.io.images.png import decode_png, png_size
from relief.io.images.tiff import decode_tiff, tiff_size

__all__ = ["IMAGE_SUFFIXES", "Picture", "decode_image", "peek_pixels"]

IMAGE_SUFFIXES = frozenset(
    {".bmp", ".dib", ".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff", ".czi"}
)
_SIGNATURE_BYTES = 16


class _Format(NamedTuple):
    kind: str
    signatures: tuple[bytes, ...]
    decode: Callable[[bytes, str], Picture]
    size: Callable[[BinaryIO], tuple[int, int]]


_FORMATS = (
    _Format("BMP", (b"BM",), decode_bmp, bmp_size),
    _Format("PNG", (b"\x89PNG",), decode_png, png_size),
    _Format("JPEG", (b"\xff\xd8\xff",), decode_jpeg, jpeg_size),
    _Format("TIFF", TIFF_SIGNATURES, decode_tiff, tiff_size),
    _Format("CZI", (b"ZISRAWFILE",), decode_czi, czi_size),
)


def peek_pixels(path: Path | str) -> int | None:
    """The pixel count that the header claims, without reading the pixels. None if unknown; never raises."""
    return stated(_header_pixels, Path(path))


def _header_pixels(path: Path) -> int | None:
    with path.open("rb") as stream:
        start = stream.read(_SIGNATURE_BYTES)
        stream.seek(0)
        width, height = next(known for known in _FORMATS if start.startswith(known.signatures)).size(stream)
    return width * height if width > 0 and height > 0 else None


def decode_image(data: bytes, name: str) -> Picture:
    """Decode a whole image or raise InputError. `name` is for messages."""
    if not data:
        raise InputError(f"{name}: the file is empty. Copy or save the image again.")
    for kind, signatures, decode, _ in _FORMATS:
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
    raise InputError(f"{name}: is not a BMP, PNG, JPEG, TIFF or CZI image. Save it in one of these formats.")
