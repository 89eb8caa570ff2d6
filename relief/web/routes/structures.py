"""Structures: their sensors, their sites, and how far and how fast they or the study run."""

import datetime
from dataclasses import replace
from typing import Any

from flask import Flask, abort

from relief.batch.study.study_changes import Key, values_in
from relief.errors import InputError
from relief.report.structures import structure_picture
from relief.web import forms
from relief.web.catalogue import id_of
from relief.web.fragments import render
from relief.web.opened import Opened
from relief.web.views import Json


class _Members(forms.Form):
    ids: list[str]
    structure: str


def _sites(typed: Any) -> int:
    if not (sites := forms.positive("Like sites")(typed)).is_integer():
        raise InputError(f'Like sites: type a whole number, and not "{typed}".')
    return int(sites)


USE: dict[str, forms.Reader] = {
    "present_cycles": forms.count,
    "present_date": forms.past_date,
    "cycles_per_day": forms.positive("Use per day"),
}


def add_routes(app: Flask, opened: Opened) -> None:
    def table_of(key: str | None) -> tuple[Key, dict[str, forms.Reader]]:
        """Where the study file holds the use of this structure, or else of the study, and its fields."""
        if key is None:
            return (), USE
        names = {id_of(one.name): one.name for one in opened.review.now.study.structures}
        name = names.get(key) or abort(404, "This structure is no longer in the study.")
        return ("structures", name), USE | {"sites": _sites}

    @app.get("/api/structures")
    def structures() -> Json:
        study = opened.review.now.study
        shown = [(one, id_of(one.name), structure_picture(one, study.sensors)) for one in study.structures]
        horizon = study.recipe.verdict.horizon_cycles
        return {"html": render("structures.html", structures=shown, horizon=horizon)}

    @app.put("/api/structures")
    def assign() -> Json:
        form, review, known = forms.sent(_Members), opened.review, opened.catalogue()
        sensors, name = [known.sensor(key).name for key in form.ids], " ".join(form.structure.split())
        if not sensors:
            raise InputError("Tick the sensors first.")
        # A slip of case must not split a panel in two, since each half would be due later than the whole.
        spelt = {one.name.casefold(): one.name for one in known.now.study.structures}
        name = spelt.get(name.casefold(), forms.text(name))
        draft = known.now.draft(review.options.stored)
        for sensor in sensors:
            draft.record(sensor, {"structure": name or None})
        listed = ", ".join(sensors)
        what = f"Put {listed} on the structure {name}" if name else f"Removed the structure of {listed}"
        return opened.commit(replace(review.setting(draft.keys()), what=what))

    @app.get("/api/use")
    @app.get("/api/structures/<key>/use")
    def use(key: str | None = None) -> Json:
        revision, stored, (table, readers) = opened.tabs.revision, opened.review.options.stored, table_of(key)
        values = values_in(stored.folder, stored.data, [(*table, name) for name in readers])
        return {
            "revision": revision,
            "name": table[-1] if table else "The study",
            "fields": {path[-1]: forms.shown(value) for path, value in values.items()},
        }

    @app.put("/api/use")
    @app.put("/api/structures/<key>/use")
    def set_use(key: str | None = None) -> Json:
        table, readers = table_of(key)
        fields = forms.sent_fields(readers)
        if "present_cycles" in fields:
            day = fields.get("present_date") or datetime.date.today()
            fields["present_date"] = None if fields["present_cycles"] is None else day
        return opened.commit(opened.review.setting({(*table, name): one for name, one in fields.items()}))
