"""A study under review: it follows the folder, saves edits, and can undo them."""

import threading
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from relief.batch.live.preview import Previewer, Snapshot
from relief.batch.live.watching import Publisher, Watcher
from relief.batch.options import Options
from relief.batch.session import Session, find_inputs
from relief.batch.store.edit_file import load_edits, save_edits
from relief.batch.store.locking import borrow
from relief.edits import Edits, ImageEdit
from relief.errors import InputError, ReliefError
from relief.library import load_model, published_models
from relief.life.model import LifeModel

UNDO_STEPS = 500


@dataclass(frozen=True)
class _Change:
    """New edits of some images, None for no edit; or, without `file`, a choice of model."""

    file: str | None
    images: Mapping[str, ImageEdit | None]
    model: str | None = None
    model_given: bool = False

    def applied_to(self, edits: Edits) -> Edits:
        if self.file is None:
            return edits.model_copy(update={"model": self.model})
        images = {file: edit for file, edit in {**edits.images, **self.images}.items() if edit}
        return edits.model_copy(update={"images": images})


class Review:
    """Safe to call from several threads. `now` is replaced as a whole, so reading it never waits."""

    def __init__(self, options: Options) -> None:
        self._session = Session(options)
        self._watcher, self._publisher = Watcher(self._session), Publisher(self._session)
        self._lock = threading.RLock()
        self._undo: deque[_Change] = deque(maxlen=UNDO_STEPS)
        self.is_written = True  # whether the tables and the report hold what `now` does
        self._has_pictures = True  # False after measuring while another run held the output folder
        self.options, self.previewer = options, Previewer()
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
            if load_edits(self.options.folder) != self._session.edits:
                self._update()
            self._write(finish=True)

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
            self._commit(_Change(file, images))

    def choose_model(self, key: str | None) -> None:
        """Use one of `models`, even in place of --model; or with None the model that the command gave."""
        if key is not None and key not in self.models():
            raise InputError(f'"{key}" is not one of the models on offer.')
        with self._lock:
            self._commit(_Change(None, {}, key))

    def undo(self) -> str | None:
        """Take back the last change and no other, and return the image that it concerned."""
        with self._lock:
            if not self._undo:
                raise InputError("There is nothing to undo.")
            self._store(self._undo[-1])
            file = self._undo.pop().file
            with self._noting_problems():
                self._update()
            return file

    @contextmanager
    def _noting_problems(self) -> Iterator[None]:
        with self._lock:
            try:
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
        options = self._session.options
        before = load_edits(options.folder)
        after = change.applied_to(before)
        if after != before:
            save_edits(options.folder, after)
        if change.file is None:
            self._session.options = replace(options, model_given=change.model_given)
        if after == before and self._session.options.model_given == options.model_given:
            return None
        images = {file: before.images.get(file) for file in change.images}
        return _Change(change.file, images, before.model, options.model_given)

    def _update(self) -> None:
        """Tables and report wait for the next poll, so that the page gets its answer at once."""
        with borrow(self.options.out) as is_ours:
            self._measure(is_ours)

    def _measure(self, save: bool) -> None:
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
