"""The choices of one run, checked before any work starts."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from relief.batch.definitions import measuring_by
from relief.errors import InputError
from relief.inputs.witnesses import read_pairs
from relief.library import DEFAULT_MODEL, DEFAULT_RECIPE, load_model, load_recipe
from relief.life.model import LifeModel, normal_z
from relief.life.pairs import PUBLISHED, Pairs
from relief.recipe import Recipe, VerdictLimits

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class LifeSettings:
    """How readings become verdicts. `conditions` hold for every sensor that states none of its own."""

    model: LifeModel
    confidence: float
    limits: VerdictLimits
    conditions: Mapping[str, float] = field(default_factory=dict)
    pairs: Pairs = PUBLISHED
    pairs_path: Path | None = None


@dataclass(frozen=True)
class Options:
    """One run of `analyze`."""

    folder: Path
    out: Path
    recipe: Recipe
    life_settings: LifeSettings
    manifest: Path | None = None
    jobs: int | None = None
    force: bool = False
    model_given: bool = False  # then it replaces a model chosen in review
    may_spawn: bool = False  # a caller's script may not be safe to import again, as spawning does
    recipe_given: bool = False  # then it is used whatever the model was calibrated on

    def recipe_for(self, model: LifeModel) -> Recipe:
        """Unless the user chose a recipe, D is measured as it was for the model's own readings."""
        if self.recipe_given or model.D_definition is None:
            return self.recipe
        return measuring_by(self.recipe, model.D_definition)


def choose_recipe(
    pipeline: PathLike | Recipe | None,
    *,
    pixel_size_um: float | None = None,
    watch_at: float | None = None,
    limit_at: float | None = None,
    risk: float | None = None,
    horizon_cycles: float | None = None,
    decimal_comma: bool = False,
) -> Recipe:
    """Load a recipe and lay single settings over it, so that the saved recipe is the one that ran."""
    pipeline = DEFAULT_RECIPE if pipeline is None else pipeline
    recipe = pipeline if isinstance(pipeline, Recipe) else load_recipe(pipeline)
    if pixel_size_um is not None and not 0 < pixel_size_um < math.inf:
        raise InputError(f"A pixel size of {pixel_size_um:g} µm is impossible. Give a number above 0.")
    limit_at = recipe.verdict.limit_at if limit_at is None else limit_at
    watch_at = min(recipe.verdict.watch_at, limit_at) if watch_at is None else watch_at
    if not 0 < watch_at <= limit_at <= 1:
        raise InputError(
            f"The verdict limits are {watch_at:g} (watch) and {limit_at:g} (limit). "
            "Give shares of life between 0 and 1, with watch not above limit."
        )
    if risk is not None and not 1e-6 <= risk < 0.5:
        raise InputError(f"A risk of {risk:g} is out of reach. Give a share below 0.5, such as 0.01 for 1 %.")
    if horizon_cycles is not None and not 0 <= horizon_cycles < math.inf:
        raise InputError(f"A horizon of {horizon_cycles:g} cycles is impossible. Give 0 or more.")
    return (
        recipe.with_settings("image", pixel_size_um=pixel_size_um)
        .with_settings(
            "verdict", watch_at=watch_at, limit_at=limit_at, risk=risk, horizon_cycles=horizon_cycles
        )
        .with_settings("output", decimal_comma=decimal_comma or None)
    )


def choose_life_settings(
    model: PathLike | LifeModel | None,
    confidence: float,
    limits: VerdictLimits,
    stress_mpa: float | None = None,
    stress_ratio: float | None = None,
    witness_pairs: PathLike | None = None,
) -> LifeSettings:
    """Load the model and check the numbers."""
    normal_z(confidence)
    conditions = {"stress_mpa": stress_mpa, "R": stress_ratio}
    path = None if witness_pairs is None else Path(witness_pairs)
    return LifeSettings(
        model if isinstance(model, LifeModel) else load_model(model or DEFAULT_MODEL),
        confidence,
        limits,
        {name: value for name, value in conditions.items() if value is not None},
        read_pairs(path) if path else PUBLISHED,
        path,
    )
