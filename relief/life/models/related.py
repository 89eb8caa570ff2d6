"""The published models that can check a sensor's own model."""

from collections.abc import Sequence

from relief.life.models.calibrated import CalibratedCurve
from relief.life.models.curves import FeatureCurve, StressPowerCurve
from relief.life.models.model import LifeModel
from relief.life.witness.stress import at_any_stress


def models_of_D(model: LifeModel, published: Sequence[LifeModel]) -> list[LifeModel]:
    """The other published models of this loading that need D alone, the default first."""
    others = (other for other in published if other.loading == model.loading and other.name != model.name)
    return [at_any_stress(other) for other in others if other.curve.inputs == ("D",)]


def height_map_models(model: LifeModel, published: Sequence[LifeModel]) -> list[LifeModel]:
    """The models of roughness and strain for the same loading, unless this model is one."""
    if isinstance(model.curve, StressPowerCurve):
        return []
    return [m for m in published if m.loading == model.loading and isinstance(m.curve, StressPowerCurve)]


def pace_model(model: LifeModel, published: Sequence[LifeModel]) -> LifeModel | None:
    """A model whose life used grows in step with the count, whatever the load: this one if it can be."""
    curve = model.curve
    if isinstance(curve, CalibratedCurve) and {"stress_mpa", "R"}.isdisjoint(curve.inputs):
        return model.model_copy(update={"curve": curve.model_copy(update={"cycles": None})})
    others = models_of_D(model, published)
    if isinstance(curve, FeatureCurve) and (curve.feature == "D" or not others):
        return model
    return others[0] if others else None
