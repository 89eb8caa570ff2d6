"""Bytes from files, and text from bytes in the encodings that Windows programs save."""

import codecs
from pathlib import Path

from relief.errors import InputError
from relief.io.code_pages import code_page


def read_bytes(path: Path | str, most: int | None = None) -> bytes:
    """The whole file, or an InputError that says why it cannot be had, or that it has over `most` bytes."""
    file = Path(path)
    try:
        if most and (size := file.stat().st_size) > most:
            raise InputError(
                f"{path}: is too large: it has {size // 10**6} MB, and the limit is {most // 10**6} MB. "
                "Check that it is the right file."
            )
        return file.read_bytes()
    except InputError:
        raise
    except MemoryError as error:
        raise InputError(
            f"{path}: is too large for this computer's memory. Check that it is the right file."
        ) from error
    except FileNotFoundError as error:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from error
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {_cause(file, error)}") from error


def decode_text(data: bytes, name: str) -> str:
    """Decode UTF-8, UTF-16, Windows-1251, Windows-1252 or GBK. `name` is for messages."""
    advice = (
        f"{name}: is not text in UTF-8, UTF-16 or a usual Windows code page. Save it again as UTF-8 text."
    )
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            # Some programs add a second BOM, or end the file with Ctrl+Z.
            return text.lstrip("\ufeff").removesuffix("\x1a")
    raise InputError(advice)


def _encodings(data: bytes) -> tuple[str, ...]:
    if data.startswith(codecs.BOM_UTF8):
        return ("utf-8-sig",)
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ("utf-32",)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    if b"\0" in data:
        # UTF-16 without a BOM: digits, separators and line ends all have a zero high byte.
        return ("utf-16-le",) if data[1::2].count(0) > data[::2].count(0) else ("utf-16-be",)
    if data.isascii():
        return ("utf-8",)
    # Text in a code page is almost never valid UTF-8, so the order settles it without statistics.
    return ("utf-8",) if _is_mostly_utf8(data) else ("utf-8", code_page(data))


def _is_mostly_utf8(data: bytes) -> bool:
    """One stray byte must not turn all the other letters into Windows-1251 nonsense."""
    text = data.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return beyond_ascii > 2 * text.count("\ufffd")


def _cause(file: Path, error: Exception) -> str:
    # Windows reports a folder as a refused permission.
    if isinstance(error, IsADirectoryError) or (isinstance(error, PermissionError) and _is_folder(file)):
        return "it is a folder. Name a file."
    if isinstance(error, PermissionError):
        return "it is open in another program, or you may not read it. Close it and run again."
    return f"{getattr(error, 'strerror', None) or error}. Check the name and the drive."


def _is_folder(file: Path) -> bool:
    try:
        return file.is_dir()
    except OSError:
        return False
