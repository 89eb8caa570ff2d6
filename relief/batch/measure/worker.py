"""Measures one file. The outcome depends only on the bytes that the job names, and the recipe."""

import errno
import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from io import BytesIO
from pathlib import PurePath
from weakref import WeakValueDictionary

from PIL.JpegImagePlugin import JpegImageFile

from relief.batch.measure.accepted import measure_by_mask
from relief.batch.measure.jobs import Job, MeasuredFile, picture_paths
from relief.batch.measure.reference_images import context_of, load_baseline
from relief.errors import DataError, InputError, OutputError
from relief.io.atomic import write_bytes
from relief.io.heights import Hints, decode_height_map, is_height_tiff
from relief.io.heights.recognise import may_hold_heights
from relief.io.heights.suffixes import is_shared_suffix
from relief.io.images import Picture, decode_image, looks_like_picture
from relief.io.images.masks import black_share
from relief.io.text import read_bytes
from relief.messages import Message, about
from relief.micrograph.features.dust import HARMLESS_D, is_more_than_dust
from relief.micrograph.measure import Detection, detect, measure_detected
from relief.micrograph.prepare.eight_bits import to_grey
from relief.micrograph.records import Grey, Measurement
from relief.micrograph.segment.dark_area import Segmentation
from relief.micrograph.signature import sign
from relief.notes import Flag
from relief.report.heightmap import height_jpeg
from relief.report.overlay import mask_png, overlay_jpeg
from relief.surface.measure import measure_surface, texture_of

# These concern one path, and the rest can be written. Windows reports a path that is too long as missing.
_BAD_PATH = (errno.ENAMETOOLONG, errno.ENOENT, errno.EINVAL, errno.ENOTDIR, errno.EISDIR, errno.EEXIST)


@dataclass(frozen=True)
class Inspection:
    """A measured image, with all that its pictures are drawn from."""

    outcome: MeasuredFile
    masks: Segmentation
    shown: Grey


# By file and job key. While a preview keeps an inspection, saving its edit does not measure it again.
previewed: WeakValueDictionary[tuple[str, str], Inspection] = WeakValueDictionary()


def run_job(job: Job) -> MeasuredFile:
    """Measure the file and save its pictures. Only a failure to write raises."""
    if job.file.endswith("/"):
        text = "this folder cannot be listed, so its images were not measured. Check the link or the drive."
        return MeasuredFile(error=about(job.file, text))
    suffix = PurePath(job.file).suffix.lower()
    outcome = MeasuredFile(is_surface=may_hold_heights(suffix))
    try:
        data = read_bytes(job.folder / job.file)
        if is_shared_suffix(suffix) and looks_like_picture(data):  # such as `field.001`
            outcome = MeasuredFile()
        outcome = MeasuredFile(
            hashlib.sha256(data).hexdigest(), is_surface=outcome.is_surface or is_height_tiff(data)
        )
        outcome, pictures = (_measure_heights if outcome.is_surface else _measure_image)(data, outcome, job)
    except InputError as error:
        return replace(outcome, error=str(error))
    except DataError as error:
        return replace(outcome, error=about(job.file, str(error)))
    except MemoryError:
        text = "out of memory. Close other programs"
        return replace(outcome, error=about(job.file, Message(f"{text}, or use --jobs 1.", f"{text}.")))
    except Exception as error:  # noqa: BLE001 - whatever a damaged file provokes must not end the batch
        return replace(
            outcome, error=about(job.file, f"could not be measured ({type(error).__name__}: {error}).")
        )
    try:
        for path, content in zip(picture_paths(job.file, outcome), pictures, strict=True):
            if job.out is not None:
                write_bytes(job.out / path, content)
    except OutputError as error:
        if getattr(error.__cause__, "errno", None) not in _BAD_PATH:
            raise
        return replace(outcome, notes=(*outcome.notes, Flag.NO_PICTURES.note(str(error))))
    return replace(outcome, picture_bytes=tuple(map(len, pictures)))


def detect_in(picture: Picture, job: Job) -> Detection:
    """Find the relief in a decoded image."""
    baselines = [load_baseline(source, job.loaded) for source in job.baselines]
    context = context_of(picture, job.loaded)
    return detect(picture.grey, picture.white, job.loaded.recipe, context, baselines, job.edit)


def inspect_image(
    picture: Picture,
    job: Job,
    automatic: Measurement | None = None,
    detecting: Callable[[Job], Detection] | None = None,
) -> tuple[MeasuredFile, Segmentation]:
    """Measure a decoded image. With an edit, it is measured without it too, unless `automatic` is known.

    `detecting` stands in for `detect_in`, for a caller that remembers its answers.
    """

    def measure(asked: Job) -> tuple[Measurement, Segmentation]:
        detected = detecting(asked) if detecting else detect_in(picture, asked)
        return measure_detected(detected, asked.loaded.recipe, asked.edit)

    if job.edit and automatic is None:
        with suppress(DataError):
            automatic = measure(replace(job, edit=None))[0]
    measurement, masks = measure_by_mask(picture, job) or measure(job)
    # A region or an exclusion can hide a possible crack, but does not answer it.
    is_open = job.edit and not job.edit.no_crack and automatic and Flag.POSSIBLE_CRACK in automatic.flags
    if is_open and Flag.POSSIBLE_CRACK not in measurement.flags:
        measurement = replace(measurement, flags=(*measurement.flags, Flag.POSSIBLE_CRACK.value))
    notes = (*picture.notes, *(Flag(flag).note() for flag in measurement.flags))
    # The whole picture serves as a baseline, so leaving a part out in review does not make it a clean one.
    is_hidden = automatic is not None and automatic.D - measurement.D > HARMLESS_D
    shows_relief = is_hidden or is_more_than_dust(masks.relief, measurement.D)
    outcome = MeasuredFile(None, measurement, picture.pixel_size_um, notes, shows_relief=shows_relief)
    return replace(outcome, automatic=automatic if job.edit else None, taken_at=picture.taken_at), masks


def _measure_heights(data: bytes, outcome: MeasuredFile, job: Job) -> tuple[MeasuredFile, list[bytes]]:
    settings = job.loaded.recipe.surface
    hints = Hints(**{field.name: getattr(settings, field.name) for field in fields(Hints)})
    heights = decode_height_map(data, job.file, hints)
    steps = (heights.step_x_um, heights.step_y_um)
    roughness, levelled, notes = measure_surface(heights.z_um, *steps, settings)
    picture = height_jpeg(levelled, *steps, roughness.colour_limit_um)
    texture = texture_of(levelled, steps, settings)
    return replace(outcome, roughness=roughness, texture=texture, notes=(*heights.notes, *notes)), [picture]


def _measure_image(data: bytes, outcome: MeasuredFile, job: Job) -> tuple[MeasuredFile, list[bytes]]:
    done = previewed.get((job.file, job.key(outcome.sha256 or ""))) or _inspect_bytes(data, job)
    masks = done.masks
    overlay = overlay_jpeg(done.shown, masks.relief, masks.inspected, masks.dark, masks.crack)
    return replace(done.outcome, sha256=outcome.sha256), [mask_png(masks.relief, masks.inspected), overlay]


def _inspect_bytes(data: bytes, job: Job) -> Inspection:
    for source in job.baselines:  # now, so that two large images are not decoded at once
        load_baseline(source, job.loaded)
    picture = decode_image(data, job.file)
    measured, masks = inspect_image(picture, job)
    signature = sign(to_grey(picture.grey, picture.white, True), _jpeg_steps(data))
    measured = replace(measured, signature=signature, black_share=black_share(picture))
    return Inspection(measured, masks, to_grey(picture.grey, picture.white))


def _jpeg_steps(data: bytes) -> tuple[int, ...]:
    """The steps to which the file rounds the three lowest terms of its brightness; 0 if it is no JPEG."""
    with suppress(OSError, SyntaxError, LookupError):
        table = JpegImageFile(BytesIO(data)).quantization[0]
        return table[0], table[1], table[8]
    return 0, 0, 0
