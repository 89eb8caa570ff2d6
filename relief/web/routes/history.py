"""Undo, redo, the log, and the operator whom it names."""

from flask import Flask

from relief.report.record import before_and_after
from relief.web.catalogue import id_of
from relief.web.fragments import render
from relief.web.opened import Opened
from relief.web.views import Json

MOST_LOGGED = 500  # changes on the page; the report has them all


def add_routes(app: Flask, opened: Opened) -> None:
    @app.get("/api/log")
    def log() -> Json:
        changes = opened.review.now.study.changes[::-1]
        shown, earlier = changes[:MOST_LOGGED], len(changes[MOST_LOGGED:])
        return {"html": render("log.html", changes=shown, earlier=earlier, before_and_after=before_and_after)}

    @app.get("/api/operator")
    def operator() -> Json:
        return {"revision": opened.tabs.revision, "name": opened.review.options.stored.operator}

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
