"""Teaching a recipe with strokes, applying it, and checking a recipe against the corrected images."""

import secrets
from collections.abc import Callable
from dataclasses import replace

from flask import Flask, Response, abort

from relief.batch.live.recipes import Lesson, QuickRecipes, study_by, teaching_of
from relief.batch.study.changes import Change
from relief.batch.study.stroke_file import StrokeChange, load_strokes
from relief.edits import ImageEdit, Stroke
from relief.web import forms, views
from relief.web.fragments import render
from relief.web.layers import mask_uri
from relief.web.opened import Opened
from relief.web.routes.results import REPORT_POLICY
from relief.web.views import Json


class _Strokes(forms.Form):
    sha256: str = ""
    strokes: tuple[Stroke, ...]


class _Examples(forms.Form):
    with_corrected: bool = False


class _Recipe(_Examples):
    taught: bool


class _Key(forms.Form):
    key: str


class _Offer:
    """What was last shown for approval. Accepting does exactly that, unless the study has changed."""

    def __init__(self, opened: Opened) -> None:
        self._opened = opened
        self._last: tuple[str, int, Callable[[], object]] | None = None

    def make(self, revision: int, action: Callable[[], object]) -> str:
        self._last = (key := secrets.token_hex(8)), revision, action
        return key

    def accept(self) -> Json:
        last = self._last
        if last is None or last[:2] != (forms.sent(_Key).key, self._opened.tabs.revision):
            abort(409, "The study has been changed meanwhile. Close this window, and try again.")
        last[2]()
        return {}


def add_routes(app: Flask, opened: Opened) -> None:
    _add_checks(app, opened)
    quick, recipe_offer = QuickRecipes(), _Offer(opened)

    def sent_strokes(key: str) -> tuple[str, str, tuple[Stroke, ...]]:
        form, known = forms.sent(_Strokes), opened.catalogue()
        file = known.image(key).file
        return file, known.now.content_of(file, ImageEdit(sha256=form.sha256)), form.strokes

    @app.get("/api/images/<key>/strokes")
    def strokes(key: str) -> Json:
        known, options = opened.catalogue(), opened.review.options
        own = load_strokes(options.folder).on(known.now.content_of(known.image(key).file))
        return {
            "strokes": [one.model_dump() for one in own],
            "is_default": "pipeline" not in options.settings,
        }

    @app.post("/api/images/<key>/strokes")
    def add_strokes(key: str) -> Json:
        file, sha256, new = sent_strokes(key)
        change = {sha256: StrokeChange(file, added=new)}
        return opened.commit(Change(f"Painted a teaching stroke on {file}", strokes=change, file=file))

    @app.delete("/api/images/<key>/strokes")
    def remove_strokes(key: str) -> Json:
        file, sha256, gone = sent_strokes(key)
        change = {sha256: StrokeChange(file, removed=gone)}
        return opened.commit(Change(f"Removed teaching strokes from {file}", strokes=change, file=file))

    @app.post("/api/images/<key>/taught")
    def taught(key: str) -> Json:
        review, known = opened.review, opened.catalogue()
        lesson, file = Lesson.of(review, forms.sent(_Examples).with_corrected), known.image(key).file
        found = masks = None
        if lesson.is_enough:
            found, masks = review.previewer.by_recipe(known.now, file, quick.of(review, lesson))
        html = render("taught.html", lesson=lesson, found=found, edit=known.now.edit_of(file))
        return {"mask": masks and mask_uri(masks), "html": {"taught": html}}

    @app.post("/api/recipe")
    def propose_recipe() -> Json:
        revision, review, form = opened.tabs.revision, opened.review, forms.sent(_Recipe)
        lesson = found = None
        change = replace(review.setting({("pipeline",): None}), what="Went back to the default recipe")
        if form.taught:
            lesson = Lesson.of(review, form.with_corrected)
            found, change = teaching_of(review, lesson)
        then = study_by(review, found.recipe if found else None)
        effect = views.differences(review.now.study, then) if then else {}
        html = render("recipe.html", found=found, lesson=lesson, files=list(change.files), effect=effect)
        return {"key": recipe_offer.make(revision, lambda: opened.commit(change)), "html": html}

    @app.put("/api/recipe")
    def apply_recipe() -> Json:
        return recipe_offer.accept()


def _add_checks(app: Flask, opened: Opened) -> None:
    offer = _Offer(opened)
    reports: dict[str, str] = {}  # the last one, by its key

    @app.post("/api/validation")
    def check_recipe() -> Json:
        # Imported here, since they would delay the page's start.
        from relief.batch.live.checking import check_corrected, record_check
        from relief.report.validation import render_validation

        revision, review = opened.tabs.revision, opened.review
        found = check_corrected(review)
        key = offer.make(revision, lambda: record_check(opened.review, found))
        reports.clear()
        reports[key] = render_validation(found)
        return {"key": key, "html": render("checked.html", found=found, key=key)}

    @app.put("/api/validation")
    def record_result() -> Json:
        return offer.accept()

    @app.get("/validations/<key>")
    def validation_report(key: str) -> Response:
        text = reports.get(key) or abort(404, "This check is no longer kept. Check again.")
        return Response(text.encode("utf-8", "replace"), headers={"Content-Security-Policy": REPORT_POLICY})
