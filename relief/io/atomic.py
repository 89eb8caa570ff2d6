"""Writes that leave either the old file or the whole new one."""

import errno
import os
import secrets
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from relief.errors import OutputError

TEMPORARY_SUFFIX = ".relief-tmp"


# On Windows, a virus scanner or an indexer may hold a file for some seconds after it was written.
RETRY_WAITS_S = (0.02, 0.1, 0.2, 0.2, *[0.5] * 9)
_held: set[Path] = set()  # these outlasted the wait, as a table in Excel does, and are not waited for again
_staying_in: list[Path] = []
_Result = TypeVar("_Result")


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
    with naming(path), path.open("ab") as stream:
        stream.write(data)


def make_folder(path: Path) -> None:
    """Make a folder and its parents, but never again one that we are `staying_in`."""
    with naming(path):
        if path.is_dir():
            return
        for folder in _staying_in[:]:
            if path.absolute().is_relative_to(folder.absolute()):
                _require(folder)
        path.mkdir(parents=True, exist_ok=True)


@contextmanager
def staying_in(folder: Path) -> Iterator[None]:
    """While this holds, writing into the folder fails if it has been renamed, and does not make it anew."""
    _staying_in.append(folder)
    try:
        yield
    finally:
        _staying_in.remove(folder)


def _require(folder: Path) -> None:
    if not os.path.isdir(folder):  # noqa: PTH112 - never raises
        raise OutputError(
            f"{folder}: there is no such folder any more, so nothing can be saved. "
            "If it was renamed or moved, open it under its new name."
        )


def patiently(path: Path, action: Callable[[], _Result]) -> _Result:
    """Do something to a file, and wait some seconds if another program holds it."""
    for wait_s in RETRY_WAITS_S[:2] if path in _held else RETRY_WAITS_S:
        with suppress(PermissionError):
            result = action()
            _held.discard(path)
            return result
        time.sleep(wait_s)
    _held.add(path)
    return action()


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
        with naming(path):
            make_folder(path.parent)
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
    with naming(path):
        patiently(path, lambda: temporary.replace(path))


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Turn a failure of the disk into an error that names this file."""
    try:
        yield
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {_cause(error, path)}") from error


def write_text(path: Path, text: str) -> None:
    """Write UTF-8. Bytes of a file name that are not valid text become `?`."""
    write_together({path: text.encode("utf-8", "replace")})


def _cause(error: OSError, path: Path) -> str:
    if error.errno in (errno.ENOSPC, errno.EFBIG):
        return "the disk is full. Free some space and run again."
    if isinstance(error, PermissionError):
        if path.suffix in (".csv", ".xlsx"):
            return "it is open in another program, such as Excel, or is read-only. Close it and run again."
        return "it is held by another program, such as a virus scanner, or is read-only. Try again."
    return f"{os.strerror(error.errno) if error.errno else error}."
