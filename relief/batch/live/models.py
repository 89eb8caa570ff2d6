"""Which life models apply to the study under review, and what another would make of it."""

from collections.abc import Mapping
from dataclasses import replace

from relief.batch.collect.assemble import Assembler
from relief.batch.collect.kept import Kept
from relief.batch.live.preview import Snapshot
from relief.batch.live.recipes import options_with, study_under
from relief.batch.live.review import Review
from relief.inputs.records import Reading
from relief.life.models.model import LifeModel
from relief.life.sensor import estimate_history
from relief.life.witness.stress import as_seen, at_any_stress
from relief.recipe import Recipe
from relief.results import Study

# For each loading, the published model of D that was tested most widely and errs on the safe side.
PROPOSED = {"tension": "tension-regular", "random": "tension-random", "bending": "bending"}
SAMPLED = 40  # sensors, the worst first
_kept = Kept()


def loading_of(now: Snapshot) -> str:
    """How the parts are loaded: as the study says, or else as its model assumes. Empty if neither says."""
    return now.assembler.options.stored.loading or now.assembler.life_settings.model.loading


def applying(now: Snapshot, models: Mapping[str, LifeModel]) -> dict[str, LifeModel]:
    """The lab's own, and those of the loading that give most sensors an estimate, where any model does."""
    loading = loading_of(now)
    alike = {key: m for key, m in models.items() if not loading or m.loading in (loading, "")}
    answers = {key: _answers(now, model) for key, model in alike.items()}
    most = max(answers.values(), default=0)
    return {
        key: model
        for key, model in alike.items()
        if model.is_calibrated or (2 * answers[key] > most if most else model.curve.inputs == ("D",))
    }


def _answers(now: Snapshot, model: LifeModel) -> int:
    return sum(
        _kept.result(
            (model.name, s.name), _has_answer, s.latest.reading, s.latest.life_of == "witness", model
        )
        for s in now.study.sensors[:SAMPLED]
    )


def _has_answer(reading: Reading, is_witness: bool, model: LifeModel) -> bool:
    used = estimate_history([as_seen(reading)], at_any_stress(model) if is_witness else model)[0].life_used
    # Past the limit every model answers, whatever it lacks.
    return used is not None and used < 1


def study_with(
    review: Review, model: LifeModel, stress_mpa: float | None, recipe: Recipe | None = None
) -> tuple[Study | None, bool]:
    """The study as it would be with this model, stress and any recipe; and whether it is measured again.

    None if that would take too long for a look.
    """
    now, values = review.now, {"model": model, "stress_mpa": stress_mpa}
    options = options_with(review.options, values | ({"pipeline": recipe} if recipe else {}))
    new = Assembler(replace(options, stored=now.identity.stored), options.life_settings, now.assembler.models)
    sensors = {entry.sensor for entry in now.entries.values()}
    if new.recipes(sensors) != now.assembler.recipes(sensors):
        return study_under(review, options), True
    return new.study(list(now.entries.values()), now.outcomes), False
