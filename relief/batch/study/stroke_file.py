"""Keeps the strokes that teach a recipe. They are examples, and change no image's D."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from relief.batch.study.comparing import ConflictError
from relief.batch.study.edit_file import parse_record, record_bytes
from relief.batch.study.study_file import read_if_there
from relief.batch.study.transaction import Transaction, settle
from relief.edits import Stroke
from relief.results import ChangedValue

STROKES_FILE = "relief-teaching.json"


class ImageStrokes(BaseModel):
    """`file` is the image's path when it was last painted on. A later stroke covers an earlier one."""

    model_config = ConfigDict(extra="forbid", frozen=True)
    file: str
    strokes: tuple[Stroke, ...]


class Strokes(BaseModel):
    """`images` is keyed by the SHA-256 of the image, so strokes follow it when it is renamed."""

    model_config = ConfigDict(extra="forbid", frozen=True)
    format_version: Literal[1] = 1
    images: dict[str, ImageStrokes] = Field(default_factory=dict)

    def on(self, sha256: str | None) -> tuple[Stroke, ...]:
        """The strokes on the image of this content."""
        image = self.images.get(sha256 or "")
        return image.strokes if image else ()


@dataclass(frozen=True)
class StrokeChange:
    """It names only the strokes that come and go, so those of another page are kept."""

    file: str
    added: tuple[Stroke, ...] = ()
    removed: tuple[Stroke, ...] = ()


def load_strokes(folder: Path) -> Strokes:
    """Raises SettingsError for a damaged file, which is then never written over."""
    settle(folder)
    return _parse(folder, read_if_there(folder / STROKES_FILE))


def change_strokes(
    changes: Mapping[str, StrokeChange], folder: Path, writes: Transaction, values: list[ChangedValue]
) -> dict[str, StrokeChange]:
    """Write the strokes, add to `values`, and return the changes that take this back."""
    changes = {sha256: change for sha256, change in changes.items() if change.added or change.removed}
    if not changes:
        return {}
    data = read_if_there(folder / STROKES_FILE)
    stored = _parse(folder, data)
    images = dict(stored.images)
    for sha256, change in changes.items():
        newest_first = list(reversed(stored.on(sha256)))
        for stroke in change.removed:
            if stroke not in newest_first:
                raise ConflictError(f"The teaching of {change.file}")
            newest_first.remove(stroke)
        images[sha256] = ImageStrokes(file=change.file, strokes=(*reversed(newest_first), *change.added))
        gone, new = ([stroke.model_dump() for stroke in some] for some in (change.removed, change.added))
        values.append(ChangedValue(("images", change.file, "teaching"), gone, new))
    kept = Strokes(images={sha256: image for sha256, image in images.items() if image.strokes})
    writes.write(STROKES_FILE, record_bytes(kept.model_dump()), data)
    return {sha256: StrokeChange(one.file, one.removed, one.added) for sha256, one in changes.items()}


def _parse(folder: Path, data: bytes | None) -> Strokes:
    way_out = "Correct it, or move the file away to do without the teaching strokes."
    return parse_record(Strokes, folder / STROKES_FILE, data, way_out)
