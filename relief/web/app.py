"""The page's routes. Requests name an image by an id from the study, and never by a path."""

import secrets
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import HTTPException

from relief.batch.live.review import Review
from relief.edits import ImageEdit
from relief.errors import ReliefError
from relief.web import layers, views
from relief.web.catalogue import Catalogues, id_of
from relief.web.fragments import render
from relief.web.guards import guard

STATIC = Path(__file__).with_name("static")
VERDICT_STYLES = STATIC.parents[1] / "report" / "templates" / "verdicts.css"
# Stated here, because on Windows the guess comes from the registry, where scripts may be text/plain.
MIME_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
MOST_REQUEST_BYTES = 32 << 20  # room for every cell of a fine grid on a large image

Json = dict[str, Any]


class _ModelChoice(BaseModel):
    key: str | None


def create_app(review: Review, port: int) -> Flask:
    """The page of one review, to be served at this port."""
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES
    _page_routes(app, review, guard(app, port))
    _image_routes(app, review)
    app.register_error_handler(ReliefError, lambda error: ({"error": str(error)}, 422))
    app.register_error_handler(HTTPException, lambda error: ({"error": error.description}, error.code))
    app.register_error_handler(ValidationError, _refuse)
    return app


def _page_routes(app: Flask, review: Review, token: str) -> None:
    assets = {path.name: path for path in (*STATIC.iterdir(), VERDICT_STYLES) if path.suffix in MIME_TYPES}
    start = secrets.token_hex(8)  # by which an open page notices that the command was started again

    @app.get("/")
    def page() -> str:
        study = review.now.study
        cell_px = max(study.recipe.clusters.grid_cell_px, 2)
        return render("review.html", name=study.name, token=token, start=start, cell_px=cell_px)

    @app.get("/static/<name>")
    def asset(name: str) -> Response:
        path = assets.get(name) or abort(404)
        return Response(path.read_bytes(), mimetype=MIME_TYPES[path.suffix])

    @app.get("/api/status")
    def status() -> Json:
        return {"start": start, **views.status(review)}

    @app.put("/api/model")
    def choose_model() -> Json:
        review.choose_model(_ModelChoice.model_validate_json(request.get_data()).key)
        return {}

    @app.post("/api/undo")
    def undo() -> Json:
        file = review.undo()
        return {"image": file and id_of(file)}


def _image_routes(app: Flask, review: Review) -> None:
    catalogue = Catalogues(review).latest

    @app.get("/api/study")
    def study() -> Json:
        return views.study(review, catalogue())

    @app.get("/api/sensors/<key>")
    def sensor(key: str) -> Json:
        known = catalogue()
        return views.sensor(known.now, known.group(key))

    @app.get("/api/images/<key>")
    def image(key: str) -> Json:
        known = catalogue()
        return views.image(known.now, known.image(key))

    @app.get("/api/images/<key>/picture")
    def picture(key: str) -> Response:
        known = catalogue()
        data, kind = layers.photograph(review.previewer.picture(known.now, known.image(key).file))
        return Response(data, mimetype=kind)

    @app.get("/api/images/<key>/levels")
    def levels(key: str) -> Response:
        known = catalogue()
        file = known.image(key).file
        masks = review.previewer.preview(known.now, file, known.now.edit_of(file)).masks
        return Response(layers.levels_png(masks), mimetype="image/png")

    @app.post("/api/images/<key>/preview")
    def preview(key: str) -> Json:
        known, edit = catalogue(), ImageEdit.model_validate_json(request.get_data())
        return views.preview(known.now, review.previewer.preview(known.now, known.image(key).file, edit))

    @app.put("/api/images/<key>/edit")
    def save(key: str) -> Json:
        review.save(catalogue().image(key).file, ImageEdit.model_validate_json(request.get_data()))
        return {}


def _refuse(error: ValidationError) -> tuple[Json, int]:
    problem = error.errors()[0]
    where = ".".join(map(str, problem["loc"])) or "the request"
    return {"error": f"{where}: {problem['msg']}."}, 400
