"""Changes single keys of `relief-study.toml`, and leaves the rest as the user typed it."""

import datetime
import textwrap
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from relief.batch.settings import REMEMBERED
from relief.batch.study.study_file import StudyFile, study_text
from relief.batch.study.toml_layout import Step, rewritten, without_empty_tables
from relief.errors import SettingsError
from relief.inputs.sensors.study_file import STUDY_FILE, file_key, spellings
from relief.library import parse_settings

# ("model",), ("sensors", "S1", "stress_mpa"), ("files", "S1/a.png", "cycles"), or a whole ("sensors", "S1").
Key = tuple[str, ...]
# A value is text, a number, a truth value, or a list or dict of such. None removes the key.
Changes = Mapping[Key, Any]

# The keys of format 1. A file keeps that version while it can, so that older releases still open it.
_FIRST_SETTINGS = """
manifest pixel_size_um dark_field flat_field exclude_mask height_unit height_step_um xy_unit
cladding_um model pipeline confidence stress_mpa stress_ratio watch_at limit_at risk horizon_cycles
witness_pairs decimal_comma out format_version lab operator loading
"""
_FIRST_FACTS = {
    "sensors": {
        "part",
        "stress_mpa",
        "stress_ratio",
        "witness_k",
        "model",
        "pixel_size_um",
        "crack_at",
        "note",
    },
    "files": {"sensor", "cycles"},
}
_BY_NAME = (["sensors"], ["structures"])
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
    """`store` a change of these keys alone, and return the keys that take it back."""
    # Imported here, since they build on this module.
    from relief.batch.study.changes import Change, store
    from relief.batch.study.comparing import described

    back = store(Change(f"Set {described(changes)}", keys=changes), folder, check, needs_file=True)
    return back.keys if back else {}


def with_changes(folder: Path, before: bytes | None, changes: Changes) -> tuple[bytes | None, Changes]:
    """The file's new content, or None if it stays, and the changes that take this back.

    With no changes at all, a study without a file gets one to fill in.
    """
    path = folder / STUDY_FILE
    text = _NEW_FILE if before is None else study_text(path, before)
    table = parse_settings(text, path)
    meant, reverse = deepcopy(table), {}
    steps: list[Step] = []
    for key, value in changes.items():
        spelt, new = _as_spelt(meant, key), as_written(value)
        if (old := as_written(_value(meant, spelt))) != new:
            reverse[key] = old
            steps.append((spelt, new))
            _set(path, meant, spelt, deepcopy(new))
    if not steps and (changes or before is not None):
        return None, {}
    meant = {"format_version": 1} | meant
    if meant["format_version"] == 1 and _needs_format_2(meant):
        meant["format_version"] = 2
        steps.append((("format_version",), 2))
    line_end = "\r\n" if b"\r" in (before or b"") else "\n"
    data = rewritten(path, text, steps, meant).replace("\n", line_end).encode("utf-8", "replace")
    return data, dict(reversed(reverse.items()))


def values_in(folder: Path, data: bytes | None, keys: Iterable[Key]) -> Changes:
    """What a study file of this content has under these keys."""
    path = folder / STUDY_FILE
    table = {} if data is None else parse_settings(study_text(path, data), path)
    return {key: as_written(_value(table, _as_spelt(table, key))) for key in keys}


def as_written(value: Any) -> Any:
    """A value as the file would give it back. A whole number has no decimal point."""
    if isinstance(value, Mapping):
        table = {name: as_written(one) for name, one in value.items()}
        return without_empty_tables({name: one for name, one in table.items() if one is not None}) or None
    if isinstance(value, list | tuple):
        return [as_written(one) for one in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, str):
        return value.encode("utf-8", "replace").decode()
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _needs_format_2(table: Mapping[str, Any]) -> bool:
    first = {*_FIRST_SETTINGS.split(), *_FIRST_FACTS}
    return any(spellings(name)[0] not in first for name in without_empty_tables(table)) or any(
        spellings(name)[0] not in known
        for kind, known in _FIRST_FACTS.items()
        if isinstance(table.get(kind), dict)
        for facts in table[kind].values()
        if isinstance(facts, dict)
        for name in facts
    )


def _set(path: Path, table: Any, key: Key, value: Any) -> None:
    for part in key[:-1]:
        if not isinstance(table := table.setdefault(part, {}), dict):
            raise SettingsError(f"{path}: {part} is not a table. Edit it in Notepad.")
    if value is None:
        del table[key[-1]]
    else:
        table[key[-1]] = value


def _as_spelt(table: Any, key: Key) -> Key:
    """The key as the file already has it, perhaps in its short form or with backslashes."""
    found: list[str] = []
    for part in key:
        names = table if isinstance(table, dict) else {}
        same: Any = file_key if found == ["files"] else str if found in _BY_NAME else spellings
        found.append(part if part in names else next((n for n in names if same(n) == same(part)), part))
        table = names.get(found[-1])
    return tuple(found)


def _value(table: Any, key: Key) -> Any:
    for part in key:
        table = table.get(part) if isinstance(table, dict) else None
    return table
