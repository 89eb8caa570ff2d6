"""Changes single keys of `relief-study.toml`, and leaves the rest as the user typed it."""

import re
import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from relief.batch.settings import REMEMBERED
from relief.batch.study.study_file import StudyFile, parse_study_file, read_study_bytes, study_text
from relief.errors import SettingsError
from relief.inputs.sensors.study_file import STUDY_FILE, file_key, spellings
from relief.io.atomic import write_together
from relief.library import parse_settings, with_plain_spaces

# ("model",), ("sensors", "S1", "stress_mpa") or ("files", "S1/a.png", "cycles"). None removes the key.
Key = tuple[str, ...]
Changes = Mapping[Key, str | float | bool | None]

_VERSION_LINE = re.compile(r"""^\s*["']?format_version\b.*\n""", re.MULTILINE)
_KEYS = textwrap.fill(
    f"The settings are: {', '.join(REMEMBERED)}, loading, lab, operator.", 100, subsequent_indent="# "
)
_NEW_FILE = f"""\
# The settings and facts of this study, which relief analyze, watch and review all read.
# An option wins over this file for one run, and --remember stores it here.
# Text goes in quotes, numbers have a decimal point, and paths start from this folder.
format_version = 1

# {_KEYS}
# They must stand above the first [heading]. Facts go below, as in these examples without the #.
#
# [sensors."S1"]
# part = "Left wing, rib 4"
# stress = 120       # MPa
# R = 0.1
# K = 1.5            # only for a witness: its stress over the structure's
# model = "bending"
# crack_at = 150000  # the count at which a crack was seen
# note = "Polished again in May"
#
# [files."S1/IMG_0042.png"]
# sensor = "S2"
# cycles = 20000
"""


def change_study_file(
    folder: Path, changes: Changes, check: Callable[[StudyFile], object] | None = None
) -> Changes:
    """Set or remove keys in one step, and return the changes that take this back; none if nothing changed.

    A result that is not a valid study file, or on which `check` raises, is not written. With no
    changes at all, a study without a file gets one to fill in.
    """
    path, before = folder / STUDY_FILE, read_study_bytes(folder)
    text = _NEW_FILE if before is None else study_text(path, before)
    table = parse_settings(text, path)
    spelt = {key: _as_spelt(table, key) for key in changes}
    reverse = {key: old for key, new in changes.items() if (old := _value(table, spelt[key])) != new}
    if not reverse and (changes or before is not None):
        return {}
    added = [key[0] for key, old in reverse.items() if old is None and len(key) == 1]
    try:
        document = _document(_with_lines_for(added, text))
        for key in reverse:
            _put(document, spelt[key], changes[key])
    except (TOMLKitError, TypeError, ValueError) as error:
        raise SettingsError(f"{path}: cannot take this change ({error}). Edit it in Notepad.") from error
    line_end = "\r\n" if b"\r" in (before or b"") else "\n"
    data = document.as_string().replace("\n", line_end).encode("utf-8", "replace")
    changed = parse_study_file(folder, data)
    if check:
        check(changed)
    write_together({path: data})
    return reverse


def _document(text: str) -> tomlkit.TOMLDocument:
    try:
        return tomlkit.parse(text)
    except TOMLKitError:
        return tomlkit.parse(with_plain_spaces(text))


def _as_spelt(table: Any, key: Key) -> Key:
    """The key as the file already has it, perhaps in its short form or with backslashes."""
    found: list[str] = []
    for part in key:
        names = table if isinstance(table, dict) else {}
        same: Any = file_key if found == ["files"] else str if found == ["sensors"] else spellings
        found.append(part if part in names else next((n for n in names if same(n) == same(part)), part))
        table = names.get(found[-1])
    return tuple(found)


def _value(table: Any, key: Key) -> Any:
    for part in key:
        table = table.get(part) if isinstance(table, dict) else None
    return table


def _with_lines_for(settings: list[str], text: str) -> str:
    """New settings go under the version: at the end, a heading that is typed above would capture them."""
    text = text if text.endswith("\n") else f"{text}\n"
    if not _VERSION_LINE.search(text):
        text = f"format_version = 1\n{text}"
    lines = []
    for name in settings:
        setting = REMEMBERED.get(spellings(name)[0])
        lines.append(f"{name} = 0  # {setting.help.partition('  [')[0]}\n" if setting else "")
    return _VERSION_LINE.sub(lambda line: line[0] + "".join(lines), text, count=1)


def _put(table: Any, key: Key, value: Any) -> None:
    name, *rest = key
    if rest and name in table:
        _put(table[name], tuple(rest), value)
        # An emptied table goes too, unless it holds a comment.
        if not table[name] and "#" not in tomlkit.dumps({"table": table[name]}):
            del table[name]
    elif value is None:
        del table[name]
    else:
        value = int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
        for part in reversed(rest):
            value = {part: value}
        table[name] = value
