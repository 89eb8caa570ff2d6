"""The study as a whole: its state and its setup."""

from dataclasses import replace

from flask import Flask

from relief.batch.live.models import loading_of
from relief.batch.live.review import Review
from relief.batch.study.placing import Draft
from relief.errors import InputError
from relief.web import forms, views
from relief.web.opened import Opened
from relief.web.routes import looking, sensors, structures
from relief.web.views import Json

SETUP: dict[str, forms.Reader] = {
    **dict.fromkeys(("loading", "model", "lab", "operator", "height_unit", "xy_unit"), forms.text),
    **dict.fromkeys(("unit", "readings"), forms.text),
    "cycles_per_flight": forms.positive("Cycles per flight"),
    "cycles_per_hour": forms.positive("Cycles per hour"),
    "stress_mpa": forms.positive("Stress"),
    "pixel_size_um": forms.positive("Pixel size"),
    "height_step_um": forms.positive("Point spacing"),
    **dict.fromkeys(("dark_field", "decimal_comma"), forms.tick),
}


def add_routes(app: Flask, opened: Opened) -> None:
    looking.add_routes(app, opened)
    sensors.add_routes(app, opened)
    structures.add_routes(app, opened)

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
        known["readings"] = stored.settings.get("readings") or str(known.get("readings") or "")
        has_history = any(entry.cycles for entry in review.now.entries.values())
        return {
            "revision": revision,
            "fields": {name: forms.shown(known.get(name)) for name in SETUP},
            "stress_so_far": forms.shown(known.get("stress_mpa") if has_history else None),
        }

    @app.put("/api/setup")
    def set_up() -> Json:
        fields, review = forms.sent_fields(SETUP | {"stress_after": forms.count}), opened.review
        if fields.get("model") not in (None, *review.models()):
            raise InputError(f'"{fields["model"]}" is not one of the models on offer.')
        if fields.get("readings"):
            fields["readings"] = fields["readings"].strip('"')  # as Explorer's "Copy as path" gives it
        draft = review.now.draft(review.options.stored)
        after = fields.pop("stress_after", None)
        if after is not None:
            _change_load(review, draft, after, fields.get("stress_mpa"))
        change = views.change_of(review, draft, {(name,): value for name, value in fields.items()})
        return opened.commit(
            change if after is None else replace(change, what=f"{change.what} after {after:.0f}")
        )


def _change_load(review: Review, draft: Draft, after: float, stress_mpa: float | None) -> None:
    """The sensors under the study's stress keep it as their first load. Later ones start at the new."""
    now, before = review.now, review.options.settings.get("stress_mpa")
    if not (before and stress_mpa):
        raise InputError("A change of load needs the stress before it and the stress after it.")
    stated = {entry.sensor for entry in now.entries.values() if "stress_mpa" in entry.conditions}
    for sensor in (one.name for one in now.study.sensors):
        facts = now.facts_of(sensor)
        # After an earlier change of the study's stress, a sensor has that stress in its last change.
        loads = [
            one.stress_mpa for one in sorted(facts.load_changes, key=lambda c: c.after) if one.stress_mpa
        ]
        if not (facts.stress_mpa or sensor in stated) or loads[-1:] == [before]:
            changes = {one.after: one.model_dump(exclude_none=True) for one in facts.load_changes}
            changes[after] = {**changes.get(after, {}), "after": after, "stress_mpa": stress_mpa}
            in_order = [changes[count] for count in sorted(changes)]
            draft.record(sensor, {"stress_mpa": facts.stress_mpa or before, "load_changes": in_order})
