"""A study under review: it follows the folder, saves edits and settings, and can undo them."""

import threading
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any

from relief.batch.live.preview import Previewer, Snapshot
from relief.batch.live.watching import Publisher, Watcher, as_our_error
from relief.batch.options import Options
from relief.batch.session import Session, check_options, find_inputs
from relief.batch.store.edit_file import load_edits, save_edits
from relief.batch.store.locking import borrow
from relief.batch.store.study_changes import Changes, change_study_file
from relief.edits import ImageEdit
from relief.errors import InputError, ReliefError
from relief.inputs.study_file import spellings
from relief.library import DEFAULT_MODEL, load_model, published_models
from relief.life.model import LifeModel

UNDO_STEPS = 500


@dataclass(frozen=True)
class _ImageChange:
    """New edits of some images, None for no edit. `file` is the image that the user was working on."""

    file: str
    images: Mapping[str, ImageEdit | None]


@dataclass(frozen=True)
class _StudyChange:
    """New values of keys of the study file, and the options that hold from then on."""

    keys: Changes
    given: Mapping[str, Any]
    edits: Mapping[str, str | None] = field(default_factory=dict)  # the model in the file of edits


_Change = _ImageChange | _StudyChange


class Review:
    """Safe to call from several threads. `now` is replaced as a whole, so reading it never waits."""

    def __init__(self, options: Options) -> None:
        self._session = Session(options)
        self._watcher, self._publisher = Watcher(self._session), Publisher(self._session)
        self._lock = threading.RLock()
        self._undo: deque[_Change] = deque(maxlen=UNDO_STEPS)
        self.is_written = True  # whether the tables and the report hold what `now` does
        self._has_pictures = True  # False after measuring while another run held the output folder
        self.previewer = Previewer()
        # The model of a study that names none, and the option that gave it, if any.
        self._model_option = {"model": options.given["model"]} if options.model_given else {}
        self.usual_model = options.life_settings.model.name if options.model_given else DEFAULT_MODEL
        self.now = Snapshot.of(self._session, self._session.study(), version=0)
        self.problem: str | None = None
        self.is_shared = False  # whether another run held the output folder when writing was last due
        self.progress: tuple[int, int] | None = None
        # What cannot work is refused now, and not waited for.
        find_inputs(options)
        load_edits(options.folder)
        with borrow(options.out):
            pass

    @property
    def options(self) -> Options:
        """The settings in force. Their `stored` is the study file."""
        return self._session.options

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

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

    def save(self, file: str, edit: ImageEdit) -> None:
        """Make this the image's edit, at once on disk. An empty edit brings back the automatic result."""
        if edit.kinds:
            self.previewer.preview(self.now, file, edit)  # an edit that cannot be measured is never saved
        with self._lock:
            sha256 = self.now.content_of(file, edit)
            # An edit that came with a renamed file moves to the new name.
            images: dict[str, ImageEdit | None] = {
                name: None
                for name, old in load_edits(self.options.folder).images.items()
                if name not in self.now.entries and old.sha256 == sha256
            }
            images[file] = edit.model_copy(update={"sha256": sha256}) if edit.kinds else None
            self._commit(_ImageChange(file, images))

    def change_study(self, changes: Changes) -> None:
        """Set or remove keys of the study file, as one step of undo. A setting then wins over its option.

        Raises ReliefError, and saves nothing, if the study could not be opened with the change.
        """
        with self._lock:
            self._commit(_StudyChange(changes, self._given_without(changes)))

    def choose_model(self, key: str | None) -> None:
        """Use one of `models`, even in place of --model; or with None the `usual_model`."""
        if key is not None and key not in self.models():
            raise InputError(f'"{key}" is not one of the models on offer.')
        with self._lock:
            keys: Changes = {("model",): key}
            given = self._given_without(keys) | ({} if key else self._model_option)
            self._commit(_StudyChange(keys, given, {"model": None}))

    def undo(self) -> str | None:
        """Take back the last change and no other, and return the image that it concerned."""
        with self._lock:
            if not self._undo:
                raise InputError("There is nothing to undo.")
            self._store(self._undo[-1])
            change = self._undo.pop()
            with self._noting_problems():
                self._update()
            return change.file if isinstance(change, _ImageChange) else None

    @contextmanager
    def _noting_problems(self) -> Iterator[None]:
        with self._lock:
            try:
                with as_our_error(self.options.folder):
                    yield
                self.problem = None
            except ReliefError as error:
                self.problem = str(error)

    def _commit(self, change: _Change) -> None:
        if reverse := self._store(change):
            self._undo.append(reverse)
            with self._noting_problems():  # the change is saved, whatever else is wrong with the study
                self._update()

    def _store(self, change: _Change) -> _Change | None:
        """Put a change on disk, and return the one that takes it back; None if nothing changed."""
        return self._store_images(change) if isinstance(change, _ImageChange) else self._store_study(change)

    def _store_images(self, change: _ImageChange) -> _ImageChange | None:
        before = load_edits(self.options.folder)
        images = {file: edit for file, edit in {**before.images, **change.images}.items() if edit}
        if images == before.images:
            return None
        save_edits(self.options.folder, before.model_copy(update={"images": images}))
        return _ImageChange(change.file, {file: before.images.get(file) for file in change.images})

    def _store_study(self, change: _StudyChange) -> _StudyChange | None:
        before, after = self.options, replace(self.options, given=change.given)
        edits = load_edits(before.folder)
        keys = change.keys and change_study_file(
            before.folder, change.keys, lambda new: check_options(after.with_study_file(new))
        )
        old = {
            name: getattr(edits, name) for name, new in change.edits.items() if getattr(edits, name) != new
        }
        if old:
            save_edits(before.folder, edits.model_copy(update=change.edits))
        if not keys and not old and change.given == before.given:
            return None
        self._session.use(after)
        self._session.accept_choices()
        return _StudyChange(keys, before.given, old)

    def _given_without(self, changes: Changes) -> dict[str, Any]:
        changed = {spellings(key[0])[0] for key in changes}
        return {name: value for name, value in self.options.given.items() if name not in changed}

    def _update(self) -> None:
        """Tables and report wait for the next poll, so that the page gets its answer at once."""
        with borrow(self.options.out) as is_ours:
            self._measure(is_ours)

    def _measure(self, save: bool) -> None:
        self._session.follow()
        try:
            study = self._watcher.update(lambda *done: setattr(self, "progress", done), save)
        finally:
            self.progress = None
        self._has_pictures = save
        # Files that are merely tried again must not make the page redraw, or the report be written anew.
        now = Snapshot.of(self._session, study, self.now.version)
        if now != self.now or not now.version:
            self.now, self.is_written = replace(now, version=now.version + 1), False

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
