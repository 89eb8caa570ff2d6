"""Adding files to the study, and giving them another sensor or count."""

import hashlib
from dataclasses import replace
from typing import Any

from flask import Flask, abort, request
from werkzeug.exceptions import RequestEntityTooLarge

from relief.batch.live.adding import adding
from relief.errors import InputError
from relief.inputs.columns import sensor_key
from relief.inputs.sensors.study_file import fingerprint
from relief.web import forms, views
from relief.web.opened import Opened
from relief.web.routes.sensors import typed_name
from relief.web.views import Json

MOST_UPLOAD_BYTES = 500_000_000  # at once; a 20-megapixel TIFF of 16-bit colour has 120 MB


class _Move(forms.Form):
    ids: list[str]
    sensor: str = ""
    cycles: str = ""
    date: str = ""


def _dated(typed: str) -> dict[str, Any]:
    return {"date": forms.past_date(typed)} if typed.strip() else {}


def add_routes(app: Flask, opened: Opened) -> None:
    def sensor_named(typed: str) -> str:
        """A name that is spelt almost as a known sensor's means that sensor."""
        name = typed_name(typed)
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
        review, dated = opened.review, _dated(request.form.get("date", ""))
        change, stored = adding(review, sensor, cycles, uploads), review.options.stored
        is_named = dated or any(sensor in facts.filed_as for facts in stored.sensors.values())
        marks: dict[str, str | None] = {}
        for file, stream in change.files.items():
            if not isinstance(stream, bytes) and (is_named or ("files", file, "sensor") in change.keys):
                marks[file] = fingerprint(hashlib.file_digest(stream, "sha256").hexdigest())  # type: ignore[call-overload]
                stream.seek(0)
        if marks:
            draft = review.now.draft(stored)
            draft.assign(marks, {"sensor": sensor, "cycles": cycles, **dated})
            change = replace(change, keys=draft.keys())
        return opened.commit(change)

    @app.put("/api/files")
    def move() -> Json:
        form, known = forms.sent(_Move), opened.catalogue()
        paths = [known.file(key) for key in form.ids]
        place: dict[str, Any] = {"sensor": sensor_named(form.sensor)} if form.sensor.strip() else {}
        place |= {"cycles": forms.count(form.cycles)} if form.cycles.strip() else {}
        place |= _dated(form.date)
        if not paths or not place:
            raise InputError("Tick the files, and type their sensor, their count or their date.")
        draft = known.now.draft(opened.review.options.stored)
        draft.move({path: known.now.fingerprint_of(path) for path in paths}, place)
        to = ", ".join(f"{name} {forms.shown(value)}" for name, value in place.items())
        return opened.commit(
            replace(opened.review.setting(draft.keys()), what=f"Moved {', '.join(paths)} to {to}")
        )
