"""A study under review: it follows the folder, saves edits and settings, and can undo them."""

import threading
import time
from collections import deque
from collections.abc import Iterator, MutableSequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from relief.batch.live.preview import Previewer, Snapshot
from relief.batch.live.watching import Publisher, Watcher, as_our_error
from relief.batch.options import Options
from relief.batch.session import Session, check_options, find_inputs
from relief.batch.store.locking import borrow
from relief.batch.study.changes import Change, store
from relief.batch.study.comparing import ConflictError, described, said
from relief.batch.study.edit_file import load_edits
from relief.batch.study.study_changes import Changes
from relief.edits import ImageEdit
from relief.errors import InputError, ReliefError
from relief.inputs.sensors.study_file import spellings
from relief.library import DEFAULT_MODEL, DEFAULT_RECIPE, load_model, published_models
from relief.life.models.model import LifeModel

UNDO_STEPS = 500
EARLY_S, EARLY_SHARE = (
    0.5,
    0.1,
)  # finished sensors are judged at most this often, and in this share of the time
_DEFAULTS = {"pipeline": DEFAULT_RECIPE, "model": DEFAULT_MODEL}


class Review:
    """Safe to call from several threads. `now` is replaced as a whole, so reading it never waits."""

    def __init__(self, options: Options) -> None:
        self._session = Session(options)
        self._watcher, self._publisher = Watcher(self._session), Publisher(self._session)
        self._lock = threading.RLock()
        self._undo: deque[Change] = deque(maxlen=UNDO_STEPS)
        self._redo: list[Change] = []
        self.is_written = True  # whether the tables and the report hold what `now` does
        self._has_pictures = True  # False after measuring while another run held the output folder
        self.previewer = Previewer()
        # The model of a study that names none, and the option that gave it, if any.
        self._model_option = {"model": options.given["model"]} if options.model_given else {}
        self.usual = options.life_settings.model if options.model_given else load_model(DEFAULT_MODEL)
        self.now = Snapshot.of(self._session, self._session.study(), version=0)
        self.so_far: Snapshot | None = None  # the finished sensors, during the first measuring; never written
        self._so_far_at = 0.0
        self.problem: str | None = None
        self.is_shared = False  # whether another run held the output folder when writing was last due
        self.progress: tuple[int, int] | None = None
        # What cannot work is refused now, and not waited for.
        find_inputs(options)
        self.edits = load_edits(options.folder)  # those that `now` shows
        with borrow(options.out):
            pass

    @property
    def options(self) -> Options:
        """The settings in force. Their `stored` is the study file."""
        return self._session.options

    @property
    def next_undo(self) -> Change | None:
        """The change that `undo` would make."""
        return self._undo[-1] if self._undo else None

    @property
    def next_redo(self) -> Change | None:
        """The change that `redo` would make."""
        return self._redo[-1] if self._redo else None

    def poll(self) -> None:
        """Take in new files, and write the results unless another run does. Errors go to `problem`."""
        with self._noting_problems():
            if self._watcher.scan():
                self._update()
            self._write(finish=False)

    def finish(self) -> None:
        """Write all that is due, without starting on new files. Errors go to `problem`."""
        with self._noting_problems():
            is_edited = load_edits(self.options.folder) != self._session.edits
            if is_edited or not self._session.assembler.options.stored.is_current():
                self._update()
            self._write(finish=True)

    def await_first(self) -> None:
        """Wait for the end of the first measuring, if a part of it is being shown."""
        if self.so_far:
            with self._lock:
                pass

    def remember(self) -> None:
        """Store the command's options in the study file."""
        with self._lock:
            self._session.remember()

    def models(self) -> dict[str, LifeModel]:
        """The published models by name, and any model files in the study's folder by file name."""
        found = {model.name: model for model in published_models()}
        for path in sorted(self.options.folder.glob("*.toml")):
            with suppress(ReliefError):  # recipes lie there too
                found[path.name] = load_model(path)
        return found

    def editing(self, file: str, edit: ImageEdit) -> Change:
        """The change that makes this the image's edit. An empty one brings back the automatic result."""
        seen = self.edits
        if edit.kinds:
            self.previewer.measure(self.now, file, edit)  # an edit that cannot be measured is never saved
        sha256 = self.now.content_of(file, edit)
        # An edit that came with a renamed file moves to the new name.
        images: dict[str, ImageEdit | None] = {
            name: None
            for name, old in seen.images.items()
            if name not in self.now.entries and old.sha256 == sha256
        }
        images[file] = edit.model_copy(update={"sha256": sha256}) if edit.kinds else None
        old = self.now.edit_of(file)
        changed = [
            f"{name} {said(value, 'drawn')}"
            for name, value in edit
            if name != "sha256" and value != getattr(old, name)
        ]
        what = f"Edited {file}: {', '.join(changed) or 'earlier edits removed'}"
        return Change(what, images, file=file).made_on(self.options.stored, seen)

    def setting(self, keys: Changes) -> Change:
        """The change that sets or removes keys of the study file. A setting then wins over its option."""
        changed = {spellings(key[0])[0] for key in keys}
        given = {name: value for name, value in self.options.given.items() if name not in changed}
        edits = {"model": None} if "model" in changed else {}
        return Change(f"Set {described(keys)}", keys=keys, given=given, edits=edits).made_on(
            self.options.stored, self.edits
        )

    def choosing(self, key: str | None) -> Change:
        """The change to one of `models`, even in place of --model; or with None to the `usual` one."""
        if key is not None and key not in self.models():
            raise InputError(f'"{key}" is not one of the models on offer.')
        change = self.setting({("model",): key})
        given = {**(change.given or {}), **({} if key else self._model_option)}
        return replace(change, what=f"Chose the model {key or self.usual.name}", given=given)

    def commit(self, change: Change) -> None:
        """Make a change, as one step of undo.

        Raises ReliefError, and saves nothing, if the study could not be opened with it, or if it would
        overwrite a value that was changed elsewhere.
        """
        change = change.made_on(self.options.stored, self.edits)
        with self._lock:
            if reverse := self._store(change):
                self._undo.append(reverse)
                self._redo.clear()

    def undo(self) -> str | None:
        """Take back the last change and no other, and return the image that it concerned."""
        return self._step(self._undo, self._redo, "undo", "Undid")

    def redo(self) -> str | None:
        """Make the change that was undone last again, and return the image that it concerned."""
        return self._step(self._redo, self._undo, "redo", "Redid")

    def _step(
        self, steps: MutableSequence[Change], back: MutableSequence[Change], verb: str, done: str
    ) -> str | None:
        with self._lock:
            if not steps:
                raise InputError(f"There is nothing to {verb}.")
            try:
                reverse = self._store(steps[-1], done)
            except ConflictError as error:
                # It would stand in the way of all the steps before it.
                raise ConflictError(
                    error.subject, f'So relief cannot {verb} "{steps.pop().what}", and has dropped that step.'
                ) from error
            if reverse:
                back.append(reverse)
            return steps.pop().file

    @contextmanager
    def _noting_problems(self) -> Iterator[None]:
        with self._lock:
            try:
                with as_our_error(self.options.folder):
                    yield
                self.problem = None
            except ReliefError as error:
                self.problem = str(error)

    def _store(self, change: Change, step: str = "") -> Change | None:
        options = self.options
        after = options if change.given is None else replace(options, given=change.given)
        try:
            self._refuse_taking_out_used_files(change)
            # A recipe or a model that comes with the change is not in the folder yet.
            coming = (*change.files, *change.undone)
            stand_ins = {key: name for key, name in _DEFAULTS.items() if change.keys.get((key,)) in coming}
            tried = replace(after, given={**after.given, **stand_ins})
            reverse = store(
                change, options.folder, lambda new: check_options(tried.with_study_file(new)), step
            )
        except ConflictError:
            with self._noting_problems():  # so that the page shows what stood in the way
                self._update()
            raise
        if after.given != options.given:
            reverse = replace(reverse or Change(change.what), given=options.given)
        with self._noting_problems():  # the change is saved, whatever else is wrong with the study
            self._watcher.forget(change.made)
            if reverse and (change.keys or change.given is not None):
                self._session.use(after)
                self._session.accept_choices()
            self._update()
        return reverse

    def _refuse_taking_out_used_files(self, change: Change) -> None:
        if change.made:
            self._session.follow()
            used = {Path(path).resolve() for path in self._watcher.named_files()}
            stored = self.options.stored
            released = {stored.settings.get(key) for key in _DEFAULTS if (key,) in change.keys}
            released -= {facts.model for facts in stored.sensors.values()}
            for name in change.made:
                if name not in released and (self.options.folder / name).resolve() in used:
                    raise InputError(f"The study now uses {name}. Choose another in its place first.")

    def _update(self) -> None:
        """Tables and report wait for the next poll, so that the page gets its answer at once."""
        with borrow(self.options.out) as is_ours:
            try:
                self._measure(is_ours)
            finally:
                self.so_far = None

    def _note_progress(self, done: int, total: int) -> None:
        self.progress, began = (done, total), time.monotonic()
        if self.now.version or done == total or began < self._so_far_at:
            return
        entries, study = self._session.so_far()
        if entries:
            self.so_far = replace(Snapshot.of(self._session, study, 0), entries={e.file: e for e in entries})
            self._so_far_at = began + max(EARLY_S, (time.monotonic() - began) / EARLY_SHARE)

    def _measure(self, save: bool) -> None:
        self._session.follow()
        try:
            study = self._watcher.update(self._note_progress, save)
        finally:
            self.progress = None
        self._has_pictures = save
        # Files that are merely tried again must not make the page redraw, or the report be written anew.
        now = Snapshot.of(self._session, study, self.now.version)
        if now != self.now or not now.version:
            self.now, self.is_written = replace(now, version=now.version + 1), False
        self.edits = self._session.edits
        if self._model_option and self.options.given.get("model") is self._model_option["model"]:
            self.usual = self.options.life_settings.model  # its file may have been replaced

    def _write(self, finish: bool) -> None:
        if self.is_written:
            return
        with borrow(self.options.out) as is_ours:
            # The run that holds the folder may have read the edits too early, so the writing stays due.
            self.is_shared = not is_ours
            if not is_ours:
                return
            if not self._has_pictures:
                self._measure(save=True)
            self.is_written = self._publisher.publish(self.now.study, finish)
