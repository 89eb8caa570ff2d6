"""Notices that a folder holds other studies, whose pictures must not be taken for one study."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from relief.batch.find.discover import DEFAULT_OUTPUT, RUN_RECORD
from relief.batch.find.plan import Entry, plan_entries
from relief.batch.study.edit_file import EDITS_FILE
from relief.grouping import group
from relief.inputs.sensors.study_file import STUDY_FILE
from relief.notes import Flag

RECORDS = (STUDY_FILE, EDITS_FILE)
_MARKS = (*RECORDS, f"{DEFAULT_OUTPUT}/{RUN_RECORD}")
# Windows shows these in the user's language, but keeps the English names on disk.
_PERSONAL = ("documents", "desktop", "downloads", "pictures", "onedrive")
MOST_NAMED = 5


def is_study(folder: Path, marks: Sequence[str] = _MARKS) -> bool:
    """Whether the folder has been worked on as a study."""
    return any(os.path.lexists(f"{folder}/{name}") for name in marks)


def inner_studies(folder: Path, files: Sequence[str], marks: Sequence[str] = _MARKS) -> list[str]:
    """The subfolders that hold some of these files, and are studies themselves."""
    places = map(PurePosixPath, {file.rpartition("/")[0] for file in files})
    inner = {str(one) for place in places for one in (place, *place.parents)} - {"."}
    return sorted(name for name in inner if is_study(folder / name, marks))


def studies_found(folder: Path, files: Sequence[str]) -> dict[str, int]:
    """The subfolders that are or seem to be studies, with how many files each has; none in a plain study."""
    found = inner_studies(folder, files)
    tops = group((file for file in files if "/" in file), lambda file: file.partition("/")[0])
    if folder.name.casefold() in _PERSONAL and not is_study(folder):
        found += [top for top in tops if not any(f"{name}/".startswith(f"{top}/") for name in found)]
    elif not found and len(tops) > 1 and not is_study(folder):
        entries = plan_entries(files, None)
        nested = {e.sensor.partition("/")[0] for e in entries if e.cycles is not None and "/" in e.sensor}
        found = list(tops) if len(nested & tops.keys()) > 1 else []
    return {name: sum(file.startswith(f"{name}/") for file in files) for name in sorted(found)}


def with_other_studies(folder: Path, entries: Sequence[Entry]) -> tuple[list[Entry], list[str]]:
    """Flag the files whose own study has records, which are not read here. Also returns a message."""
    files = [entry.file for entry in entries]
    found = inner_studies(folder, files)
    if not found and folder.resolve().name.casefold() in _PERSONAL:
        found = list(several) if len(several := studies_found(folder.resolve(), files)) > 1 else []
    if not found:
        return list(entries), []
    for name in (name for name in found if is_study(folder / name, RECORDS)):
        note = Flag.OTHER_STUDY.note(f'The folder "{name}" is a study, whose facts and edits are not read.')
        entries = [
            replace(e, notes=(*e.notes, note)) if e.file.startswith(f"{name}/") else e for e in entries
        ]
    more = f" and {len(found) - MOST_NAMED} more" if len(found) > MOST_NAMED else ""
    names = ", ".join(f'"{name}"' for name in found[:MOST_NAMED])
    return list(entries), [
        f"This folder holds other studies: {names}{more}. Their pictures are taken as one study here, "
        "without their own settings and facts. Open each study by itself."
    ]
