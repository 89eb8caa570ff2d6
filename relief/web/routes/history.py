"""Undo and redo."""

from flask import Flask

from relief.web.catalogue import id_of
from relief.web.opened import Opened
from relief.web.views import Json


def add_routes(app: Flask, opened: Opened) -> None:
    @app.post("/api/undo")
    def undo() -> Json:
        review = opened.review
        file = opened.tabs.step(lambda: review.next_undo, review.undo)
        return {"image": file and id_of(file)}

    @app.post("/api/redo")
    def redo() -> Json:
        review = opened.review
        file = opened.tabs.step(lambda: review.next_redo, review.redo)
        return {"image": file and id_of(file)}

    @app.get("/api/redo")
    def next_redo() -> Json:
        change = opened.review.next_redo
        return {"redo": change and change.what}
