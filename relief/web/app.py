"""The page's application. Its routes are in `routes/`, by subject."""

from pathlib import Path
from typing import Any

from flask import Flask, Response, abort
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException

from relief.batch.live.desk import Desk
from relief.batch.live.review import Review
from relief.batch.study.comparing import ConflictError
from relief.errors import ReliefError
from relief.messages import on_page
from relief.web.fragments import render
from relief.web.guards import guard
from relief.web.opened import Opened
from relief.web.routes import files, history, images, library, models, results, scale, start, study, teaching

STATIC = Path(__file__).with_name("static")
VERDICT_STYLES = STATIC.parents[1] / "report" / "templates" / "verdicts.css"
# Stated here, because on Windows the guess comes from the registry, where scripts may be text/plain.
MIME_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
MOST_REQUEST_BYTES = 32 << 20  # room for every cell of a fine grid on a large image


def create_app(shown: Desk | Review, port: int) -> Flask:
    """The page of a desk, or of one review alone, to be served at this port."""
    desk = shown if isinstance(shown, Desk) else Desk()
    if isinstance(shown, Review):
        desk.show(shown)
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES
    _pages(app, desk, guard(app, port))
    opened = Opened(desk)
    for subject in (start, study, history, models, library, images, teaching, files, scale, results):
        subject.add_routes(app, opened)
    app.register_error_handler(ReliefError, lambda error: ({"error": on_page(str(error))}, 422))
    app.register_error_handler(ConflictError, lambda error: ({"error": str(error)}, 409))
    app.register_error_handler(HTTPException, lambda error: ({"error": error.description}, error.code))
    app.register_error_handler(ValidationError, _refuse)
    return app


def _pages(app: Flask, desk: Desk, token: str) -> None:
    assets = {path.name: path for path in (*STATIC.iterdir(), VERDICT_STYLES) if path.suffix in MIME_TYPES}

    @app.get("/")
    def page() -> str:
        opening, review = desk.opening, desk.review
        if review is None:
            return start_page()
        cell_px = max(review.now.study.recipe.clusters.grid_cell_px, 2)
        return render("review.html", name=review.now.study.name, token=token, start=opening, cell_px=cell_px)

    @app.get("/start")
    def start_page() -> str:
        return render("start.html", token=token, start=desk.opening)

    @app.get("/static/<name>")
    def asset(name: str) -> Response:
        path = assets.get(name) or abort(404)
        return Response(path.read_bytes(), mimetype=MIME_TYPES[path.suffix])


def _refuse(error: ValidationError) -> tuple[dict[str, Any], int]:
    problem = error.errors()[0]
    where = ".".join(map(str, problem["loc"])) or "the request"
    return {"error": f"{where}: {problem['msg']}."}, 400
