"""A study under review as it is handed over. Nothing here needs the output folder to be writable."""

import tempfile
import threading
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from relief.batch.find.discover import FIGURE_FOLDER
from relief.batch.live.preview import Snapshot
from relief.batch.live.review import Review
from relief.batch.measure.jobs import picture_paths
from relief.batch.measure.worker import run_job
from relief.batch.store.output import drawn_campaign
from relief.batch.study.edit_file import load_edits
from relief.errors import OutputError
from relief.report.campaign.records import Campaign

_drawing = threading.Lock()  # one at a time, which bounds the memory


def finished(review: Review) -> Snapshot:
    """The study with all that people have saved. The files are written too, if they can be."""
    review.finish()
    now = review.now
    if not now.version:
        raise OutputError(review.problem or "The folder is still being read. Try again in a moment.")
    if not now.assembler.options.stored.is_current() or load_edits(review.options.folder) != review.edits:
        raise OutputError(review.problem or "The study has just been changed. Try again in a moment.")
    return now


class Illustrations:
    """The pictures and figures of one snapshot."""

    def __init__(self, now: Snapshot, out: Path) -> None:
        self.now, self._out = now, out
        self._sources = {
            path: (file, size)
            for file, outcome in now.outcomes.items()
            for path, size in zip(picture_paths(file, outcome), outcome.picture_bytes, strict=False)
        }

    @cached_property
    def campaign(self) -> Campaign | None:
        """The test campaign, if a specimen has cracked."""
        with _drawing:
            return drawn_campaign(self.now.study, self.now.assembler.life_settings, self._out / FIGURE_FOLDER)

    def read(self, path: str) -> bytes | None:
        """A mask or an overlay. It is made anew if the run that holds the folder has none, or another."""
        if path not in self._sources:
            return None
        file, size = self._sources[path]
        with suppress(OSError):
            if len(saved := (self._out / path).read_bytes()) == size:
                return saved
        with _drawing, suppress(OSError), tempfile.TemporaryDirectory() as folder:
            outcome = run_job(replace(self.now.jobs[file], out=Path(folder)))
            if outcome.sha256 == self.now.outcomes[file].sha256:
                return Path(folder, path).read_bytes()
        return None
