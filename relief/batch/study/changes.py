"""One change to a study, put on disk together with the change that takes it back."""

import hashlib
import shutil
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from relief.batch.study.edit_file import load_edits, save_edits
from relief.batch.study.study_changes import Changes, change_study_file
from relief.batch.study.study_file import StudyFile
from relief.edits import ImageEdit
from relief.errors import OutputError


@dataclass(frozen=True)
class Change:
    """`what` says it for the log. Paths are relative to the study."""

    what: str
    images: Mapping[str, ImageEdit | None] = field(default_factory=dict)  # None for no edit
    keys: Changes = field(default_factory=dict)  # of the study file
    given: Mapping[str, Any] | None = None  # the options that hold from then on, if others do
    edits: Mapping[str, str | None] = field(default_factory=dict)  # the model in the file of edits
    files: Mapping[str, bytes | IO[bytes]] = field(default_factory=dict)  # to be made
    made: Mapping[str, str | None] = field(
        default_factory=dict
    )  # to be removed, if they still have this hash
    file: str | None = None  # the image that the user was working on

    @property
    def targets(self) -> set[object]:
        """What it sets. Two changes that share a target overwrite each other."""
        return {*self.images, *self.keys}


def store(
    change: Change, folder: Path, given: Mapping[str, Any], check: Callable[[StudyFile], object]
) -> Change | None:
    """Return the change that takes this one back; None if nothing changed. After an error, nothing has."""
    before = load_edits(folder)
    images = {file: edit for file, edit in {**before.images, **change.images}.items() if edit}
    edits = before.model_copy(update={"images": images, **change.edits})
    with ExitStack() as undo:
        made = {}
        for name, content in change.files.items():
            made[name] = _create(folder / name, content)
            undo.callback(_remove, folder, name, made[name])
        keys = change.keys and change_study_file(folder, change.keys, check)
        if keys:
            undo.callback(change_study_file, folder, keys)
        if edits != before:
            save_edits(folder, edits)
        undo.pop_all()
    for name, sha256 in change.made.items():
        _remove(folder, name, sha256)
    if not (made or keys or edits != before or change.given not in (None, given)):
        return None
    return Change(
        change.what,
        {file: before.images.get(file) for file in change.images},
        keys,
        None if change.given is None else given,
        {name: getattr(before, name) for name in change.edits},
        made=made,
        file=change.file,
    )


def _create(path: Path, content: bytes | IO[bytes]) -> str | None:
    """Write a new file, never over another, and return its hash."""
    with ExitStack() as undo:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as stream:
                undo.callback(path.unlink)
                stream.write(content) if isinstance(content, bytes) else shutil.copyfileobj(content, stream)
        except OSError as error:
            raise OutputError(f"{path}: cannot be written: {error.strerror}.") from error
        undo.pop_all()
    return hashlib.sha256(content).hexdigest() if isinstance(content, bytes) else file_sha256(path)


def _remove(folder: Path, name: str, sha256: str | None) -> None:
    """Remove a file that we made, unless it has changed since, and the folders that this leaves empty."""
    if sha256 is None or file_sha256(folder / name) != sha256:
        return
    try:
        (folder / name).unlink()
    except OSError as error:
        raise OutputError(f"{folder / name}: cannot be removed: {error.strerror}.") from error
    with suppress(OSError):
        for parent in Path(name).parents[:-1]:
            (folder / parent).rmdir()


def file_sha256(path: Path) -> str | None:
    with suppress(OSError), path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
    return None
