"""A study as the page's scripts get it. Only values under `html` are markup; all others are text."""

from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np

from relief import grouping
from relief.batch.live.models import applying
from relief.batch.live.preview import Preview, Snapshot
from relief.batch.live.review import Review
from relief.batch.study.changes import Change
from relief.batch.study.placing import Draft, Keys
from relief.errors import InputError
from relief.library import DEFAULT_MODEL
from relief.life.concern import is_calmer
from relief.life.records import Verdict
from relief.messages import cause_of, joined, on_page
from relief.micrograph.levels import EDGES, METAL, cumulative
from relief.notes import Flag
from relief.report.figures import growth_figure
from relief.report.numbers import due_at, fixed, is_number, percent, plain
from relief.report.plan import has_plan
from relief.results import ImageResult, SensorResult, Study, SurfaceResult
from relief.web.catalogue import Catalogue, Group, id_of
from relief.web.fragments import render
from relief.web.layers import mask_uri

Json = dict[str, Any]
MOST_COMPARED = 50
MOST_HISTORY_ROWS = 200  # the table is drawn anew with each correction
ACTIONS = {
    Verdict.CRACKED: "Stop loading, and report it.",
    Verdict.CRACK: "Inspect for a crack before further loading.",
    Verdict.NEAR_LIMIT: "Tell the engineer, and plan an inspection for a crack.",
    Verdict.UNKNOWN: "This does not mean safe. Do what the message below says.",
    Verdict.WATCH: "Read the message below, and inspect more often.",
    Verdict.OK: "Inspect again when it is due.",
    Verdict.TOO_SLIGHT: "Check that the patch carries load, and inspect again later.",
}


def status(review: Review) -> Json:
    """Small, since the page asks for it twice a second."""
    undo = review.next_undo
    return {
        "version": review.now.version,
        "problem": review.problem and on_page(review.problem),
        "progress": review.progress,
        "can_undo": undo is not None,
        "undo": undo and undo.what,
        "is_shared": review.is_shared,
        "is_written": review.is_written,
    }


def change_of(review: Review, draft: Draft, asked: Keys) -> Change:
    """The change to a draft. The log names only what was `asked` for, and not the fingerprints."""
    return replace(review.setting(draft.keys() | asked), what=review.setting(asked).what)


def differences(now: Study, then: Study) -> Json:
    """The sensors whose verdict, residual life or due count a change would move."""
    after = {sensor.name: sensor.latest for sensor in then.sensors}
    pairs = [(s.name, s.latest, after[s.name]) for s in now.sensors if s.name in after]
    shown = attrgetter("verdict", "residual_cycles", "next_inspection_at")
    changed = [(name, a, b) for name, a, b in pairs if shown(a) != shown(b)]
    return {
        "changed": changed[:MOST_COMPARED],
        "more": max(len(changed) - MOST_COMPARED, 0),
        "has_sensors": bool(pairs),
        "calmer": sum(is_calmer(b.verdict, a.verdict) for _, a, b in changed),
    }


def study(review: Review, catalogue: Catalogue) -> Json:
    """The sensors, worst first, and the models on offer."""
    now = catalogue.now
    origin = "default" if review.usual.name == DEFAULT_MODEL else "as started"
    every = review.models()
    offered = applying(now, every)
    is_usual_offered = not now.chosen_model or review.usual.name not in every or review.usual.name in offered
    models = [{"key": "", "label": f"{review.usual.name} ({origin})"}] if is_usual_offered else []
    models += [
        {"key": key, "label": f"{key}: {model.title}"}
        for key, model in offered.items()
        if key != review.usual.name or key == now.chosen_model
    ]
    if now.chosen_model and all(model["key"] != now.chosen_model for model in models):
        models.append({"key": now.chosen_model, "label": now.chosen_model})
    options = review.options
    return {
        "version": now.version,
        "messages": [on_page(message) for message in now.study.messages],
        "models": models,
        "model": now.chosen_model or "",
        "is_set_up": bool(options.stored.loading or options.settings.get("model") or now.chosen_model),
        "has_plan": has_plan(now.study),
        "sensors": [_sensor_row(key, group) for key, group in catalogue.groups.items()],
        "unplaced": sum(bool(c.doubt) or c.sensor != name for name, c in now.identity.claims.items())
        + sum(file is None for file in now.identity.files.values()),
        "waiting": [file_row(result) for result in now.study.files if _is_waiting(result)],
    }


def _is_waiting(result: ImageResult | SurfaceResult) -> bool:
    return (result.cycles is None or result.status == "error") and Flag.REJECTED not in result.flags


def file_row(result: ImageResult | SurfaceResult) -> Json:
    """Where a file belongs, and why it waits, if it does."""
    causes = (cause_of(message, result.file) for message in result.messages)
    why = joined(*causes) if result.status == "error" else "No count."
    return {
        "id": id_of(result.file),
        "file": result.file,
        "sensor": result.sensor,
        "cycles": plain(result.cycles),
        "why": on_page(why) if _is_waiting(result) else "",
    }


def size_of(result: ImageResult) -> tuple[int, int] | None:
    """The width and height of a measured image."""
    found = result.measurement
    return (found.width_px, found.height_px) if found else None


def series(now: Snapshot, image: ImageResult) -> Json:
    """The image's field at each inspection: that of its name, or else of its place among the fields."""
    own = (one for one in now.study.images if one.sensor == image.sensor and one.measurement)
    kept = [one for one in own if one.file == image.file or Flag.REJECTED not in one.flags]
    visits = grouping.group(sorted(kept, key=lambda one: one.cycles or 0), lambda one: one.cycles)
    if image not in visits.get(image.cycles, ()):
        raise InputError("This image could not be measured. Choose another.")
    place, name = visits[image.cycles].index(image), now.entries[image.file].field_name
    fields = []
    for taken in visits.values():
        named = [one for one in taken if now.entries[one.file].field_name == name]
        fields.append(image if image in taken else (named or taken[place : place + 1] or taken)[0])
    return {"images": [_image_row(one) | {"size": size_of(one)} for one in fields]}


def sensor(now: Snapshot, group: Group) -> Json:
    """One sensor's images, estimate and history."""
    return {"images": [_image_row(one) for one in group.images], "html": _sensor_html(now, group.sensor)}


def image(now: Snapshot, result: ImageResult) -> Json:
    """What is known of an image without opening it."""
    found = result.measurement
    return {
        "file": result.file,
        "size": size_of(result),
        "edit": now.edit_of(result.file).model_dump(),
        "baselines": [source.sha256 for source in now.jobs[result.file].baselines],
        "method": now.jobs[result.file].loaded.recipe.threshold.method,
        "recipe": now.jobs[result.file].loaded.fingerprint,
        "offered_mask": result.offered_mask and result.offered_mask.model_dump(),
        "is_stale": Flag.STALE_EDIT in result.flags,
        "error": None if found else joined(*result.messages).on_page,
        "html": _image_html(now, result),
    }


def preview(now: Snapshot, shown: Preview) -> Json:
    """The mask and the numbers that an edit gives."""
    return {
        "mask": mask_uri(shown.masks),
        "slider": _slider(now, shown),
        **numbers(now, shown),
    }


def numbers(now: Snapshot, shown: Preview) -> Json:
    """The numbers that an edit gives."""
    return {"html": _image_html(now, shown.image) | _sensor_html(now, shown.sensor)}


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
    row |= {"suspects": list(_suspects(group.sensor)), "doubtful": _doubtful(group)}
    if group.sensor is None:
        return row | {"verdict": "not measured", "tone": "unknown", "used": "", "bar": None, "due": ""}
    latest = group.sensor.latest
    ends = (latest.life_used_low, latest.life_used, latest.life_used_high)
    return row | {
        "verdict": latest.verdict.value,
        "tone": latest.verdict.name.lower(),
        "used": percent(latest.life_used) + " of witness" * (latest.life_of == "witness"),
        "due": ""
        if latest.next_inspection_at is None or latest.verdict is Verdict.CRACKED
        else due_at(latest.reading.cycles, latest.next_inspection_in),
        "due_date": group.sensor.due_date and group.sensor.due_date.isoformat(),
        "is_overdue": group.sensor.is_overdue,
        "structure": group.sensor.structure,
        "next_inspection_at": latest.next_inspection_at,
        "is_due_now": latest.next_inspection_in is not None and bool(latest.next_inspection_in < 1),
        "bar": ends if all(map(is_number, ends)) else None,
    }


def _suspects(result: SensorResult | None) -> dict[str, ImageResult]:
    """The images whose possible crack nobody has answered, by id."""
    if result is None or result.latest.verdict is Verdict.CRACKED:
        return {}
    return {id_of(one.file): one for one in result.images if Flag.POSSIBLE_CRACK in one.flags}


def _doubtful(group: Group) -> list[str]:
    """The images that someone should see: those with a warning, and those behind a verdict of concern."""
    latest = group.sensor.latest if group.sensor else None
    counts = [latest.reading.cycles] if latest and not is_calmer(latest.verdict, Verdict.WATCH) else []
    kept = (one for one in group.images if Flag.REJECTED not in one.flags)
    return [id_of(one.file) for one in kept if one.status != "ok" or one.cycles in counts]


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
        "details": render("details.html", image=result),
        "image-numbers": render("method.html", image=result, automatic_um=automatic_um),
    }


def _sensor_html(now: Snapshot, result: SensorResult | None) -> dict[str, str]:
    if result is None:
        return {"estimate": "", "basis": "", "history": ""}
    figure = growth_figure(result, now.study.models[result.latest.model])
    return {
        "estimate": render(
            "estimate.html",
            sensor=result,
            action=ACTIONS[result.latest.verdict],
            suspects=_suspects(result),
            has_plan=has_plan(now.study),
        ),
        "basis": render("basis.html", latest=result.latest, limits=now.study.recipe.verdict),
        "history": render("history.html", sensor=result, figure=figure, most=MOST_HISTORY_ROWS),
    }
