"""A study under review: it follows the folder, previews and saves edits, and can undo them."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from relief.batch.assemble import Assembler
from relief.batch.edit_file import load_edits, save_edits
from relief.batch.locking import borrow
from relief.batch.measuring import Progress
from relief.batch.options import Options
from relief.batch.plan import Entry
from relief.batch.session import Session
from relief.batch.watching import Watcher
from relief.batch.worker import inspect_image
from relief.edits import Edits, ImageEdit
from relief.errors import DataError, InputError, ReliefError
from relief.io.images import Picture, decode_image
from relief.io.text import read_bytes
from relief.library import load_model, published_models
from relief.life.model import LifeModel
from relief.micrograph.segment import Segmentation
from relief.results import ImageResult, SensorResult, Study

UNDO_STEPS = 500


@dataclass(frozen=True)
class Preview:
    """What an image, and its sensor, would show with an edit."""

    image: ImageResult
    sensor: SensorResult
    masks: Segmentation


class Review:
    """Safe to call from several threads. `version` rises whenever `study` or `problem` changes."""

    def __init__(self, options: Options) -> None:
        # A model chosen on the page must take effect there, whatever the command line named.
        self._session = Session(replace(options, model_given=False))
        self._watcher = Watcher(self._session)
        self._lock = threading.RLock()
        self._undo: list[tuple[str | None, Edits]] = []
        self._unwritten = False
        self.folder, self.out = options.folder, options.out
        self.study: Study = self._session.study()
        self.problem: str | None = None
        self.version = 0

    def poll(self, progress: Progress | None = None) -> None:
        """Take in new files, and write the results unless another run does. Errors go to `problem`."""
        with self._lock:
            problem = None
            try:
                if self._watcher.scan() or self._unwritten:
                    self._update(progress, write=True)
            except ReliefError as error:
                problem = str(error)
            if problem != self.problem:
                self.problem, self.version = problem, self.version + 1

    @property
    def model(self) -> LifeModel:
        """The model of every sensor that the manifest gives none."""
        return self._session.assembler.judging.model

    @property
    def chosen_model(self) -> str | None:
        """The key of `models` that was chosen on the page, if any."""
        return self._session.edits.model

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    def models(self) -> dict[str, LifeModel]:
        """The published models by name, and any model files in the study's folder by file name."""
        found = {model.name: model for model in published_models()}
        for path in sorted(self.folder.glob("*.toml")):
            with suppress(ReliefError):  # recipes lie there too
                found[path.name] = load_model(path)
        return found

    def edit_of(self, file: str) -> ImageEdit:
        """The edit in force for an image; an empty one if there is none."""
        with self._lock:
            return self._entry(file).edit or ImageEdit()

    def picture(self, file: str) -> Picture:
        """Decode one of the study's images. Any other path is refused."""
        with self._lock:
            self._entry(file)
        return decode_image(read_bytes(self.folder / file), file)

    def preview(self, file: str, edit: ImageEdit) -> Preview:
        """Measure with an edit, and save nothing. Raises DataError if it leaves nothing to inspect."""
        with self._lock:
            entry, session = self._entry(file), self._session
            job, known = session.measurer.jobs[file], session.measurer.outcomes[file]
            own = [
                replace(e, edit=edit) if e is entry else e
                for e in session.entries
                if e.sensor == entry.sensor
            ]
            outcomes = {e.file: session.measurer.outcomes[e.file] for e in own}
            assembler = Assembler(session.options, session.assembler.judging, session.assembler.models)
        automatic = (
            known.automatic_D
            if known.automatic_D is not None
            else known.measurement.D
            if known.measurement
            else None
        )
        try:
            outcome, masks = inspect_image(
                self.picture(file), replace(job, edit=edit.of_the_mask()), automatic
            )
        except DataError as error:
            raise DataError(f"{file}: {error}") from error
        study = assembler.study(own, outcomes | {file: replace(outcome, sha256=known.sha256)})
        return Preview(next(image for image in study.images if image.file == file), study.sensors[0], masks)

    def save(self, file: str, edit: ImageEdit) -> None:
        """Make this the image's edit, at once on disk. An empty edit brings back the automatic result."""
        with self._lock:
            self.preview(file, edit)  # an edit that cannot be measured is never saved
            sha256 = self._session.measurer.outcomes[file].sha256
            if edit.sha256 not in ("", sha256):
                raise InputError(f"{file}: the image has changed since it was opened. Look at it again.")
            edits, files = load_edits(self.folder), self._session.measurer.outcomes
            # An edit that came with a renamed file moves to the new name.
            images = {
                f: e for f, e in edits.images.items() if f != file and (f in files or e.sha256 != sha256)
            }
            if edit.kinds:
                images[file] = edit.model_copy(update={"sha256": sha256})
            self._commit(file, edits, edits.model_copy(update={"images": images}))

    def choose_model(self, key: str | None) -> None:
        """Use one of `models`, or with None the model that the command started with."""
        if key is not None and key not in self.models():
            raise InputError(f'"{key}" is not one of the models on offer.')
        with self._lock:
            edits = load_edits(self.folder)
            self._commit(None, edits, edits.model_copy(update={"model": key}))

    def undo(self) -> str | None:
        """Take back the last change, and return the image that it concerned."""
        with self._lock:
            if not self._undo:
                raise InputError("There is nothing to undo.")
            save_edits(self.folder, self._undo[-1][1])
            file, _ = self._undo.pop()
            self._update(None, write=False)
            return file

    def _commit(self, file: str | None, before: Edits, after: Edits) -> None:
        if after != before:
            save_edits(self.folder, after)
            self._undo = [*self._undo[-UNDO_STEPS:], (file, before)]
            self._update(None, write=False)

    def _update(self, progress: Progress | None, write: bool) -> None:
        """Unless `write`, tables and report wait for the next poll, so that the page answers at once."""
        self._unwritten = True
        with borrow(self.out) as is_ours:
            study = self._watcher.update(progress, save=is_ours)
            if study != self.study:
                self.study, self.version = study, self.version + 1
            if write and is_ours:
                self._session.write(study)
            # A run that holds the folder reads the edits itself.
            self._unwritten = not write

    def _entry(self, file: str) -> Entry:
        outcome = self._session.measurer.outcomes.get(file)
        entry = next((entry for entry in self._session.entries if entry.file == file), None)
        if entry is None or outcome is None or outcome.is_surface:
            raise InputError(f"{Path(file).name}: is not a micrograph of this study.")
        return entry
