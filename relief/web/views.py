"""A study as the page's scripts get it. Only values under `html` are markup; all others are text."""

from typing import Any

import numpy as np

from relief.batch.live.preview import Preview, Snapshot
from relief.batch.live.review import Review
from relief.library import DEFAULT_MODEL
from relief.micrograph.levels import EDGES, METAL, cumulative
from relief.notes import Flag
from relief.report.figures import growth_figure
from relief.report.numbers import fixed, is_number, percent, plain
from relief.results import ImageResult, SensorResult
from relief.web.catalogue import Catalogue, Group, id_of
from relief.web.fragments import render
from relief.web.layers import mask_uri

Json = dict[str, Any]


def status(review: Review) -> Json:
    """Small, since the page asks for it twice a second."""
    return {
        "version": review.now.version,
        "problem": review.problem,
        "progress": review.progress,
        "can_undo": review.can_undo,
        "is_shared": review.is_shared,
        "is_written": review.is_written,
    }


def study(review: Review, catalogue: Catalogue) -> Json:
    """The sensors, worst first, and the models on offer."""
    now = catalogue.now
    origin = "default" if review.usual_model == DEFAULT_MODEL else "as started"
    models = [{"key": "", "label": f"{review.usual_model} ({origin})"}]
    models += [{"key": key, "label": f"{key}: {model.title}"} for key, model in review.models().items()]
    if now.chosen_model and all(model["key"] != now.chosen_model for model in models):
        models.append({"key": now.chosen_model, "label": now.chosen_model})
    return {
        "version": now.version,
        "messages": now.study.messages,
        "models": models,
        "model": now.chosen_model or "",
        "sensors": [_sensor_row(key, group) for key, group in catalogue.groups.items()],
    }


def sensor(now: Snapshot, group: Group) -> Json:
    """One sensor's images, estimate and history."""
    return {"images": [_image_row(one) for one in group.images], "html": _sensor_html(now, group.sensor)}


def image(now: Snapshot, result: ImageResult) -> Json:
    """What is known of an image without opening it."""
    found = result.measurement
    return {
        "file": result.file,
        "size": found and (found.width_px, found.height_px),
        "edit": now.edit_of(result.file).model_dump(),
        "baselines": [source.sha256 for source in now.jobs[result.file].baselines],
        "method": now.jobs[result.file].loaded.recipe.threshold.method,
        "is_stale": Flag.STALE_EDIT in result.flags,
        "error": None if found else " ".join(result.messages),
        "html": _image_html(now, result),
    }


def preview(now: Snapshot, shown: Preview) -> Json:
    """The mask and the numbers that an edit gives."""
    return {
        "mask": mask_uri(shown.masks),
        "slider": _slider(now, shown),
        "html": _image_html(now, shown.image) | _sensor_html(now, shown.sensor),
    }


def _slider(now: Snapshot, shown: Preview) -> Json | None:
    masks = shown.masks
    if masks.levels is None:
        return None
    if now.study.recipe.threshold.method in ("footprint", "auto"):
        share = masks.levels.threshold / METAL
        return {"metal": METAL, "rest": share, "automatic": fixed(share)}
    # Other methods have their own units, so the slider rests where it would mark as many pixels.
    level = np.interp(np.count_nonzero(masks.relief), cumulative(masks.counts), EDGES)
    return {"metal": METAL, "rest": float(level) / METAL, "automatic": "by the recipe"}


def _sensor_row(key: str, group: Group) -> Json:
    row = {"id": key, "name": group.name, "images": [id_of(one.file) for one in group.images]}
    if group.sensor is None:
        return row | {"verdict": "not measured", "tone": "unknown", "used": "", "bar": None}
    latest = group.sensor.latest
    ends = (latest.life_used_low, latest.life_used, latest.life_used_high)
    return row | {
        "verdict": latest.verdict.value,
        "tone": latest.verdict.name.lower(),
        "used": percent(latest.life_used) + " of witness" * (latest.life_of == "witness"),
        "bar": ends if all(map(is_number, ends)) else None,
    }


def _image_row(result: ImageResult) -> Json:
    marks = [flag.value for flag in (Flag.REJECTED, Flag.EDITED) if flag in result.flags]
    return {
        "id": id_of(result.file),
        "file": result.file,
        "cycles": plain(result.cycles),
        "D": fixed(result.measurement.D if result.measurement else None),
        "marks": marks + [result.status] * (result.status != "ok" and "rejected" not in marks),
    }


def _image_html(now: Snapshot, result: ImageResult) -> dict[str, str]:
    automatic_um = now.automatic_pixel_size_um(result.file)
    return {
        "reading": render("reading.html", image=result),
        "details": render("details.html", image=result, automatic_um=automatic_um),
    }


def _sensor_html(now: Snapshot, result: SensorResult | None) -> dict[str, str]:
    if result is None:
        return {"estimate": "", "history": ""}
    figure = growth_figure(result, now.study.models[result.latest.model])
    return {
        "estimate": render("estimate.html", sensor=result, limits=now.study.recipe.verdict),
        "history": render("history.html", sensor=result, figure=figure),
    }
