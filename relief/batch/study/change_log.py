"""Who changed what, and when: `relief-log.json` in the study's folder.

It has one change on each line, so that a new one is added at the end without writing the others again.
"""

import getpass
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from relief.batch.study.transaction import WORK_FOLDER, Transaction, locked, settle
from relief.errors import SettingsError
from relief.io.text import decode_text, read_bytes
from relief.results import ChangedValue, LoggedChange

LOG_FILE = "relief-log.json"
_START, _BETWEEN, _END = b'{"format_version": 2, "changes": [\n', b",\n", b"\n]}\n"
# The log that was read last, without its end. Only what has been added since needs parsing.
_known: list[tuple[bytes, tuple[LoggedChange, ...]]] = []


class _Log(BaseModel):
    format_version: Literal[1, 2]
    changes: tuple[LoggedChange, ...]


def load_log(folder: Path) -> tuple[LoggedChange, ...]:
    """The changes, oldest first. A damaged file stops the run, or the record would lack them in silence."""
    settle(folder)
    try:
        return _read(folder / LOG_FILE)[1]
    except SettingsError:
        if not os.path.lexists(folder / WORK_FOLDER):
            raise
    with locked(folder):  # it may have been read in the middle of a write
        return _read(folder / LOG_FILE)[1]


def log_change(writes: Transaction, folder: Path, by: str, what: str, values: Sequence[ChangedValue]) -> None:
    """Add a change, made now. Without an operator, it is put down to the computer's user."""
    with suppress(OSError, KeyError, ImportError):  # the last is Windows' way to say that it has no name
        by = by or getpass.getuser()
    change = LoggedChange(datetime.now().astimezone().isoformat(timespec="seconds"), by, what, tuple(values))
    data, earlier = _read(folder / LOG_FILE)
    if data and earlier and _is_in_lines(data):
        writes.write_end(LOG_FILE, len(data) - len(_END), (_BETWEEN + _line(change) + _END).decode())
    else:
        writes.write(LOG_FILE, _START + _BETWEEN.join(map(_line, (*earlier, change))) + _END, data)


def _line(change: LoggedChange) -> bytes:
    return json.dumps(asdict(change), ensure_ascii=False).encode("utf-8", "replace")


def _is_in_lines(data: bytes) -> bool:
    return data.startswith(_START) and data.endswith(_END)


def _read(path: Path) -> tuple[bytes | None, tuple[LoggedChange, ...]]:
    if not path.exists():
        return None, ()
    data = read_bytes(path)
    unread, changes = data, tuple[LoggedChange, ...]()
    for body, earlier in _known[:]:
        if data.startswith(body):
            if (rest := data[len(body) :]) == _END:
                return data, earlier
            if rest.startswith(_BETWEEN):
                unread, changes = _START + rest.removeprefix(_BETWEEN), earlier
    try:
        changes += _Log.model_validate_json(decode_text(unread, str(path))).changes
    except ValidationError as error:
        raise SettingsError(
            f"{path}: is damaged, or from a newer version of relief. Move it away to start a new log."
        ) from error
    if _is_in_lines(data):
        _known[:] = [(data.removesuffix(_END), changes)]
    return data, changes
