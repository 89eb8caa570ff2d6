"""The one way to change a study: lock, read, change, write and log, all or nothing."""

import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

from relief.batch.find.discover import OUTPUT_FILES
from relief.batch.study.change_log import LOG_FILE, log_change
from relief.batch.study.comparing import ConflictError, changed_values, in_words, merged
from relief.batch.study.edit_file import EDITS_FILE, edits_bytes, parse_edits
from relief.batch.study.stroke_file import STROKES_FILE, StrokeChange, change_strokes
from relief.batch.study.study_changes import Changes, Key, as_written, values_in, with_changes
from relief.batch.study.study_file import StudyFile, parse_study_file, read_if_there
from relief.batch.study.transaction import OutdatedError, Transaction, locked, sha256_of, undone_place
from relief.edits import Edits, ImageEdit
from relief.errors import InputError
from relief.inputs.sensors.study_file import STUDY_FILE
from relief.io.atomic import TEMPORARY_SUFFIX
from relief.results import ChangedValue

Check = Callable[[StudyFile], object]
NOTEPAD_WAITS_S = (0.02, 0.05, 0.1, 0.2)  # before each new try, after a save that took no lock
_OWN_NAMES = {STUDY_FILE, EDITS_FILE, LOG_FILE, STROKES_FILE, *OUTPUT_FILES}


@dataclass(frozen=True)
class Change:
    """`what` says it for the log. Paths are relative to the study."""

    what: str
    images: Mapping[str, ImageEdit | None] = field(default_factory=dict)  # None for no edit
    keys: Changes = field(default_factory=dict)  # of the study file
    given: Mapping[str, Any] | None = None  # the options that hold from then on, if others do
    edits: Mapping[str, str | None] = field(default_factory=dict)  # the model in the file of edits
    files: Mapping[str, bytes | IO[bytes]] = field(default_factory=dict)  # to be made
    made: Mapping[str, str | None] = field(default_factory=dict)  # to be taken out, with their hashes
    undone: Mapping[str, str] = field(default_factory=dict)  # to be brought back, from these places
    file: str | None = None  # the image that the user was working on
    # What its author took each image or key to hold. A value that is no longer so is not overwritten.
    seen: Mapping[str | Key, Any] = field(default_factory=dict)
    strokes: Mapping[str, StrokeChange] = field(default_factory=dict)  # for teaching, by the image's hash

    @property
    def targets(self) -> dict[str | Key, Any]:
        """Each image and key that it sets, with the new value."""
        return dict([*self.images.items(), *((key, as_written(new)) for key, new in self.keys.items())])

    def made_on(self, stored: StudyFile, edits: Edits) -> "Change":
        """The same change by one who saw this state, wherever it does not yet say what was seen."""
        images = [(file, edits.images.get(file)) for file in self.images]
        keys = values_in(stored.folder, stored.data, self.keys)
        return replace(self, seen=dict([*images, *keys.items(), *self.seen.items()]))


def store(
    change: Change, folder: Path, check: Check | None = None, step: str = "", needs_file: bool = False
) -> Change | None:
    """Return the change that takes this one back; None if nothing changed. After an error, nothing has.

    `check` may refuse the new study file, and `step` is "Undid" or "Redid". With `needs_file`, a study gets
    a study file even from a change without keys.
    """
    with locked(folder):
        for wait_s in NOTEPAD_WAITS_S:
            with suppress(OutdatedError):
                return _store(change, folder, check, step, needs_file)
            time.sleep(wait_s)
        return _store(change, folder, check, step, needs_file)


def refuse_own_name(sensor: str) -> None:
    """A sensor's images go into a folder of its name, which must not stand in the way of one of our files."""
    for part in sensor.replace("\\", "/").split("/"):
        if (name := part.strip().rstrip(". ").casefold()) in _OWN_NAMES or name.endswith(TEMPORARY_SUFFIX):
            raise InputError(
                f'"{part}" is the name of a file that relief keeps. Give the sensor another name.'
            )


def _store(change: Change, folder: Path, check: Check | None, step: str, needs_file: bool) -> Change | None:
    writes, data = Transaction(folder), read_if_there(folder / STUDY_FILE)
    if data == b"":  # as Notepad leaves it for a moment
        raise OutdatedError(f"{folder / STUDY_FILE}: is empty. Save it again, or delete it.")
    before = after = StudyFile(folder) if data is None else parse_study_file(folder, data)
    old = values_in(folder, data, change.keys)
    for key, value in old.items():
        if key in change.seen and value not in (change.seen[key], as_written(change.keys[key])):
            raise ConflictError(f'"{in_words(key)}"')
    new_data, keys = with_changes(folder, data, change.keys) if change.keys or needs_file else (None, {})
    if new_data is not None:
        after = parse_study_file(folder, new_data)
        for sensor in _sensors(after) - _sensors(before):
            refuse_own_name(sensor)
        if check:
            check(after)
        writes.write(STUDY_FILE, new_data, data)
    new = values_in(folder, after.data, keys)
    values = [one for key in reversed(list(keys)) for one in changed_values(key, old[key], new[key])]

    back = _edit(change, folder, writes, values)
    made, undone = _place_files(change, folder, writes, values)
    back = replace(back, strokes=change_strokes(change.strokes, folder, writes, values))
    is_changed = keys or back.images or back.edits or back.strokes or made or undone
    if is_changed:
        # One who types their name as the operator makes that change; one who takes it away was the operator.
        operator = before.operator if step == "Undid" else after.operator or before.operator
        log_change(writes, folder, operator, f"{step}: {change.what}" if step else change.what, values)
    if is_changed or new_data is not None:
        writes.commit()
    seen = dict([*back.seen.items(), *new.items()])
    return replace(back, keys=keys, made=made, undone=undone, seen=seen) if is_changed else None


def _sensors(stored: StudyFile) -> set[str]:
    return {*stored.sensors, *(facts.sensor for facts in stored.files.values() if facts.sensor)}


def _edit(change: Change, folder: Path, writes: Transaction, values: list[ChangedValue]) -> Change:
    """Write the edits, add to `values`, and return the change that takes this part back."""
    data = read_if_there(folder / EDITS_FILE)
    before = parse_edits(folder, data)
    new: dict[str, ImageEdit | None] = {}
    for file, wanted in change.images.items():
        stored = before.images.get(file)
        if (edit := merged(file, change.seen.get(file, stored), wanted, stored)) != stored:
            new[file] = edit
            values += changed_values(("images", file), stored, edit)
    model = change.edits.get("model", before.model)
    if model and before.model not in (None, model):
        raise ConflictError(f"The model in {EDITS_FILE}")
    values += changed_values((EDITS_FILE, "model"), before.model, model)
    if new or model != before.model:
        images = {file: edit for file, edit in {**before.images, **new}.items() if edit}
        writes.write(EDITS_FILE, edits_bytes(Edits(model=model, images=images)), data)
    return Change(
        change.what,
        {file: before.images.get(file) for file in new},
        edits={"model": before.model} if model != before.model else {},
        file=change.file,
        seen=dict(new.items()),
    )


def _place_files(
    change: Change, folder: Path, writes: Transaction, values: list[ChangedValue]
) -> tuple[dict[str, str | None], dict[str, str]]:
    """Add to `values`, and return the hashes of the files that come and the places of those that go."""
    for name in (*change.files, *change.undone):
        if os.path.lexists(folder / name):
            raise ConflictError(name)
    made = {name: writes.write(name, content) for name, content in change.files.items()}
    for name, place in change.undone.items():
        if not (sha256 := sha256_of(folder / place)):
            raise ConflictError(place)
        made[name] = sha256
        writes.move(place, name)
    values += [ChangedValue(("contents", name), None, sha256) for name, sha256 in made.items()]
    place, undone = undone_place(), {}
    for name, sha256 in change.made.items():
        if sha256_of(folder / name) != sha256:
            raise ConflictError(name)
        undone[name] = f"{place}/{name}"
        writes.move(name, undone[name])
        values.append(ChangedValue(("places", name), name, undone[name]))
    return made, undone
