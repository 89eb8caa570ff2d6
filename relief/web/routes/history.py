"""Undo and redo."""

from flask import Flask

from relief.web.catalogue import id_of
from relief.web.opened import Opened
from relief.web.tabs import UNDO
from relief.web.views import Json


def add_routes(app: Flask, opened: Opened) -> None:
    @app.post("/api/undo")
    def undo() -> Json:
        with opened.tabs.turn([UNDO]):
            change, file = opened.review.next_undo, opened.review.undo()
        with opened.tabs.turn(change.targets if change else (), is_checked=False):
            return {"image": file and id_of(file)}
