"""A sensor's record: its facts, its changes of load, its name, and facts that wait for their sensor."""

from dataclasses import replace
from typing import Any

from flask import Flask
from pydantic import ConfigDict, Field

from relief.batch.session import plan_files
from relief.errors import InputError
from relief.inputs.columns import sensor_key
from relief.inputs.sensors.study_file import SensorFacts
from relief.web import forms, views
from relief.web.catalogue import id_of
from relief.web.opened import Opened
from relief.web.views import Json

LONGEST_NAME = 200
FACTS: dict[str, forms.Reader] = {
    **dict.fromkeys(("part", "note"), forms.text),
    "stress_mpa": forms.positive("Stress"),
    "witness_k": forms.positive("K"),
    "pixel_size_um": forms.positive("Pixel size"),
    "crack_at": forms.count,
    "position": forms.position,
}


class _LoadChange(forms.Form):
    after: str
    stress_mpa: str = ""
    stress_ratio: str = ""


class _Record(forms.Form):
    model_config = ConfigDict(extra="allow")
    load_changes: list[_LoadChange] | None = None
    drop_region: bool = False


class _Name(forms.Form):
    name: str


class _Answers(forms.Form):
    sensors: dict[str, str | None] = Field(default_factory=dict)  # by table; None drops the facts
    drop_files: list[str] = Field(default_factory=list)


def typed_name(typed: str) -> str:
    """A sensor's name, as it was typed."""
    name = " ".join(typed.split())
    if not name or len(name) > LONGEST_NAME:
        raise InputError(f"Type the sensor's name, in at most {LONGEST_NAME} letters.")
    return name


def add_routes(app: Flask, opened: Opened) -> None:
    @app.get("/api/sensors/<key>")
    def sensor(key: str) -> Json:
        known = opened.catalogue()
        return views.sensor(known.now, known.group(key))

    @app.get("/api/sensors/<key>/facts")
    def facts(key: str) -> Json:
        revision, review, sensor = opened.tabs.revision, opened.review, opened.catalogue().sensor(key)
        known = review.now.facts_of(sensor.name)
        stress_mpa = known.stress_mpa or review.options.settings.get("stress_mpa")
        return {
            "revision": revision,
            "fields": {name: forms.shown(getattr(known, name)) for name in FACTS},
            "load_changes": [{name: forms.shown(value) for name, value in one} for one in known.load_changes],
            "stress_so_far": forms.shown(
                stress_mpa if any(e.reading.cycles for e in sensor.history) else None
            ),
            "has_region": known.region is not None,
        }

    @app.put("/api/sensors/<key>/facts")
    def record(key: str) -> Json:
        review, sensor, form = opened.review, opened.catalogue().sensor(key).name, forms.sent(_Record)
        values: dict[str, Any] = {"region": None} if form.drop_region else {}
        for name, typed in (form.model_extra or {}).items():
            if name not in FACTS or not isinstance(typed, str):
                raise InputError(f"{name} cannot be set from this page.")
            values[name] = FACTS[name](typed) if typed.strip() else None
        if form.load_changes is not None:
            changes = sorted(map(_load_change, form.load_changes), key=lambda one: one["after"])
            values["load_changes"] = changes or None
            if len({one["after"] for one in changes}) < len(changes):
                raise InputError("Two changes of load have the same count. Keep one.")
        draft = review.now.draft(review.options.stored)
        draft.record(sensor, values)
        return opened.commit(
            views.change_of(review, draft, {("sensors", sensor, k): v for k, v in values.items()})
        )

    @app.put("/api/sensors/<key>/name")
    def rename(key: str) -> Json:
        review, sensor = opened.review, opened.catalogue().sensor(key).name
        name, now = typed_name(forms.sent(_Name).name), review.now
        for other in now.study.sensors:
            if other.name != sensor and sensor_key(other.name) == sensor_key(name):
                raise InputError(f'There is a sensor "{other.name}" already. To join the two, use Move.')
        if sensor in review.options.past_sensors:
            raise InputError(
                f'The table of past readings has "{sensor}" too. Rename it there and in its folder.'
            )
        placed = {
            file
            for typed, file in now.identity.files.items()
            if (place := review.options.stored.files.get(typed)) and place.sensor
        }
        entries = plan_files(review.options, list(now.entries))[0]
        own = (e for e in entries if e.file not in placed and e.file in now.entries)
        draft = now.draft(review.options.stored)
        draft.rename(sensor, name, [e.sensor for e in own if now.entries[e.file].sensor == sensor])
        opened.commit(replace(review.setting(draft.keys()), what=f"Renamed {sensor} to {name}"))
        return {"id": id_of(name)}

    @app.get("/api/unplaced")
    def unplaced() -> Json:
        revision, review = opened.tabs.revision, opened.review
        identity, stored = review.now.identity, review.options.stored
        rows = [
            {"name": name, "facts": _summary(stored.sensors[name]), "why": claim.doubt}
            for name, claim in identity.claims.items()
            if name in stored.sensors and (claim.doubt or claim.sensor != name)
        ]
        return {
            "revision": revision,
            "sensors": rows,
            "files": [typed for typed, now in identity.files.items() if not now],
            "names": sorted(sensor.name for sensor in review.now.study.sensors),
        }

    @app.put("/api/unplaced")
    def place() -> Json:
        review, form = opened.review, forms.sent(_Answers)
        known, stored = {None, *(one.name for one in review.now.study.sensors)}, review.options.stored
        tables = stored.sensors.keys() & review.now.identity.claims.keys()
        if form.sensors.keys() - tables or set(form.sensors.values()) - known:
            raise InputError("The study has changed meanwhile. Close this, and look again.")
        if not form.sensors and not form.drop_files:
            raise InputError("Choose a sensor for the facts, or drop them.")
        draft = review.now.draft(stored)
        draft.place(form.sensors)
        draft.drop_files(form.drop_files)
        said = [
            f"Gave the facts of {name} to {to}" if to else f"Dropped {name}: {_summary(stored.sensors[name])}"
            for name, to in form.sensors.items()
        ]
        said += [f"Dropped the sensor and count of {file}" for file in form.drop_files]
        return opened.commit(replace(review.setting(draft.keys()), what="; ".join(said)))


def _load_change(typed: _LoadChange) -> dict[str, float]:
    change = {"after": forms.count(typed.after)}
    if typed.stress_mpa.strip():
        change["stress_mpa"] = forms.positive("Stress")(typed.stress_mpa)
    if typed.stress_ratio.strip():
        if (ratio := forms.number("R", typed.stress_ratio)) is None:
            raise InputError(f'R: type a number, and not "{typed.stress_ratio}".')
        change["stress_ratio"] = ratio
    if len(change) == 1:
        raise InputError(f"Give the new stress or R for the change at {typed.after}.")
    return change


def _summary(facts: SensorFacts) -> str:
    labels = {"crack_at": "crack at", "stress_mpa": "stress", "stress_ratio": "R", "witness_k": "K"}
    labels |= {"model": "model", "pixel_size_um": "pixel size", "part": "part", "note": "note"}
    labels |= {"structure": "structure", "position": "position"}
    said = [f"{label} {text}" for key, label in labels.items() if (text := forms.shown(getattr(facts, key)))]
    said += [f"a change of load at {change.after:.0f}" for change in facts.load_changes]
    return ", ".join(said + ["a region"] * bool(facts.region)) or "a name"
