"""Writes that leave either the old file or the whole new one."""

import errno
import os
import secrets
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from relief.errors import OutputError

TEMPORARY_SUFFIX = ".relief-tmp"


# A virus scanner or an indexer may hold a file for a moment on Windows.
RETRY_WAITS_S = (0.02, 0.1)


def write_bytes(path: Path, data: bytes) -> None:
    """Replace `path` with `data` in one step, making its folder if need be."""
    with _staged(path, data) as temporary:
        _replace(temporary, path)


def write_together(files: Mapping[Path, bytes]) -> None:
    """Replace several files, but none until all their data are on disk.

    One that is locked keeps its old content and is named in the error; the others are still replaced.
    """
    with ExitStack() as stack:
        staged = {
            path: stack.enter_context(_staged(path, data, durable=True)) for path, data in files.items()
        }
        failures = []
        for path, temporary in staged.items():
            try:
                _replace(temporary, path)
            except OutputError as error:
                failures.append(str(error))
        if failures:
            others = [" The other results are up to date, and nothing is lost."] * (
                len(failures) < len(files)
            )
            raise OutputError("".join([" ".join(failures), *others]))


def append_bytes(path: Path, data: bytes) -> None:
    """Add to the end of a file."""
    with _naming(path), path.open("ab") as stream:
        stream.write(data)


def make_folder(path: Path) -> None:
    """Make a folder and its parents."""
    with _naming(path):
        path.mkdir(parents=True, exist_ok=True)


def remove_leftovers(folders: Iterable[Path]) -> None:
    """Remove the temporary files of a run that was killed. Call it only while holding the folders."""
    for folder in folders:
        for path in folder.glob(f".*{TEMPORARY_SUFFIX}"):
            with suppress(OSError):
                path.unlink()


@contextmanager
def _staged(path: Path, data: bytes, durable: bool = False) -> Iterator[Path]:
    temporary = path.with_name(f".{secrets.token_hex(6)}{TEMPORARY_SUFFIX}")
    try:
        with _naming(path):
            if not path.parent.is_dir():
                path.parent.mkdir(parents=True, exist_ok=True)
            with temporary.open("wb") as stream:
                stream.write(data)
                if durable:
                    stream.flush()
                    os.fsync(stream.fileno())
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()


def _replace(temporary: Path, path: Path) -> None:
    with _naming(path):
        for wait_s in RETRY_WAITS_S:
            with suppress(PermissionError):
                temporary.replace(path)
                return
            time.sleep(wait_s)
        temporary.replace(path)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {_cause(error)}") from error


def write_text(path: Path, text: str) -> None:
    """Write UTF-8. Bytes of a file name that are not valid text become `?`."""
    write_together({path: text.encode("utf-8", "replace")})


def _cause(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EFBIG):
        return "the disk is full. Free some space and run again."
    if isinstance(error, PermissionError):
        return "it is open in another program, such as Excel, or is read-only. Close it and run again."
    return f"{os.strerror(error.errno) if error.errno else error}."
