"""Choosing a life model, seeing first what it would do, and calibrating one."""

import math

from flask import Flask

from relief.batch.live.models import PROPOSED, study_with
from relief.batch.live.review import Review
from relief.errors import InputError
from relief.inputs.sensors.study_file import Loading
from relief.library import load_model
from relief.life.models.model import LifeModel
from relief.web import forms
from relief.web.fragments import render
from relief.web.opened import Opened
from relief.web.views import Json, differences


class _Choice(forms.Form):
    key: str | None


class _Loading(forms.Form):
    loading: Loading
    stress_mpa: str = ""


class _Specimens(forms.Form):
    with_runouts: bool = True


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
        return {"revision": revision, "html": {"model-effect": _effect(review, model, stress_mpa)}}

    @app.post("/api/model/proposal")
    def propose_model() -> Json:
        review, form = opened.review, forms.sent(_Loading)
        stress_mpa = forms.positive("Stress")(form.stress_mpa) if form.stress_mpa.strip() else None
        model, key = review.now.assembler.life_settings.model, None
        is_chosen = review.now.chosen_model or review.options.model_given
        if not is_chosen or model.loading not in (form.loading, ""):
            model = load_model(key := PROPOSED[form.loading])
        return {"key": key, "html": {"proposal": _effect(review, model, stress_mpa)}}

    @app.get("/api/calibration")
    def specimens() -> Json:
        from relief.batch.live.specimens import specimens_of

        found = specimens_of(opened.review.now)
        cracked = [specimen for specimen in found if specimen.cracked]
        return {
            "html": {"specimens": render("specimens.html", cracked=cracked, others=len(found) - len(cracked))}
        }

    @app.post("/api/calibration")
    def calibrate() -> Json:
        # Imported here, since SciPy would delay the page's start.
        from relief.batch.live.specimens import calibration_of

        key, found, change = calibration_of(opened.review, forms.sent(_Specimens).with_runouts)
        opened.commit(change)
        return {"key": key, "html": {"calibrated": render("calibrated.html", key=key, found=found)}}


def _effect(review: Review, model: LifeModel, stress_mpa: float | None) -> str:
    now = review.now
    if not now.version:
        raise InputError("The folder is still being measured. Try again in a moment.")
    low, high = model.ranges.get("stress_mpa", (0, math.inf))
    return render(
        "effect.html",
        model=model,
        **differences(now.study, study_with(now, model, stress_mpa)),
        is_outside=stress_mpa is not None and not low <= stress_mpa <= high,
        is_remeasured=review.options.recipe_for(model)
        != review.options.recipe_for(now.assembler.life_settings.model),
    )
