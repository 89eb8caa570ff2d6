"""What a worker is asked, and what it answers. Nothing here loads an image library."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from functools import cache, cached_property
from pathlib import Path

from relief import micrograph
from relief._version import __version__
from relief.batch.find.discover import MASK_FOLDER, OVERLAY_FOLDER
from relief.edits import ImageEdit
from relief.io.text import read_bytes
from relief.micrograph.records import Measurement, Signature
from relief.notes import Note
from relief.recipe import Recipe
from relief.surface.records import Roughness, Texture

# Raise it with any change to the code that measures or draws images.
METHOD_VERSION = 10
LONGEST_NAME = 251  # bytes; file systems allow 255
MOST_BASELINES = 4  # tried for one image, and kept ready in a worker
# Settings that are applied after measuring, or that name a file whose content is keyed instead.
_NOT_MEASURING = {
    **dict.fromkeys(("format_version", "name", "description", "names", "verdict", "output"), True),
    "image": {"pixel_size_um"},
    "lighting": {"flat_field"},
    "exclude": {"mask"},
    "surface": {"cladding_um"},
}


@dataclass(frozen=True)
class Source:
    """A file, and which content of it is meant."""

    path: Path
    sha256: str

    @classmethod
    def of(cls, path: Path) -> "Source":
        return cls(path, hashlib.sha256(read_bytes(path)).hexdigest())


@cache
def networks() -> tuple[str, ...]:
    """The SHA-256 of each network that ships."""
    return tuple(Source.of(path).sha256 for path in sorted(Path(micrograph.__file__).parent.rglob("*.onnx")))


def _method() -> str:
    """The method's version and weights, so that a network trained anew never gets old outcomes."""
    return f"{METHOD_VERSION} {list(networks())}"


@dataclass(frozen=True)
class LoadedRecipe:
    """A recipe with the files that it names."""

    recipe: Recipe
    flat_field: Source | None = None
    mask: Source | None = None

    @classmethod
    def of(cls, recipe: Recipe) -> "LoadedRecipe":
        named = (recipe.lighting.flat_field, recipe.exclude.mask)
        return cls(recipe, *(Source.of(Path(name)) if name else None for name in named))

    @property
    def sources(self) -> list[Source]:
        return [source for source in (self.flat_field, self.mask) if source]

    @cached_property
    def fingerprint(self) -> str:
        """Changes with the program, and with any setting that a measurement depends on."""
        aids = [source and source.sha256 for source in (self.flat_field, self.mask)]
        settings = self.recipe.model_dump_json(exclude=_NOT_MEASURING)  # type: ignore[arg-type]
        return hashlib.sha256(f"{__version__} {_method()} {settings} {aids}".encode()).hexdigest()


@dataclass(frozen=True)
class Job:
    """A file of the study in `folder`. Its pictures go to `out`, or with None nowhere."""

    folder: Path
    file: str
    out: Path | None
    loaded: LoadedRecipe
    baselines: tuple[Source, ...] = ()  # zero-cycle images with marks, the likeliest field first
    edit: ImageEdit | None = None

    def key(self, sha256: str) -> str:
        """Equal for two jobs with the same outcome, given the hash of the file's bytes."""
        edit = self.edit.model_dump_json() if self.edit else ""
        suffix = self.file.rpartition(".")[2].lower()  # it chooses the reader of a height map
        parts = (sha256, suffix, self.loaded.fingerprint, edit, *(source.sha256 for source in self.baselines))
        return hashlib.sha256(" ".join(parts).encode(errors="replace")).hexdigest()


@dataclass(frozen=True)
class MeasuredFile:
    """A measurement with its notes, or the reason why there is none."""

    sha256: str | None = None
    measurement: Measurement | None = None
    pixel_size_um: float | None = None
    notes: tuple[Note, ...] = ()
    error: str | None = None
    is_surface: bool = False
    roughness: Roughness | None = None
    automatic: Measurement | None = None  # before the operator's edit, if there is one
    picture_bytes: tuple[int, ...] = ()  # by which the cache knows its own pictures
    texture: Texture | None = None
    shows_relief: bool = False  # and not only dust
    signature: Signature | None = None
    black_share: float | None = None  # of its judged area, if the file is a mask
    taken_at: datetime | None = None  # by the camera's clock


def mask_path(file: str) -> str:
    """The input's extension stays in the name, so that `a.bmp` and `a.tif` keep separate masks."""
    return f"{MASK_FOLDER}/{_shortened(file)}.png"


def overlay_path(file: str) -> str:
    """Where a file's overlay goes, relative to the output folder."""
    return f"{OVERLAY_FOLDER}/{_shortened(file)}.jpg"


def _shortened(file: str) -> str:
    """The path, with its name cut and made unique again if a further extension would not fit."""
    folder, slash, name = file.rpartition("/")
    if len(raw := name.encode(errors="replace")) <= LONGEST_NAME:
        return file
    start = raw[: LONGEST_NAME // 2].decode(errors="ignore")
    return f"{folder}{slash}{start}-{hashlib.sha256(raw).hexdigest()[:12]}"


def picture_paths(file: str, outcome: MeasuredFile) -> tuple[str, ...]:
    """The pictures of a measured file."""
    return (overlay_path(file),) if outcome.is_surface else (mask_path(file), overlay_path(file))
