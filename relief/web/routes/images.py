"""Looking at images, and correcting them."""

from dataclasses import replace
from typing import Literal

import numpy as np
from flask import Flask, Response, request

from relief.batch.live.review import Review
from relief.batch.measure.measurer import shape_of
from relief.batch.study.changes import Change
from relief.batch.study.transaction import OutdatedError
from relief.edits import ImageEdit
from relief.errors import InputError, OutputError, ReliefError
from relief.messages import on_page
from relief.micrograph.features.growth import growth_between
from relief.micrograph.segment.dark_area import Segmentation
from relief.results import ImageResult
from relief.web import forms, layers, views
from relief.web.opened import Opened
from relief.web.views import Json


class _Spread(forms.Form):
    kind: Literal["region", "pixel_size_um"]
    to: Literal["sensor", "study"]


class _Crack(forms.Form):
    is_crack: bool


def add_routes(app: Flask, opened: Opened) -> None:
    def masks_of(key: str) -> Segmentation:
        known = opened.catalogue()
        file = known.image(key).file
        return opened.review.previewer.measure(known.now, file, known.now.edit_of(file))[1]

    @app.get("/api/images/<key>")
    def image(key: str) -> Json:
        revision, known = opened.tabs.revision, opened.catalogue()
        return {"revision": revision, **views.image(known.now, known.image(key))}

    @app.get("/api/images/<key>/picture")
    def picture(key: str) -> Response:
        known = opened.catalogue()
        data, kind = layers.photograph(opened.review.previewer.picture(known.now, known.image(key).file))
        return Response(data, mimetype=kind)

    @app.get("/api/images/<key>/levels")
    def levels(key: str) -> Response:
        return Response(layers.levels_png(masks_of(key)), mimetype="image/png")

    @app.get("/api/images/<key>/series")
    def series(key: str) -> Json:
        known = opened.catalogue()
        return views.series(known.now, known.image(key))

    @app.get("/api/images/<key>/growth")
    def growth(key: str) -> Json:
        masks, since = masks_of(key), request.args.get("since")
        found = growth_between(masks_of(since), masks) if since else None
        area_px = masks.relief.size if masks.inspected is None else np.count_nonzero(masks.inspected)
        return {
            "mask": layers.growth_uri(masks, found),
            "is_registered": found is not None,
            "new": found and float(np.count_nonzero(found.new) / area_px),
            "gone": found and float(np.count_nonzero(found.gone) / area_px),
        }

    @app.post("/api/images/<key>/preview")
    def preview(key: str) -> Json:
        known, edit = opened.catalogue(), forms.sent(ImageEdit)
        shown = opened.review.previewer.preview(known.now, known.image(key).file, edit)
        # A large mask takes as long to pack as to measure, and the numbers need not wait for it.
        return (
            views.numbers(known.now, shown) if "numbers" in request.args else views.preview(known.now, shown)
        )

    @app.put("/api/images/<key>/edit")
    def save(key: str) -> Json | tuple[Json, int]:
        review, image, edit = opened.review, opened.catalogue().image(key), forms.sent(ImageEdit)
        change, now = review.editing(image.file, edit), review.now
        shared = now.facts_of(image.sensor).region
        if shared and not edit.region and now.edit_of(image.file).region:
            # Or the sensor's region would come back at once.
            not_for = sorted({*shared.not_for, now.fingerprint_of(image.file) or ""})
            draft = now.draft(review.options.stored)
            draft.record(image.sensor, {"region": shared.model_dump() | {"not_for": not_for}})
            change = replace(change, keys=draft.keys())
        try:
            return opened.commit(change)
        except ReliefError as error:
            if not (isinstance(error, OutputError | OutdatedError) or isinstance(error.__cause__, OSError)):
                raise
            # The disk is at fault and not the edit, so the page keeps it.
            return {"error": on_page(str(error)), "can_retry": True}, 422

    @app.post("/api/images/<key>/spread")
    def spread(key: str) -> Json:
        form, image = forms.sent(_Spread), opened.catalogue().image(key)
        if not getattr(opened.review.now.edit_of(image.file), form.kind):
            raise InputError("Set it on this image first.")
        change = _spread_region if form.kind == "region" else _spread_scale
        return opened.commit(change(opened.review, image, form.to))

    @app.post("/api/images/<key>/crack")
    def crack(key: str) -> Json:
        review, image = opened.review, opened.catalogue().image(key)
        if not forms.sent(_Crack).is_crack:
            edit = review.now.edit_of(image.file).model_copy(update={"no_crack": True})
            change = review.editing(image.file, edit)
            return opened.commit(replace(change, what=f"Dismissed the possible crack in {image.file}"))
        if image.cycles is None:
            raise InputError("This image has no count. Give it one with Move first.")
        known = review.now.facts_of(image.sensor).crack_at
        draft = review.now.draft(review.options.stored)
        draft.record(image.sensor, {"crack_at": image.cycles if known is None else min(known, image.cycles)})
        change = review.setting(draft.keys())
        return opened.commit(replace(change, what=f"Confirmed the crack in {image.file}"))


def _within(review: Review, image: ImageResult, to: str) -> list[ImageResult]:
    images = review.now.study.images
    return [one for one in images if one.measurement and (to == "study" or one.sensor == image.sensor)]


def _spread_region(review: Review, image: ImageResult, to: str) -> Change:
    """A region is in pixels, so it goes only to images of the same size. An image's own region stays."""
    now, region, size = review.now, review.now.edit_of(image.file).region, views.size_of(image)
    alike = [one for one in _within(review, image, to) if views.size_of(one) == size]
    edits = {}
    for one in alike:
        edit, shared = now.edit_of(one.file), now.facts_of(one.sensor).region
        if edit.region in (None, region, shared and shape_of(shared)):
            edits[one.file] = edit.model_copy(update={"region": region})
    draft = now.draft(review.options.stored)
    if region and size and region.width_px is None:
        table = {"size": list(size), "points": [list(point) for point in region.points]}
        for sensor in dict.fromkeys(one.sensor for one in alike):
            draft.record(sensor, {"region": table})
    what = f"Gave the region of {image.file} to {len(edits)} images of the {to}, and to later ones"
    return Change(what, edits, draft.keys(), file=image.file)


def _spread_scale(review: Review, image: ImageResult, to: str) -> Change:
    """A scale goes into the study file, so that later images have it too. Another image's own scale stays."""
    now, size_um = review.now, review.now.edit_of(image.file).pixel_size_um
    stored, draft = review.options.stored, review.now.draft(review.options.stored)
    keys: dict[tuple[str, ...], float | None] = {("sensors", image.sensor, "pixel_size_um"): size_um}
    if to == "study":
        own = [name for name, facts in stored.sensors.items() if facts.pixel_size_um]
        keys = {("pixel_size_um",): size_um, **{("sensors", name, "pixel_size_um"): None for name in own}}
    else:
        draft.record(image.sensor, {"pixel_size_um": size_um})
    edits = {}
    for one in _within(review, image, to):
        if (edit := now.edit_of(one.file)).pixel_size_um == size_um:
            edit = edit.model_copy(update={"pixel_size_um": None})
            edits[one.file] = edit if edit.kinds else None
    return replace(views.change_of(review, draft, keys), images=edits, file=image.file)
