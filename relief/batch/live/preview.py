"""What an image and its sensor would show with an edit, worked out without saving anything."""

import copy
import hashlib
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from relief.batch.collect.assemble import Assembler
from relief.batch.collect.images import automatic_pixel_size_um
from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import Job, MeasuredFile
from relief.batch.measure.worker import Inspection, detect_in, inspect_image, previewed
from relief.batch.session import Session
from relief.batch.study.identity import Identity
from relief.batch.study.placing import Draft
from relief.batch.study.study_file import StudyFile
from relief.edits import ImageEdit
from relief.errors import DataError, InputError
from relief.inputs.sensors.study_file import SensorFacts, fingerprint
from relief.io.images import Picture, decode_image
from relief.io.text import read_bytes
from relief.micrograph.measure import Detection, bearing_on_detection
from relief.micrograph.prepare.eight_bits import to_grey
from relief.micrograph.records import Grey, Measurement
from relief.micrograph.segment.dark_area import Segmentation
from relief.recipe import Recipe
from relief.results import ImageResult, SensorResult, Study

# At 20 megapixels each of these holds some 60 MB.
KEPT_PICTURES, KEPT_MASKS = 2, 3
_CHANGED = "the image has changed since it was opened. Look at it again."


@dataclass(frozen=True)
class Snapshot:
    """A study at one moment, with what it was made from. `version` is 0 until the folder has been read."""

    version: int
    study: Study
    chosen_model: str | None  # by the study, and in force
    entries: Mapping[str, Entry]
    outcomes: Mapping[str, MeasuredFile]
    jobs: Mapping[str, Job] = field(compare=False)
    assembler: Assembler = field(compare=False)
    identity: Identity

    @classmethod
    def of(cls, session: Session, study: Study, version: int) -> "Snapshot":
        entries, measurer = {entry.file: entry for entry in session.entries}, session.measurer
        stored = session.options.stored.settings.get("model", session.edits.model)
        chosen = None if session.options.model_given else stored
        made_from = (entries, dict(measurer.outcomes), dict(measurer.jobs), copy.copy(session.assembler))
        return cls(version, study, chosen, *made_from, session.identity)

    def facts_of(self, sensor: str) -> SensorFacts:
        """The facts in force, under whatever name the study file has them."""
        return self.identity.stored.sensors.get(sensor, SensorFacts())

    def fingerprint_of(self, file: str) -> str | None:
        sha256 = self.outcomes[file].sha256
        return sha256 and fingerprint(sha256)

    def draft(self, stored: StudyFile) -> Draft:
        """The tables of this study file, to be changed."""
        sensors: dict[str, dict[str, str | None]] = {sensor.name: {} for sensor in self.study.sensors}
        for file, entry in self.entries.items():
            sensors.setdefault(entry.sensor, {})[file] = self.fingerprint_of(file)
        return Draft(stored, self.identity, sensors)

    def edit_of(self, file: str) -> ImageEdit:
        """The edit in force, or an empty one, tied to the image's present content."""
        edit = self.entries[file].edit or ImageEdit()
        return edit.model_copy(update={"sha256": self.outcomes[file].sha256 or ""})

    def content_of(self, file: str, edit: ImageEdit | None = None) -> str:
        """The hash of one of the study's micrographs, which must be the one that `edit` was made on."""
        outcome = self.outcomes.get(file)
        if outcome is None or outcome.is_surface:
            raise InputError(f"{file}: is not a micrograph of this study.")
        if outcome.sha256 is None:
            raise InputError(str(outcome.error))
        if edit and edit.sha256 not in ("", outcome.sha256):
            raise InputError(f"{file}: {_CHANGED}")
        return outcome.sha256

    def automatic_pixel_size_um(self, file: str) -> float | None:
        given = self.study.recipe.image.pixel_size_um
        return automatic_pixel_size_um(self.entries[file], self.outcomes[file], given)


@dataclass(frozen=True)
class Preview:
    """An image with an edit, and its sensor."""

    image: ImageResult
    sensor: SensorResult
    masks: Segmentation


class Previewer:
    """Remembers the last few images, and measures one at a time, which bounds the memory."""

    def __init__(self) -> None:
        self._decoding, self._measuring = threading.Lock(), threading.Lock()
        self._decoded = lru_cache(KEPT_PICTURES)(_decode)
        self._measured = lru_cache(KEPT_MASKS)(self._measure)
        self._detected = lru_cache(KEPT_MASKS)(self._detect)
        self._shown = lru_cache(1)(self._show)
        self._latest: Inspection | None = None  # kept for the save that may follow

    def picture(self, now: Snapshot, file: str) -> Picture:
        """Decode one of the study's images. Any other path is refused."""
        sha256 = now.content_of(file)
        return self._picture(now.jobs[file], sha256)

    def preview(self, now: Snapshot, file: str, edit: ImageEdit) -> Preview:
        """Raises DataError if the edit leaves nothing to inspect, or could have no effect."""
        outcome, masks = self.measure(now, file, edit)
        # The whole study is assembled, since an image's scale is judged against all the others.
        entries = {**now.entries, file: replace(now.entries[file], edit=edit)}
        study = copy.copy(now.assembler).study(list(entries.values()), {**now.outcomes, file: outcome})
        sensor = next(sensor for sensor in study.sensors if sensor.name == entries[file].sensor)
        return Preview(next(image for image in sensor.images if image.file == file), sensor, masks)

    def measure(self, now: Snapshot, file: str, edit: ImageEdit) -> tuple[MeasuredFile, Segmentation]:
        """The image alone, without its sensor. It raises as `preview` does."""
        sha256, known = now.content_of(file, edit), now.outcomes[file]
        job = replace(now.jobs[file], out=None, edit=edit.of_the_mask())
        automatic = known.automatic
        if known.measurement and now.edit_of(file).of_the_mask() is None:
            automatic = known.measurement
        with self._measuring:
            outcome, masks = self._measured(job, sha256, automatic)
            outcome = replace(outcome, signature=known.signature, black_share=known.black_share)
            if known.measurement and job.edit != now.jobs[file].edit:
                self._latest = Inspection(outcome, masks, self._shown(job.folder, file, sha256))
                previewed[file, job.key(sha256)] = self._latest
        if edit.threshold and masks.levels is None:
            raise DataError(f"{file}: is black and white already, so it has no threshold to set.")
        return outcome, masks

    def by_recipe(self, now: Snapshot, file: str, recipe: Recipe) -> tuple[Measurement | None, Segmentation]:
        """What another recipe finds by itself, within the image's region and without its exclusions."""
        sha256, job, edit = now.content_of(file), now.jobs[file], now.edit_of(file)
        where = ImageEdit(region=edit.region, exclusions=edit.exclusions).of_the_mask()
        job = replace(job, out=None, edit=where, loaded=replace(job.loaded, recipe=recipe))
        with self._measuring:
            outcome, masks = self._measured(job, sha256, now.outcomes[file].measurement)
        return outcome.measurement, masks

    def _picture(self, job: Job, sha256: str) -> Picture:
        with self._decoding:
            return self._decoded(job.folder, job.file, sha256)

    def _show(self, folder: Path, file: str, sha256: str) -> Grey:
        with self._decoding:
            picture = self._decoded(folder, file, sha256)
        return to_grey(picture.grey, picture.white)

    def _detect(self, job: Job, sha256: str) -> Detection:
        return detect_in(self._picture(job, sha256), job)

    def _measure(
        self, job: Job, sha256: str, automatic: Measurement | None
    ) -> tuple[MeasuredFile, Segmentation]:
        def detecting(asked: Job) -> Detection:
            return self._detected(replace(asked, edit=bearing_on_detection(asked.edit)), sha256)

        try:
            outcome, masks = inspect_image(self._picture(job, sha256), job, automatic, detecting)
        except DataError as error:
            raise DataError(f"{job.file}: {error}") from error
        except MemoryError as error:
            raise DataError(f"{job.file}: out of memory. Close other programs.") from error
        return replace(outcome, sha256=sha256), masks


def _decode(folder: Path, file: str, sha256: str) -> Picture:
    data = read_bytes(folder / file)
    if hashlib.sha256(data).hexdigest() != sha256:
        raise InputError(f"{file}: {_CHANGED}")
    return decode_image(data, file)
