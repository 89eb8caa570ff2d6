"""Judges a life model, and the other published ones of its loading, by a table of fatigue tests."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from relief.batch.store.earlier_run import find_readings
from relief.errors import InputError
from relief.inputs.sensors.specimens import read_specimens
from relief.life.calibration.data import Specimen
from relief.life.evidence import LifeSettings
from relief.life.models.model import LifeModel
from relief.life.score.measures import Score, score
from relief.life.score.replay import FITTED, Replay, replay


@dataclass(frozen=True)
class Scores:
    """The chosen model's score, that on the specimens it was fitted on, and all models, best first."""

    source: str
    chosen: Score
    fitted: Score | None
    ranking: tuple[Score, ...]
    confidence: float
    warnings: tuple[str, ...]


def score_models(readings: Path, lives: Path | None, settings: LifeSettings) -> Scores:
    """Raises InputError if the table has no cracked specimen."""
    table, model = find_readings(readings), settings.model
    needed = [name for name in model.features if name not in settings.conditions]
    typed, warnings = read_specimens(table, lives, needed)
    specimens = [Specimen(one.name, tuple(one.readings), *one[2:]) for one in typed]
    if not any(specimen.cracked for specimen in specimens):
        raise InputError(f"{table}: no specimen has cracked, so there is nothing to judge the model by.")

    def replays(other: LifeModel) -> list[Replay]:
        return [replay(specimen, other, settings) for specimen in specimens]

    own = replays(model)
    chosen, kept_apart = (
        score(model.name, own),
        [replace(r, left_out="") for r in own if r.left_out == FITTED],
    )
    # All models are ranked on the same specimens.
    if chosen.cracked:
        specimens = [one.specimen for one in own if not one.left_out]
    loading = model.loading or "tension"
    others = [
        score(m.name, replays(m)) for m in settings.published if m.loading == loading and m.name != model.name
    ]
    able = [one for one in (chosen, *others) if one.cracked and one.cracked >= chosen.cracked]
    ranking = sorted(able, key=lambda one: math.inf if one.error is None else one.error)
    unit = next((one.unit for one in own), model.unit)
    if settings.factor(unit, model.unit) is None:
        warnings.append(f"The counts are {unit}, but {model.name} was made for {model.unit}.")
    if model.is_calibrated and not model.specimens:
        warnings.append(
            f"{model.name} does not name its specimens. If these are among them, it looks better than it is."
        )
    fitted = score(model.name, [one for one in kept_apart if one.predictions]) if kept_apart else None
    return Scores(table.name, chosen, fitted, tuple(ranking), settings.confidence, tuple(warnings))
