"""Measures one file. The outcome depends only on the bytes that the job names, and the recipe."""

import hashlib
from dataclasses import dataclass, fields, replace
from pathlib import Path, PurePath

from relief.batch.aids import Setup, Source, load_baseline
from relief.batch.discover import MASK_FOLDER, OVERLAY_FOLDER
from relief.errors import DataError, InputError
from relief.io.atomic import write_bytes
from relief.io.heights import Hints, decode_height_map, is_height_tiff
from relief.io.images import IMAGE_SUFFIXES, decode_image
from relief.io.text import read_bytes
from relief.micrograph.flags import ADVICE
from relief.micrograph.measure import measure
from relief.micrograph.prepare import to_grey
from relief.micrograph.records import Measurement
from relief.report.heightmap import height_jpeg
from relief.report.overlay import mask_png, overlay_jpeg
from relief.surface.measure import measure_surface
from relief.surface.records import Roughness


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
    is_surface: bool = False
    roughness: Roughness | None = None


def mask_path(file: str) -> str:
    """The input's extension stays in the name, so that `a.bmp` and `a.tif` keep separate masks."""
    return f"{MASK_FOLDER}/{file}.png"


def overlay_path(file: str) -> str:
    """Where a file's overlay goes, relative to the output folder."""
    return f"{OVERLAY_FOLDER}/{file}.jpg"


def run_job(job: Job) -> Outcome:
    """Measure the file and save its pictures. Only a failure to write raises."""
    outcome = Outcome(is_surface=PurePath(job.file).suffix.lower() not in IMAGE_SUFFIXES)
    try:
        data = read_bytes(job.folder / job.file)
        outcome = Outcome(
            hashlib.sha256(data).hexdigest(), is_surface=outcome.is_surface or is_height_tiff(data)
        )
        outcome, pictures = (_measure_heights if outcome.is_surface else _measure_image)(data, outcome, job)
    except InputError as error:
        return replace(outcome, error=str(error))
    except DataError as error:
        return replace(outcome, error=f"{job.file}: {error}")
    except MemoryError:
        return replace(outcome, error=f"{job.file}: out of memory. Close other programs, or use --jobs 1.")
    except Exception as error:  # noqa: BLE001 - whatever a damaged file provokes must not end the batch
        return replace(outcome, error=f"{job.file}: could not be measured ({type(error).__name__}: {error}).")
    for path, content in pictures.items():
        write_bytes(job.out / path, content)
    return outcome


def _measure_heights(data: bytes, outcome: Outcome, job: Job) -> tuple[Outcome, dict[str, bytes]]:
    settings = job.setup.recipe.surface
    hints = Hints(**{field.name: getattr(settings, field.name) for field in fields(Hints)})
    heights = decode_height_map(data, job.file, hints)
    steps = (heights.step_x_um, heights.step_y_um)
    roughness, levelled, notes = measure_surface(heights.z_um, *steps, settings)
    picture = height_jpeg(levelled, *steps, roughness.colour_limit_um)
    return replace(outcome, roughness=roughness, notes=(*heights.notes, *notes)), {
        overlay_path(job.file): picture
    }


def _measure_image(data: bytes, outcome: Outcome, job: Job) -> tuple[Outcome, dict[str, bytes]]:
    picture = decode_image(data, job.file)
    baselines = [load_baseline(source, job.setup) for source in job.baselines]
    measurement, masks = measure(
        picture.grey, picture.white, job.setup.recipe, job.setup.aids(picture), baselines
    )
    notes = (*picture.notes, *((flag, ADVICE[flag]) for flag in measurement.flags))
    shown = to_grey(picture.grey, picture.white)
    return replace(outcome, measurement=measurement, pixel_size_um=picture.pixel_size_um, notes=notes), {
        mask_path(job.file): mask_png(masks.relief, masks.inspected),
        overlay_path(job.file): overlay_jpeg(shown, masks.relief, masks.inspected),
    }
