"""Choosing a life model, seeing first what it would do, and calibrating one."""

import math
from collections.abc import Sequence

from flask import Flask

from relief.batch.live.models import PROPOSED, study_with
from relief.batch.live.review import Review
from relief.errors import InputError
from relief.inputs.sensors.study_file import Loading
from relief.library import load_model
from relief.life.models.model import LifeModel
from relief.notes import Flag
from relief.recipe import Recipe
from relief.web import forms
from relief.web.catalogue import id_of
from relief.web.fragments import render
from relief.web.opened import Opened
from relief.web.views import Json, differences


class _Choice(forms.Form):
    key: str | None


class _Loading(forms.Form):
    loading: Loading
    stress_mpa: str = ""
    is_load_change: bool = False


class _Specimens(forms.Form):
    with_runouts: bool = True
    exclude: tuple[str, ...] = ()  # the ids of sensors
    form: str = ""


def add_routes(app: Flask, opened: Opened) -> None:
    @app.put("/api/model")
    def choose_model() -> Json:
        return opened.commit(opened.review.choosing(forms.sent(_Choice).key))

    @app.post("/api/model/preview")
    def preview_model() -> Json:
        revision, review, key = opened.tabs.revision, opened.review, forms.sent(_Choice).key
        review.choosing(key)  # refuses one that is not on offer
        model = review.models()[key] if key else review.usual
        stress_mpa = review.options.life_settings.conditions.get("stress_mpa")
        return {"revision": revision, "html": {"model-effect": effect(review, model, stress_mpa)}}

    @app.post("/api/model/proposal")
    def propose_model() -> Json:
        review, form = opened.review, forms.sent(_Loading)
        stress_mpa = forms.positive("Stress")(form.stress_mpa) if form.stress_mpa.strip() else None
        model, key = review.now.assembler.life_settings.model, None
        is_chosen = review.now.chosen_model or review.options.model_given
        if not is_chosen or model.loading not in (form.loading, ""):
            model = load_model(key := PROPOSED[form.loading])
        if form.is_load_change:  # the stress is not that of the readings, so no numbers are promised
            is_new = form.loading != review.options.stored.loading
            return {"key": key, "html": {"proposal": render("effect.html", model=model) if is_new else ""}}
        return {"key": key, "html": {"proposal": effect(review, model, stress_mpa)}}

    @app.get("/api/calibration")
    def specimens() -> Json:
        return {"html": {"specimens": _specimens(opened.review, _Specimens())}}

    @app.post("/api/calibration")
    def calibrate() -> Json:
        # Imported here, since SciPy would delay the page's start.
        from relief.batch.live.specimens import calibration_of

        review, asked = opened.review, forms.sent(_Specimens)
        exclude = [opened.catalogue().sensor(key).name for key in asked.exclude]
        key, found, change = calibration_of(review, asked.with_runouts, exclude, asked.form or None)
        opened.commit(change)
        calibrated = render("calibrated.html", key=key, found=found)
        html = {"calibrated": calibrated, "specimens": _specimens(review, asked, found.misfits)}
        return {"key": key, "html": html}


def _specimens(review: Review, asked: _Specimens, misfits: Sequence[str] = ()) -> str:
    from relief.batch.calibrating import FORMS
    from relief.batch.live.specimens import specimens_of

    found = sorted(specimens_of(review.now), key=lambda one: (one.name not in misfits, not one.cracked))
    excluded = [one.name for one in found if id_of(one.name) in asked.exclude]
    shown = {"excluded": excluded, "misfits": misfits, "forms": FORMS, "form": asked.form}
    return render("specimens.html", specimens=found, id_of=id_of, **shown)


def effect(
    review: Review,
    model: LifeModel,
    stress_mpa: float | None,
    recipe: Recipe | None = None,
    copied: Sequence[str] = (),
) -> str:
    """What a change of model would do, in HTML."""
    now = review.now
    if not now.version:
        raise InputError("The folder is still being measured. Try again in a moment.")
    then, is_remeasured = study_with(review, model, stress_mpa, recipe)
    own = {*now.assembler.models, *now.identity.stored.sensor_models()}
    under = [sensor.latest for sensor in (then.sensors if then else ()) if sensor.name not in own]
    low, high = model.ranges.get("stress_mpa", (0, math.inf))
    # Sensors may have a stress or a model of their own, and then the study's does not matter.
    matters = not (then and then.sensors) or any(latest.life_used is None for latest in under)
    return render(
        "effect.html",
        model=model,
        **(differences(now.study, then) if then else {}),
        is_outside=matters and stress_mpa is not None and not low <= stress_mpa <= high,
        is_remeasured=is_remeasured,
        is_other_recipe=any(Flag.OTHER_RECIPE in latest.flags for latest in under),
        with_own=sum(sensor.name in own for sensor in now.study.sensors),
        copied=copied,
    )
