"""Adding files to the study, and giving them another sensor or count."""

from dataclasses import replace

from flask import Flask, abort, request
from werkzeug.exceptions import RequestEntityTooLarge

from relief.batch.live.adding import adding
from relief.errors import InputError
from relief.inputs.columns import sensor_key
from relief.web import forms, views
from relief.web.opened import Opened
from relief.web.views import Json

MOST_UPLOAD_BYTES = 500_000_000  # at once; a 20-megapixel TIFF of 16-bit colour has 120 MB
LONGEST_NAME = 200


class _Move(forms.Form):
    ids: list[str]
    sensor: str = ""
    cycles: str = ""


def add_routes(app: Flask, opened: Opened) -> None:
    def sensor_named(typed: str) -> str:
        """A name that is spelt almost as a known sensor's means that sensor."""
        name = " ".join(typed.split())
        if not name or len(name) > LONGEST_NAME:
            raise InputError(f"Type the sensor's name, in at most {LONGEST_NAME} letters.")
        known = [sensor.name for sensor in opened.review.now.study.sensors]
        return name if name in known else next((k for k in known if sensor_key(k) == sensor_key(name)), name)

    @app.get("/api/files")
    def files() -> Json:
        revision, study = opened.tabs.revision, opened.review.now.study
        return {"revision": revision, "files": [views.file_row(result) for result in study.files]}

    @app.post("/api/files")
    def add() -> Json:
        request.max_content_length = MOST_UPLOAD_BYTES
        try:
            uploads = [(upload.filename or "", upload.stream) for upload in request.files.getlist("files")]
        except RequestEntityTooLarge:
            abort(413, f"Add at most {MOST_UPLOAD_BYTES // 10**6} MB, and some hundred files, at a time.")
        if not uploads:
            raise InputError("Choose the images to add.")
        sensor, cycles = (
            sensor_named(request.form.get("sensor", "")),
            forms.count(request.form.get("cycles", "")),
        )
        return opened.commit(adding(opened.review, sensor, cycles, uploads))

    @app.put("/api/files")
    def move() -> Json:
        form, known = forms.sent(_Move), opened.catalogue()
        paths = [known.file(key) for key in form.ids]
        place: dict[str, str | float] = {"sensor": sensor_named(form.sensor)} if form.sensor.strip() else {}
        place |= {"cycles": forms.count(form.cycles)} if form.cycles.strip() else {}
        if not paths or not place:
            raise InputError("Tick the files, and type their sensor, their count, or both.")
        keys = {("files", path, name): value for path in paths for name, value in place.items()}
        to = ", ".join(f"{name} {forms.shown(value)}" for name, value in place.items())
        return opened.commit(
            replace(opened.review.setting(dict(keys.items())), what=f"Moved {', '.join(paths)} to {to}")
        )
