"""Measures a picture by a mask that a person has accepted for it."""

import hashlib
from dataclasses import replace

import numpy as np

from relief.batch.measure.jobs import Job
from relief.batch.measure.reference_images import context_of, leaving_out
from relief.errors import InputError
from relief.io.images import Picture, decode_image
from relief.io.images.masks import tones_for
from relief.io.text import read_bytes
from relief.messages import about
from relief.micrograph.measure import measure
from relief.micrograph.records import Measurement
from relief.micrograph.segment.dark_area import Segmentation
from relief.notes import Flag


def measure_by_mask(picture: Picture, job: Job) -> tuple[Measurement, Segmentation] | None:
    """None if the job's edit has no mask. The edit's region, exclusions and strokes apply to the mask."""
    if not (job.edit and (mask := job.edit.mask)):
        return None
    data = read_bytes(job.folder / mask.file)
    if mask.sha256 not in ("", hashlib.sha256(data).hexdigest()):
        raise InputError(about(mask.file, "this mask has changed since it was offered. Look at it again."))
    tones = tones_for(decode_image(data, mask.file), mask.file, picture, job.file)
    drawn = ~tones.relief(mask.white_relief) * np.uint8(255)
    recipe = job.loaded.recipe.with_settings("image", dark_field=False)
    context = leaving_out(context_of(picture, job.loaded), ~tones.judged)
    found, masks = measure(drawn, 255, recipe, context, (), job.edit.model_copy(update={"threshold": None}))
    flags = tuple(flag for flag in found.flags if flag not in (Flag.MASK_INPUT, Flag.UNIFORM))
    return replace(found, flags=flags), masks
