"""The pixel size, from a scale bar's typed length."""

from flask import Flask
from pydantic import Field

from relief.edits import ImageEdit
from relief.web import forms
from relief.web.opened import Opened
from relief.web.views import Json


class _Bar(forms.Form):
    length: str
    unit_um: float = Field(gt=0)
    length_px: float = Field(gt=0)
    sha256: str = ""


def add_routes(app: Flask, opened: Opened) -> None:
    @app.post("/api/images/<key>/scale")
    def scale(key: str) -> Json:
        bar, review, file = forms.sent(_Bar), opened.review, opened.catalogue().image(key).file
        size_um = forms.positive("The bar's length")(bar.length) * bar.unit_um / bar.length_px
        part = {"pixel_size_um": forms.positive("Pixel size")(f"{size_um:.4e}"), "sha256": bar.sha256}
        edit: ImageEdit = review.now.edit_of(file).model_copy(update=part)
        return opened.commit(review.editing(file, edit))
