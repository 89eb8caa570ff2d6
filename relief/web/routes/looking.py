"""Going through the images: who has seen which, and where a possible crack lies."""

import io

import numpy as np
from flask import Flask, Response, abort
from PIL import Image, ImageDraw

from relief.batch.study.seen_file import load_seen, mark_seen
from relief.web import forms, layers
from relief.web.catalogue import id_of
from relief.web.opened import Opened
from relief.web.views import Json

SMALL_PX, MARGIN_PX, MAGENTA = 240, 6, "#e600c8"


class _Shown(forms.Form):
    sha256: str


def add_routes(app: Flask, opened: Opened) -> None:
    @app.get("/api/seen")
    def seen() -> Json:
        marks, images = load_seen(opened.review.options.folder), opened.catalogue().now.study.images
        found = {id_of(one.file): marks[one.sha256] for one in images if one.sha256 in marks}
        return {"seen": {key: [mark.model_dump() for mark in own] for key, own in found.items()}}

    @app.post("/api/images/<key>/seen")
    def see(key: str) -> Json:
        options, sha256 = opened.review.options, forms.sent(_Shown).sha256
        if opened.catalogue().image(key).sha256 != sha256:
            abort(409, "The image has changed since it was opened. Look at it again.")
        marks = mark_seen(options.folder, sha256, options.stored.operator)
        return {"marks": [mark.model_dump() for mark in marks]}

    @app.get("/api/images/<key>/crack-picture")
    def crack_picture(key: str) -> Response:
        """A small picture with a frame round the line. Its address names the content, so it may be kept."""
        known, previewer = opened.catalogue(), opened.review.previewer
        now, file = known.now, known.image(key).file
        crack = previewer.measure(now, file, now.edit_of(file))[1].crack
        small = Image.open(io.BytesIO(layers.photograph(previewer.picture(now, file))[0])).convert("RGB")
        small.thumbnail((SMALL_PX, SMALL_PX))
        if crack is not None and crack.any():
            xs, ys = (np.flatnonzero(crack.any(axis)) * small.width / crack.shape[1] for axis in (0, 1))
            left, top = max(xs[0] - MARGIN_PX, 0), max(ys[0] - MARGIN_PX, 0)
            right, bottom = min(xs[-1] + MARGIN_PX, small.width), min(ys[-1] + MARGIN_PX, small.height)
            ImageDraw.Draw(small).rectangle((left, top, right, bottom), outline=MAGENTA, width=3)
        small.save(data := io.BytesIO(), "PNG")
        return Response(data.getvalue(), mimetype="image/png", headers={"Cache-Control": "max-age=600"})
