"""Which measured value a summary shows."""

from relief.results import Study


def study_feature(study: Study) -> str:
    """D, unless the calibrated model in use rests on another feature, or no sensor has a D."""
    latest = [sensor.latest for sensor in study.sensors]
    known = {name for estimate in latest for name in estimate.reading.features}
    models = [study.models[e.model] for e in latest if e.model in study.models]
    used = [name for model in models for name in model.features if name in known]
    if used and "D" not in used and all(model.is_calibrated for model in models):
        return used[0]
    return next((name for name in ("D", "Ra_um", *used) if name in known), "D")
