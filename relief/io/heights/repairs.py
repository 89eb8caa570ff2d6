"""Sound vendor files in the form that the reading library expects."""

import io
import re
import struct
import zipfile
from pathlib import PurePosixPath

MOST_UNPACKED_BYTES = 1_000_000_000
_EMPTY_OFFSET = re.compile(rb"<Offset\s*/>|<Offset>\s*</Offset>")
_GWYDDION_SIZES = {"b": 1, "c": 1, "i": 4, "q": 8, "d": 8}
_GWYDDION_SIGNATURE_BYTES = 4


def plain_x3p(data: bytes) -> bytes:
    """The archive with `main.xml` at its top, and no empty offsets. One zipped by hand has it in a folder."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(stream, "w") as flat:
        parts = {
            PurePosixPath(p.filename.replace("\\", "/")): p for p in archive.infolist() if not p.is_dir()
        }
        if sum(part.file_size for part in parts.values()) > MOST_UNPACKED_BYTES:
            raise ValueError("it unpacks to over 1 GB")
        mains = [path for path in parts if path.name.lower() == "main.xml"]
        if len(mains) != 1:
            return data
        flat.writestr("main.xml", _EMPTY_OFFSET.sub(b"<Offset>0</Offset>", archive.read(parts.pop(mains[0]))))
        for path, part in parts.items():
            if path.is_relative_to(mains[0].parent):
                flat.writestr(str(path.relative_to(mains[0].parent)), archive.read(part))
    return stream.getvalue()


def gwyddion_in_utf8(data: bytes) -> bytes:
    """The file with ASCII in any string that is not UTF-8. Gwyddion keeps an instrument's text as it came."""
    mended = bytearray(data)

    def string(at: int) -> int:
        end = data.index(0, at)
        try:
            data[at:end].decode()
        except UnicodeDecodeError:
            mended[at:end] = bytes(b if b < 0x80 else ord("u" if b == 0xB5 else "?") for b in data[at:end])
        return end + 1

    def value(kind: str, at: int) -> int:
        if kind in _GWYDDION_SIZES:
            return at + _GWYDDION_SIZES[kind]
        if kind == "s":
            return string(at)
        at = string(at) if kind == "o" else at
        (count,), at = struct.unpack_from("<I", data, at), at + 4
        if kind == "o":  # the count is of its bytes
            end = at + count
            while at < end:
                at = string(at)
                at = value(chr(data[at]), at + 1)
        elif kind in "SO":
            for _ in range(count):
                at = value(kind.lower(), at)
        else:
            at += count * _GWYDDION_SIZES[kind.lower()]
        return at

    value("o", _GWYDDION_SIGNATURE_BYTES)
    return bytes(mended)
