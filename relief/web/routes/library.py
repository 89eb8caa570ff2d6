"""Bringing in a model from a file or from the lab's library, and keeping one there."""

from pathlib import Path

from flask import Flask, request

from relief.batch.lab_library import read_lab_model, read_picked
from relief.batch.live.bringing import Arrival, arrival_of
from relief.batch.live.review import Review
from relief.errors import InputError
from relief.library import is_shipped
from relief.web import forms
from relief.web.fragments import render
from relief.web.opened import Opened
from relief.web.routes.models import effect
from relief.web.views import Json


class _Keeping(forms.Form):
    name: str = ""


def add_routes(app: Flask, opened: Opened) -> None:
    library = opened.desk.library

    def places() -> list[Path]:
        """Where a model's taught recipe may lie."""
        options = opened.review.options
        recipe = options.settings.get("pipeline")
        beside = [Path(recipe).parent] if isinstance(recipe, str | Path) else []
        return [options.folder, *beside, *([library.folder] if library else []), *opened.desk.recent()]

    def arrival() -> Arrival:
        files = [(one.filename, one.read()) for one in request.files.getlist("files") if one.filename]
        kept = request.form.get("kept")
        one = library.take(kept, places()) if kept and library else read_picked(files, places())
        return arrival_of(opened.review, one)

    def listed(kept: str = "") -> Json:
        own = _own_file(opened.review) if library else None
        shown = {"own": own and own.name, "name": opened.review.now.study.name, "kept": kept}
        models, folder = (library.models(), str(library.folder)) if library else ({}, "")
        return {"html": {"library": render("library.html", models=models, folder=folder, **shown)}}

    @app.get("/api/library")
    def lab_models() -> Json:
        return listed()

    @app.post("/api/library")
    def keep_model() -> Json:
        own = _own_file(opened.review)
        if not (own and library):
            raise InputError("Only a model of your own can be kept. Calibrate one, and adopt it first.")
        return listed(library.keep(read_lab_model(own, places()), forms.sent(_Keeping).name.strip()))

    @app.post("/api/model/import/preview")
    def preview_import() -> Json:
        revision, review, new = opened.tabs.revision, opened.review, arrival()
        stress_mpa = review.options.life_settings.conditions.get("stress_mpa")
        html = effect(review, new.model, stress_mpa, new.recipe, list(new.change.files))
        return {"revision": revision, "html": {"model-effect": html}}

    @app.post("/api/model/import")
    def import_model() -> Json:
        return opened.commit(arrival().change)


def _own_file(review: Review) -> Path | None:
    """The file of the study's model, unless that is a published one."""
    named, chosen = review.options.settings.get("model"), review.now.chosen_model
    if isinstance(named, str | Path):
        return None if is_shipped(str(named)) else Path(named)
    return review.options.folder / chosen if chosen and not is_shipped(chosen) else None
