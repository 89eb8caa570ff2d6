"""Which images a person has seen, with who and when: `relief-seen.jsonl` in the study's folder.

The first line gives the format, and each later line is one mark. A mark goes by the image's content, so it
follows a renamed file and never passes to a new photograph. It changes no result, and is no step of undo.
"""

import getpass
import os
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from relief.batch.study.transaction import locked
from relief.errors import SettingsError
from relief.io.atomic import naming, patiently, write_together
from relief.io.text import read_bytes

SEEN_FILE = "relief-seen.jsonl"
_START = b'{"format_version": 1}\n'


class _Start(BaseModel):
    format_version: Literal[1]


class Seen(BaseModel, frozen=True):
    """`at` is local time, in ISO form with its offset."""

    sha256: str
    by: str
    at: str


def load_seen(folder: Path) -> dict[str, list[Seen]]:
    """The marks of each content, oldest first. The image of a torn line counts as not seen."""
    path = folder / SEEN_FILE
    start, *lines = (read_bytes(path) if path.exists() else _START).split(b"\n")
    try:
        _Start.model_validate_json(start.decode("utf-8-sig", "replace"))
    except ValidationError as error:
        raise SettingsError(
            f"{path}: is damaged, or from a newer version of relief. Move it away to start new marks."
        ) from error
    marks: dict[str, list[Seen]] = {}
    for mark in filter(None, map(_parse, lines)):
        marks.setdefault(mark.sha256, []).append(mark)
    return marks


def mark_seen(folder: Path, sha256: str, by: str) -> list[Seen]:
    """Add a mark, unless this person has one, and return the image's marks.

    Without an operator, it is put down to the computer's user.
    """
    with suppress(OSError, KeyError, ImportError):  # the last is Windows' way to say that it has no name
        by = by or getpass.getuser()
    path = folder / SEEN_FILE
    with locked(folder):
        marks = load_seen(folder).get(sha256, [])
        if any(mark.by == by for mark in marks):
            return marks
        if not path.exists():
            write_together({path: _START})
        mark = Seen(sha256=sha256, by=by, at=datetime.now().astimezone().isoformat(timespec="seconds"))
        with naming(path), patiently(path, lambda: path.open("r+b")) as stream:
            stream.seek(-1, os.SEEK_END)
            gap = b"" if stream.read() == b"\n" else b"\n"
            stream.write(gap + mark.model_dump_json().encode() + b"\n")
    return [*marks, mark]


@lru_cache(maxsize=1 << 16)
def _parse(line: bytes) -> Seen | None:
    with suppress(ValidationError):
        return Seen.model_validate_json(line)
    return None
