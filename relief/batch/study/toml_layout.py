"""Puts values into the text of a study file, and proves that the new text says what was meant."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit

from relief.batch.settings import REMEMBERED
from relief.batch.study.study_file import comments_in, study_text
from relief.errors import SettingsError
from relief.inputs.sensors.study_file import spellings
from relief.library import parse_settings, with_plain_spaces

Step = tuple[tuple[str, ...], Any]  # a key as the file spells it, and its value; None removes it
_TABLES = ("sensors", "structures", "files")
_VERSION_LINE = re.compile(r"""^\s*["']?format_version\b.*\n""", re.MULTILINE)


def rewritten(path: Path, text: str, steps: list[Step], meant: Mapping[str, Any]) -> str:
    """The text after these steps: in the user's layout if that then says `meant`, or else in a plain one."""
    with suppress(Exception):  # tomlkit fails in many ways on rare layouts, and the plain one always works
        new, table = _in_place(text, steps, parse_settings(text, path))
        if _says(path, new, meant):
            # The comments of a table that was renamed as a whole are still the user's words.
            return _with_comments(new, text) if table else new
    new = _with_comments(tomlkit.dumps(meant), text)
    if not _says(path, new, meant):
        raise SettingsError(f"{path}: cannot take this change. Edit it in Notepad.")
    return new


def without_empty_tables(value: Any) -> Any:
    """A table without keys says nothing."""
    if not isinstance(value, Mapping):
        return value
    return {name: kept for name, one in value.items() if (kept := without_empty_tables(one)) != {}}


def _says(path: Path, text: str, meant: Mapping[str, Any]) -> bool:
    found = parse_settings(study_text(path, text.encode("utf-8", "replace")), path)
    return without_empty_tables(found) == without_empty_tables(meant)


def _with_comments(new: str, old: str) -> str:
    kept = set(comments_in(new))
    lost = [comment for comment in comments_in(old) if comment not in kept]
    return "\n".join([new, *lost, ""]) if lost else new


def _in_place(text: str, steps: list[Step], table: Mapping[str, Any]) -> tuple[str, bool]:
    """Also returns whether a whole table was replaced or removed."""
    added = [key[0] for key, _ in steps if len(key) == 1 and key[0] not in table]
    text = _with_lines_for(added, text)
    try:
        document = tomlkit.parse(text)
    except ValueError:
        document = tomlkit.parse(with_plain_spaces(text))
    for key, value in steps:
        _put(document, key, value)
    return document.as_string(), any(key[0] in _TABLES and len(key) < 3 for key, _ in steps)


def _with_lines_for(settings: Iterable[str], text: str) -> str:
    """New settings go under the version: at the end, a heading that is typed above would capture them."""
    text = text if text.endswith("\n") else f"{text}\n"
    if not _VERSION_LINE.search(text):
        text = f"format_version = 1\n{text}"
    lines = []
    for name in settings:
        setting = REMEMBERED.get(spellings(name)[0])
        lines.append(f"{name} = 0  # {setting.help.partition('  [')[0]}\n" if setting else "")
    return _VERSION_LINE.sub(lambda line: line[0] + "".join(lines), text, count=1)


def _put(table: Any, key: tuple[str, ...], value: Any) -> None:
    name, *rest = key
    if rest and name in table:
        _put(table[name], tuple(rest), value)
        # An emptied table goes too, unless it holds a comment.
        if not table[name] and "#" not in tomlkit.dumps({"table": table[name]}):
            del table[name]
    elif value is None:
        del table[name]
    else:
        for part in reversed(rest):
            value = {part: value}
        table[name] = _item(value)


def _item(value: Any, is_inline: bool = False) -> Any:
    """Tables in a list stay on its line, as the manual shows them."""
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_item(one, is_inline=True) for one in value)
        return array
    if not isinstance(value, dict):
        return value
    table: Any = tomlkit.inline_table() if is_inline else {}
    table.update({name: _item(one, is_inline) for name, one in value.items()})
    return table
