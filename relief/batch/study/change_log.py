"""Who changed what on the review page, and when: `relief-log.json` in the study's folder."""

import getpass
import json
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from relief.errors import SettingsError
from relief.io.atomic import write_text
from relief.io.text import decode_text, read_bytes
from relief.results import LoggedChange

LOG_FILE = "relief-log.json"


class _Log(BaseModel):
    format_version: Literal[1]
    changes: tuple[LoggedChange, ...]


def load_log(folder: Path) -> tuple[LoggedChange, ...]:
    """The changes, oldest first. A damaged file stops the run, or the record would lack them in silence."""
    path = folder / LOG_FILE
    if not path.exists():
        return ()
    try:
        return _Log.model_validate_json(decode_text(read_bytes(path), str(path))).changes
    except ValidationError as error:
        raise SettingsError(
            f"{path}: is damaged, or from a newer version of relief. Move it away to start a new log."
        ) from error


def log_change(folder: Path, operator: str, what: str) -> None:
    """Add a change, made now. Without an operator, it is put down to the computer's user."""
    with suppress(OSError, KeyError, ImportError):  # the last is Windows' way to say that it has no name
        operator = operator or getpass.getuser()
    change = LoggedChange(datetime.now().astimezone().isoformat(timespec="seconds"), operator, what)
    table = {"format_version": 1, "changes": [vars(one) for one in (*load_log(folder), change)]}
    write_text(folder / LOG_FILE, json.dumps(table, ensure_ascii=False, indent=1) + "\n")
