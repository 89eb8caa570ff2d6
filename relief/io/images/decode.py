"""Image files to pictures. The format is told from the content, since extensions are often wrong."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

from relief.errors import InputError
from relief.io.images import general, vendors
from relief.io.images.bmp import bmp_size, decode_bmp
from relief.io.images.czi import czi_size, decode_czi
from relief.io.images.foreign import export_advice, is_foreign_picture
from relief.io.images.jpeg import decode_jpeg, jpeg_size
from relief.io.images.metadata import stated
from relief.io.images.picture import TIFF_SIGNATURES, Picture
from relief.io.images.png import decode_png, png_size
from relief.io.images.taken import taken_at
from relief.io.images.tiff import decode_tiff, tiff_size
from relief.messages import about

IMAGE_SUFFIXES = frozenset(
    [
        ".bmp",
        ".dib",
        ".png",
        ".jpg",
        ".jpeg",
        ".jpe",
        ".jfif",
        ".tif",
        ".tiff",
        ".btf",
        ".tf8",
        ".lsm",
        ".stk",
        ".czi",
        ".lif",
        ".nd2",
        ".webp",
        ".gif",
        ".jp2",
        ".j2k",
        ".j2c",
        ".jpf",
        ".jpx",
        ".pbm",
        ".pgm",
        ".ppm",
        ".pnm",
    ]
)
_SIGNATURE_BYTES = 16


class _Format(NamedTuple):
    kind: str
    signatures: tuple[bytes, ...]
    decode: Callable[[bytes, str], Picture]
    size: Callable[[BinaryIO], tuple[int, int]] | None = None


_FORMATS = (
    _Format("BMP", (b"BM",), decode_bmp, bmp_size),
    _Format("PNG", (b"\x89PNG",), decode_png, png_size),
    _Format("JPEG", (b"\xff\xd8\xff",), decode_jpeg, jpeg_size),
    _Format("TIFF", TIFF_SIGNATURES, decode_tiff, tiff_size),
    _Format("CZI", (b"ZISRAWFILE",), decode_czi, czi_size),
    _Format("WebP", (b"RIFF",), general.decode_webp, general.general_size),
    _Format("GIF", (b"GIF87a", b"GIF89a"), general.decode_gif, general.general_size),
    _Format("JPEG 2000", general.JPEG_2000_SIGNATURES, general.decode_jpeg_2000, general.general_size),
    _Format("PGM or PPM", general.PNM_SIGNATURES, general.decode_pnm, general.general_size),
    _Format("LIF", (vendors.LIF_SIGNATURE,), vendors.decode_lif),
    _Format("ND2", (vendors.ND2_SIGNATURE,), vendors.decode_nd2),
)


def looks_like_picture(start: bytes) -> bool:
    """Whether a file that begins so is a picture, whatever its name. Two letters alone prove nothing."""
    if start.startswith(b"RIFF"):
        return start[8:12] == b"WEBP"
    if start.startswith((b"BM", *general.PNM_SIGNATURES)):
        return start[:2] == b"BM" and start[6:10] == bytes(4)
    return is_foreign_picture(start) or any(start.startswith(known.signatures) for known in _FORMATS)


def peek_pixels(path: Path | str) -> int | None:
    """The pixel count that the header claims, without reading the pixels. None if unknown; never raises."""
    return stated(_header_pixels, Path(path))


def _header_pixels(path: Path) -> int | None:
    with path.open("rb") as stream:
        start = stream.read(_SIGNATURE_BYTES)
        stream.seek(0)
        size = next(known.size for known in _FORMATS if start.startswith(known.signatures))
        width, height = size(stream) if size else (0, 0)
    return width * height if width > 0 and height > 0 else None


def decode_image(data: bytes, name: str) -> Picture:
    """Decode a whole image or raise InputError. `name` is for messages."""
    if not data:
        raise InputError(about(name, "the file is empty. Copy or save the image again."))
    # A camera's raw file is a TIFF too, and its first page is only a preview.
    advice = export_advice(name)
    for kind, signatures, decode, _ in () if advice and data.startswith(TIFF_SIGNATURES) else _FORMATS:
        if not data.startswith(signatures):
            continue
        try:
            return replace(decode(data, name), taken_at=taken_at(data))
        except (InputError, ImportError):
            raise
        except MemoryError as error:
            raise InputError(
                about(name, "there is not enough memory for it. Save a smaller field.")
            ) from error
        except Exception as error:  # codecs fail on damaged bytes with errors of every class
            raise InputError(
                about(
                    name,
                    f"this {kind} file is cut short, damaged or of a kind that cannot be read. "
                    "Copy or save the image again.",
                )
            ) from error
    if advice:
        raise InputError(about(name, f"this format cannot be read. {advice}"))
    raise InputError(
        about(name, "is not an image in a format that can be read. Save it as PNG, TIFF or BMP.")
    )
