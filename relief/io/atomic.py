"""Writes that leave either the old file or the whole new one."""

import errno
import os
import secrets
from contextlib import suppress
from pathlib import Path

from relief.errors import OutputError

TEMPORARY_SUFFIX = ".relief-tmp"


def write_bytes(path: Path, data: bytes | memoryview) -> None:
    """Replace `path` with `data` in one step, making its folder if need be."""
    temporary = path.with_name(f".{secrets.token_hex(6)}{TEMPORARY_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(data)
        temporary.replace(path)
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {_cause(error)}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8. Bytes of a file name that are not valid text become `?`."""
    write_bytes(path, text.encode("utf-8", "replace"))


def _cause(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EFBIG):
        return "the disk is full. Free some space and run again."
    if isinstance(error, PermissionError):
        return "it is open in another program, such as Excel, or is read-only. Close it and run again."
    return f"{os.strerror(error.errno) if error.errno else error}."
