"""The lock of a study, and writes to several of its files that happen whole or not at all.

New contents are first staged, and listed in a journal. The first move then decides: after a kill, whoever
reads the study next completes a change whose first move was made, and drops any other.
"""

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import IO

from filelock import FileLock, Timeout

from relief.errors import InputError, OutputError
from relief.io.atomic import TEMPORARY_SUFFIX, make_folder, naming, patiently, staying_in, write_together

WORK_FOLDER = f".study{TEMPORARY_SUFFIX}"  # by its suffix, it is no part of the study's listing
UNDONE_FOLDER = ".relief-undone"
LOCK_WAIT_S = 60  # another writer may be copying images to a network drive
_JOURNAL, _LOCK = "journal.json", "lock"


class OutdatedError(InputError):
    """A program that takes no lock, such as Notepad, saved a file after it was read."""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the study's only writer. The system frees the lock of a killed process. It cannot be nested."""
    with staying_in(folder), ExitStack() as stack:
        make_folder(folder / WORK_FOLDER)
        try:
            stack.enter_context(FileLock(folder / WORK_FOLDER / _LOCK).acquire(LOCK_WAIT_S, 0.005))
        except Timeout as error:
            raise OutputError(f"{folder}: another run of relief is saving here. Try again.") from error
        except (OSError, NotImplementedError) as error:
            raise OutputError(f"{folder}: cannot be locked for saving ({error}).") from error
        _recover(folder)
        try:
            yield
        finally:
            _tidy(folder)


def settle(folder: Path) -> None:
    """Before reading: wait for a change that is being written, or complete one that was killed."""
    if os.path.lexists(folder / WORK_FOLDER / _JOURNAL):
        with locked(folder):
            pass


def sha256_of(path: Path) -> str | None:
    """None if there is no such file."""
    with naming(path), suppress(FileNotFoundError, NotADirectoryError), path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
    return None


def undone_place() -> str:
    """A new folder, by its path in the study, for files that are taken out of it."""
    return f"{UNDONE_FOLDER}/{datetime.now().astimezone():%Y-%m-%d %H.%M.%S} {secrets.token_hex(2)}"


class Transaction:
    """Collects writes, and makes them in order. Use it while `locked`. Paths are relative to the study."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._moves: list[tuple[str, str, str | None]] = []  # from, to, and the hash of what it replaces
        self._contents: dict[str, tuple[bytes, bytes]] = {}  # of replaced files, before and after
        self._ends: list[tuple[str, int, str]] = []

    def write(self, name: str, content: bytes | IO[bytes], before: bytes | None = None) -> str | None:
        """Write a file that still holds `before`, or does not exist. Returns its new hash."""
        staged = f"{WORK_FOLDER}/{secrets.token_hex(8)}"
        with naming(self._folder / name), (self._folder / staged).open("xb") as stream:
            if isinstance(content, bytes):
                stream.write(content)
            else:
                content.seek(0)
                shutil.copyfileobj(content, stream)
            _flush(stream)
        if before is not None and isinstance(content, bytes):
            self._contents[name] = before, content
        self._moves.append((staged, name, None if before is None else hashlib.sha256(before).hexdigest()))
        return sha256_of(self._folder / staged)

    def move(self, source: str, target: str) -> None:
        """Move a file, never over another."""
        self._moves.append((source, target, None))

    def write_end(self, name: str, offset: int, text: str) -> None:
        """Write the end of a long file in place, after all moves."""
        self._ends.append((name, offset, text))

    def commit(self) -> None:
        """After an error, nothing has changed."""
        journal = self._folder / WORK_FOLDER / _JOURNAL
        write_together({journal: json.dumps({"moves": self._moves, "ends": self._ends}).encode()})
        with ExitStack() as undo:
            undo.callback(_remove, journal)
            for source, target, sha256 in self._moves:
                with naming(self._folder / target):
                    patiently(self._folder / target, partial(_move, self._folder, source, target, sha256))
                undo.callback(self._take_back, source, target)
            for name, offset, text in self._ends:
                _write_end(self._folder / name, offset, text)
            undo.pop_all()
        _remove(journal)

    def _take_back(self, source: str, target: str) -> None:
        if target in self._contents:
            before, after = self._contents[target]
            write_together({self._folder / source: after, self._folder / target: before})
        else:
            with naming(self._folder / target):
                _move(self._folder, target, source, None)


def _move(folder: Path, source: str, target: str, sha256: str | None) -> None:
    make_folder((folder / target).parent)
    if sha256_of(folder / target) != sha256:
        raise OutdatedError(f"{folder / target}: another program has just saved it. Try again.")
    (folder / source).replace(folder / target)
    with suppress(OSError):  # the folders that this leaves empty
        for parent in Path(source).parents[:-1]:
            (folder / parent).rmdir()


def _write_end(path: Path, offset: int, text: str) -> None:
    with naming(path), patiently(path, lambda: path.open("r+b", buffering=0)) as stream:
        stream.seek(offset)
        old, new = stream.read(), text.encode()
        try:
            stream.seek(offset)
            while new:
                new = new[stream.write(new) :]
            _flush(stream)
        except OSError:  # a full disk must not leave half an entry
            stream.seek(offset)
            stream.write(old)
            stream.truncate()
            raise


def _recover(folder: Path) -> None:
    journal = folder / WORK_FOLDER / _JOURNAL
    if not journal.exists():
        return
    try:
        steps = json.loads(journal.read_bytes())
        moves, ends = steps["moves"], steps["ends"]
        paths = [Path(name) for name in (*(n for move in moves for n in move[:2]), *(end[0] for end in ends))]
        if any(path.anchor or ".." in path.parts for path in paths):
            raise ValueError("a path leads out of the study")
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{journal}: is damaged. Delete it, and check the study's last change.") from error
    if not (moves and (folder / moves[0][0]).exists()):
        for source, target, sha256 in moves:
            with naming(folder / target):
                if (folder / source).exists():
                    if sha256_of(folder / target) not in (sha256, None):  # saved by hand since the kill
                        _move(folder, target, f"{undone_place()}/{target}", None)
                    _move(folder, source, target, sha256_of(folder / target))
        for name, offset, text in ends:
            if (folder / name).exists() and (folder / name).stat().st_size >= offset:
                _write_end(folder / name, offset, text)
    _remove(journal)


def _tidy(folder: Path) -> None:
    """Remove what was staged in vain."""
    with suppress(OSError):
        paths = {path.name: path for path in (folder / WORK_FOLDER).iterdir() if path.name != _LOCK}
        for path in () if _JOURNAL in paths else paths.values():
            path.unlink()


def _remove(path: Path) -> None:
    with naming(path):
        patiently(path, path.unlink)


def _flush(stream: IO[bytes]) -> None:
    stream.flush()
    os.fsync(stream.fileno())
