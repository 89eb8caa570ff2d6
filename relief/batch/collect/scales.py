"""Notices an image that was taken at another scale than its series, or than the model's images."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from relief.batch.collect.images import with_note
from relief.life.models.model import LifeModel
from relief.micrograph.records import Measurement
from relief.notes import Flag
from relief.results import ImageResult

SAME_PIXEL = 1.05  # calibrations of one objective differ by less, two objectives by far more
SAME_FIELD = 1.2
NEAR_MODEL = 2.0  # D is a share of area and bears some change of scale; beyond this, other detail is resolved

Scale = tuple[float | None, float]  # pixel size in µm, and the side in pixels of a square of the frame's area


def scale_of(pixel_size_um: float | None, found: Measurement) -> Scale:
    """The scale of one measured image."""
    return pixel_size_um, math.sqrt(found.width_px * found.height_px)


def usual_scale(taken: Iterable[Scale]) -> Scale | None:
    """The scale that most of the images have, if most have one."""
    scales = Counter(taken)
    scale, count = max(scales.items(), key=lambda item: item[1], default=(None, 0))
    return scale if 2 * count > scales.total() else None


def check_scales(images: Sequence[ImageResult], study: Scale | None, model: LifeModel) -> list[ImageResult]:
    """Flag the odd ones among a sensor's images. The study's scale serves where they have no majority."""
    measured = [image for image in images if image.measurement]
    own = usual_scale(map(_scale, measured)) if len(measured) > 1 else None
    # Files that fit no naming form are no series.
    in_series = any(image.cycles is not None for image in measured)
    series = (own or study or _scale(measured[0])) if in_series else None
    return [_checked(image, series, model) if image.measurement else image for image in images]


def _scale(image: ImageResult) -> Scale:
    assert image.measurement
    return scale_of(image.pixel_size_um, image.measurement)


def _checked(image: ImageResult, series: Scale | None, model: LifeModel) -> ImageResult:
    scale, notes = _scale(image), []
    if series and (how := _difference(scale, series, SAME_PIXEL, SAME_FIELD)):
        notes.append(Flag.UNLIKE_SERIES.note(f"{how} in the rest of the series."))
    if scale[0] and model.pixel_size_um:
        side_px = model.field_size_um / model.pixel_size_um if model.field_size_um else None
        if how := _difference(scale, (model.pixel_size_um, side_px), NEAR_MODEL, NEAR_MODEL):
            notes.append(Flag.UNLIKE_MODEL.note(f"{how} for the model {model.name}."))
    for note in notes:
        image = with_note(image, note)
    return image


def _difference(scale: Scale, usual: tuple[float | None, float | None], pixel: float, field: float) -> str:
    (size, side), (usual_size, usual_side) = scale, usual
    if size and usual_size:
        if _ratio(size, usual_size) > pixel:
            return f"The pixel size is {size:.3g} µm, against {usual_size:.3g} µm"
        if usual_side and _ratio(size * side, usual_size * usual_side) > field:
            return f"The field is {size * side:.0f} µm across, against {usual_size * usual_side:.0f} µm"
    elif usual_side and _ratio(side, usual_side) > field:
        return f"The field is {side:.0f} pixels across, against {usual_side:.0f}"
    return ""


def _ratio(one: float, other: float) -> float:
    return max(one / other, other / one)
