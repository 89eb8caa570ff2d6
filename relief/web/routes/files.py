"""Adding files to the study, giving them another sensor or count, and rejecting damaged ones."""

import hashlib
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request
from werkzeug.exceptions import RequestEntityTooLarge

from relief.batch.live.adding import adding, is_worth_adding
from relief.batch.live.preview import Snapshot
from relief.batch.study.changes import Change
from relief.edits import ImageEdit
from relief.errors import InputError
from relief.inputs.columns import sensor_key
from relief.inputs.sensors.study_file import fingerprint
from relief.notes import Flag
from relief.results import ImageResult, SurfaceResult
from relief.web import forms, views
from relief.web.catalogue import id_of
from relief.web.opened import Opened
from relief.web.routes.sensors import typed_name
from relief.web.thumbnails import thumbnail_jpeg
from relief.web.views import Json

MOST_UPLOAD_BYTES = 500_000_000  # at once; a 20-megapixel TIFF of 16-bit colour has 120 MB
MOST_UPLOAD_FILES = 990  # Flask takes 1000 parts of a form


class _Move(forms.Form):
    ids: list[str]
    sensor: str = ""
    cycles: str = ""
    date: str = ""


class _Offer(forms.Form):
    sizes: tuple[int, ...] = ()  # of the files that are about to be sent
    paths: tuple[str, ...] = ()  # of the files in a dropped folder


class _Rejection(forms.Form):
    is_rejected: bool
    sha256: str


def upload_advice() -> str:
    return (
        f"Add at most {MOST_UPLOAD_BYTES // 10**6} MB, and some hundred files, at a time. "
        "Or copy the files into the study's folder yourself: they appear by themselves."
    )


def _row(now: Snapshot, folder: Path, result: ImageResult | SurfaceResult) -> Json:
    outcome = now.outcomes.get(result.file)
    taken_at = outcome.taken_at if outcome else None
    time = taken_at or _saved_at(folder / result.file)
    return views.file_row(result) | {
        "time": f"{time:%Y-%m-%d %H:%M:%S}" if time else "",
        "is_file_time": taken_at is None,
        "sha256": result.sha256,
        "has_picture": bool(outcome and outcome.measurement),
        "is_damaged": result.status == "error",
        "is_rejected": Flag.REJECTED in result.flags,
    }


def _saved_at(path: Path) -> datetime | None:
    try:
        return datetime.fromtimestamp(path.stat().st_mtime)
    except (OSError, OverflowError, ValueError):
        return None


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
        revision, now, folder = opened.tabs.revision, opened.review.now, opened.review.options.folder
        return {"revision": revision, "files": [_row(now, folder, result) for result in now.study.files]}

    @app.get("/api/files/<key>/thumbnail")
    def thumbnail(key: str) -> Response:
        known = opened.catalogue()
        file = known.image(key).file
        answer = Response(
            thumbnail_jpeg(opened.review.previewer.picture(known.now, file)), mimetype="image/jpeg"
        )
        if request.args.get("of") == known.now.content_of(file):
            answer.headers["Cache-Control"] = "private, max-age=86400, immutable"
        return answer

    @app.put("/api/files/<key>/rejection")
    def reject(key: str) -> Json:
        form, known = forms.sent(_Rejection), opened.catalogue()
        file, now = known.file(key), known.now
        outcome = now.outcomes[file]
        if outcome.sha256 is None:
            raise InputError(
                f"{file} cannot be opened at all. Close the program that holds it, or remove it."
            )
        if outcome.error is None or outcome.sha256 != form.sha256:
            raise InputError(f"{file} has changed since it was shown. Look at it again.")
        reason = "The file cannot be measured." if form.is_rejected else None
        edit = now.edit_of(file).model_copy(update={"rejected": reason})
        # An edit that came with a renamed file moves to the new name.
        images: dict[str, ImageEdit | None] = {
            name: None
            for name, old in opened.review.edits.images.items()
            if name not in now.entries and old.sha256 == outcome.sha256
        }
        images[file] = edit if edit.kinds else None
        what = f"Rejected {file}" if reason else f"Took back the rejection of {file}"
        return opened.commit(Change(what, images, file=file))

    @app.post("/api/files/offer")
    def offer() -> Json:
        """Says, before any upload, whether files are too many, and which of a folder's are wanted."""
        form = forms.sent(_Offer)
        if sum(form.sizes) > MOST_UPLOAD_BYTES or len(form.sizes) > MOST_UPLOAD_FILES:
            abort(413, upload_advice())
        return {"wanted": [is_worth_adding(path) for path in form.paths]}

    @app.post("/api/files")
    def add() -> Json:
        request.max_content_length = MOST_UPLOAD_BYTES
        try:
            uploads = [(upload.filename or "", upload.stream) for upload in request.files.getlist("files")]
        except RequestEntityTooLarge:
            abort(413, upload_advice())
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
        return opened.commit(change) | {"added": [id_of(file) for file in change.files]}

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
