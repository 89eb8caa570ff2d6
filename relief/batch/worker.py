"""Measures one file. The outcome depends only on the bytes that the job names, and the recipe."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from relief.batch.aids import Setup, Source, load_baseline
from relief.batch.discover import MASK_FOLDER, OVERLAY_FOLDER
from relief.errors import DataError, InputError
from relief.io.atomic import write_bytes
from relief.io.images import decode_image
from relief.io.text import read_bytes
from relief.micrograph.flags import ADVICE
from relief.micrograph.measure import measure
from relief.micrograph.prepare import to_grey
from relief.micrograph.records import Measurement
from relief.report.overlay import mask_png, overlay_jpeg


@dataclass(frozen=True)
class Job:
    """A file of the study in `folder`, whose pictures go to `out`."""

    folder: Path
    file: str
    out: Path
    setup: Setup
    baselines: tuple[Source, ...] = ()  # zero-cycle images with marks, the likeliest field first


@dataclass(frozen=True)
class Outcome:
    """A measurement with its (flag, sentence) notes, or the reason why there is none."""

    sha256: str | None = None
    measurement: Measurement | None = None
    pixel_size_um: float | None = None
    notes: tuple[tuple[str, str], ...] = ()
    error: str | None = None


def mask_path(file: str) -> str:
    """The input's extension stays in the name, so that `a.bmp` and `a.tif` keep separate masks."""
    return f"{MASK_FOLDER}/{file}.png"


def overlay_path(file: str) -> str:
    """Where a file's overlay goes, relative to the output folder."""
    return f"{OVERLAY_FOLDER}/{file}.jpg"


def run_job(job: Job) -> Outcome:
    """Measure the file and save its pictures. Only a failure to write raises."""
    sha256 = None
    try:
        data = read_bytes(job.folder / job.file)
        sha256 = hashlib.sha256(data).hexdigest()
        outcome, pictures = _measure_image(data, sha256, job)
    except InputError as error:
        return Outcome(sha256, error=str(error))
    except DataError as error:
        return Outcome(sha256, error=f"{job.file}: {error}")
    except MemoryError:
        return Outcome(sha256, error=f"{job.file}: out of memory. Close other programs, or use --jobs 1.")
    except Exception as error:  # noqa: BLE001 - whatever a damaged file provokes must not end the batch
        return Outcome(sha256, error=f"{job.file}: could not be measured ({type(error).__name__}: {error}).")
    for path, content in pictures.items():
        write_bytes(job.out / path, content)
    return outcome


def _measure_image(data: bytes, sha256: str, job: Job) -> tuple[Outcome, dict[str, bytes]]:
    picture = decode_image(data, job.file)
    baselines = [load_baseline(source, job.setup) for source in job.baselines]
    measurement, masks = measure(
        picture.grey, picture.white, job.setup.recipe, job.setup.aids(picture), baselines
    )
    notes = (*picture.notes, *((flag, ADVICE[flag]) for flag in measurement.flags))
    shown = to_grey(picture.grey, picture.white)
    return Outcome(sha256, measurement, picture.pixel_size_um, notes), {
        mask_path(job.file): mask_png(masks.relief, masks.inspected),
        overlay_path(job.file): overlay_jpeg(shown, masks.relief, masks.inspected),
    }
