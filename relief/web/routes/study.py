"""The study as a whole: its state, its setup and its sensors' records."""

from flask import Flask

from relief.batch.live.models import loading_of
from relief.errors import InputError
from relief.inputs.sensors.study_file import SensorFacts
from relief.web import forms, views
from relief.web.opened import Opened
from relief.web.views import Json

SETUP: dict[str, forms.Reader] = {
    **dict.fromkeys(("loading", "model", "lab", "operator", "height_unit", "xy_unit"), forms.text),
    "stress_mpa": forms.positive("Stress"),
    "pixel_size_um": forms.positive("Pixel size"),
    "height_step_um": forms.positive("Point spacing"),
    **dict.fromkeys(("dark_field", "decimal_comma"), forms.tick),
}
FACTS: dict[str, forms.Reader] = {
    **dict.fromkeys(("part", "note"), forms.text),
    "stress_mpa": forms.positive("Stress"),
    "witness_k": forms.positive("K"),
    "pixel_size_um": forms.positive("Pixel size"),
    "crack_at": forms.count,
}


def add_routes(app: Flask, opened: Opened) -> None:
    @app.get("/api/status")
    def status() -> Json:
        start, review = opened.desk.opening, opened.desk.review
        return {"start": start, "revision": opened.tabs.revision, **(views.status(review) if review else {})}

    @app.get("/api/study")
    def study() -> Json:
        return {"revision": opened.tabs.revision} | views.study(opened.review, opened.catalogue())

    @app.get("/api/setup")
    def setup() -> Json:
        revision, review = opened.tabs.revision, opened.review
        stored = review.options.stored
        known = {**review.options.settings, "lab": stored.lab, "operator": stored.operator}
        known |= {
            "loading": stored.loading or (loading_of(review.now) if "model" in known else ""),
            "model": "",
        }
        return {"revision": revision, "fields": {name: forms.shown(known.get(name)) for name in SETUP}}

    @app.put("/api/setup")
    def set_up() -> Json:
        fields, review = forms.sent_fields(SETUP), opened.review
        if fields.get("model") not in (None, *review.models()):
            raise InputError(f'"{fields["model"]}" is not one of the models on offer.')
        return opened.commit(review.setting({(name,): value for name, value in fields.items()}))

    @app.get("/api/sensors/<key>")
    def sensor(key: str) -> Json:
        known = opened.catalogue()
        return views.sensor(known.now, known.group(key))

    @app.get("/api/sensors/<key>/facts")
    def facts(key: str) -> Json:
        revision, name = opened.tabs.revision, opened.catalogue().sensor(key).name
        known = opened.review.options.stored.sensors.get(name, SensorFacts())
        return {"revision": revision, "fields": {name: forms.shown(getattr(known, name)) for name in FACTS}}

    @app.put("/api/sensors/<key>/facts")
    def record(key: str) -> Json:
        sensor = opened.catalogue().sensor(key).name
        keys = {("sensors", sensor, name): value for name, value in forms.sent_fields(FACTS).items()}
        return opened.commit(opened.review.setting(dict(keys.items())))
