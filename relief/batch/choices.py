"""The model, recipe and manifest of a run, and what to say when they are not those of the last results."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from relief.batch.definitions import definition_of, shipped_recipe_for
from relief.batch.settings import REMEMBERED
from relief.batch.study.study_file import as_given
from relief.grouping import group
from relief.inputs.sensors.study_file import STUDY_FILE, with_slashes
from relief.library import is_shipped
from relief.life.models.model import LifeModel
from relief.messages import SET_UP, Message, joined
from relief.recipe import Recipe

MOST_NAMED = 5
_OPTIONS = {setting.to: setting.option for setting in REMEMBERED.values()}
_FILE_KEYS = [setting.to for setting in REMEMBERED.values() if setting.is_path]


@dataclass(frozen=True)
class Choices:
    """`named` has the model, pipeline and manifest that were asked for, as the study file would hold them."""

    model: LifeModel
    recipe: Recipe
    named: Mapping[str, str] = field(default_factory=dict)
    manifest_sha256: str | None = None
    sensor_models: Mapping[str, str] = field(default_factory=dict)  # the name of every sensor's

    def record(self) -> dict[str, Any]:
        """What the run record needs beside the model and the recipe."""
        return {
            "named": dict(self.named),
            "manifest_sha256": self.manifest_sha256,
            "sensor_models": dict(self.sensor_models),
        }


def differences(then: Choices, now: Choices, folder: Path) -> list[str]:
    """A message for each choice that changed, with the way back."""
    parts = (_model(then, now, folder), _recipe(then, now, folder), _manifest(then, now, folder))
    return [*filter(None, parts), *_sensor_models(then, now)]


def _model(then: Choices, now: Choices, folder: Path) -> str | None:
    old, new = then.model.name, now.model.name
    if old == new and then.model.curve == now.model.curve:
        return None
    if old == new and then.named.get("model") == now.named.get("model"):
        return joined(
            f"The model {new} has changed since the results that this run replaces. To keep the earlier one,",
            Message("give a copy of its file with --model and --remember.", "put its earlier file back."),
        )
    if old == new:
        old, new = then.named.get("model", old), now.named.get("model", new)
    name = then.model.name
    option = _option("model", then, folder) or f"--model {name if is_shipped(name) else '<its file>'}"
    return _message(f"the model {new}", f"the model {old}", [option], "choose it at the top")


def _recipe(then: Choices, now: Choices, folder: Path) -> str | None:
    old, new = _settings(then.recipe), _settings(now.recipe)
    keys = [key for key in old if _shown(key, old[key]) != _shown(key, new[key])]
    if not keys:
        return None
    options = [_single_option(key, old[key]) for key in keys if key in _OPTIONS and old[key] is not None]
    if any(key not in _OPTIONS for key in keys):
        if then.named.get("pipeline", "") == now.named.get("pipeline"):
            options.append("--pipeline <a copy of the earlier file>")
        elif is_shipped(then.recipe.name) and "pipeline" not in then.named:
            options.append(f"--pipeline {shipped_recipe_for(definition_of(then.recipe))}")
        else:
            options.append(_option("pipeline", then, folder) or "--pipeline <its file>")

    def described(recipe: Recipe, values: Mapping[str, Any]) -> str:
        listed = ", ".join(f"{key} {_shown(key, values[key])}" for key in keys[:MOST_NAMED])
        return f"the recipe {recipe.name} ({listed}{', ...' if len(keys) > MOST_NAMED else ''})"

    return _message(
        described(now.recipe, new),
        described(then.recipe, old),
        options,
        f"set it {SET_UP}, or in {STUDY_FILE}",
    )


def _manifest(then: Choices, now: Choices, folder: Path) -> str | None:
    old, new = then.named.get("manifest"), now.named.get("manifest")
    # A manifest gains rows at every inspection, and one that has only moved is no other.
    if old == new or then.manifest_sha256 == now.manifest_sha256:
        return None
    used, earlier = (f"the manifest {name}" if name else "no manifest" for name in (new, old))
    return _message(
        used,
        earlier,
        list(filter(None, [_option("manifest", then, folder)])),
        f"set the manifest in {STUDY_FILE}",
    )


def _sensor_models(then: Choices, now: Choices) -> Iterator[str]:
    shared = (name for name in now.sensor_models if name in then.sensor_models)
    changes = group(shared, lambda name: (then.sensor_models[name], now.sensor_models[name]))
    for (old, new), sensors in changes.items():
        if old != new and (old, new) != (then.model.name, now.model.name):
            names = ", ".join(sensors[:MOST_NAMED]) + (" and others" if len(sensors) > MOST_NAMED else "")
            yield (
                f"For {names}, this run uses the model {new}, but the results that it replaces used {old}. "
                f"To keep that, give it as the sensor's model in {STUDY_FILE}."
            )


def _message(used: str, earlier: str, options: list[str], way_back_on_page: str) -> str:
    cure = (
        f"To keep the earlier one, run again with {' '.join(options)} --remember."
        if options
        else f"To keep the new one, give it with --remember; to go back, leave it out of the options and "
        f"{STUDY_FILE}."
    )
    return joined(
        f"This run uses {used}, but the results that it replaces used {earlier}.",
        Message(cure, f"To go back, {way_back_on_page}."),
    )


def _option(name: str, choices: Choices, folder: Path) -> str | None:
    if (typed := choices.named.get(name)) is None:
        return None
    return f"{REMEMBERED[name].option} {_word(os.path.normpath(as_given(folder, name, typed)))}"


def _single_option(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return _OPTIONS[key] if value else f"--no-{_OPTIONS[key][2:]}"
    return f"{_OPTIONS[key]} {_word(value) if isinstance(value, str) else _shown(key, value)}"


def _word(text: str) -> str:
    return f'"{text}"' if " " in text else text


def _settings(recipe: Recipe) -> dict[str, Any]:
    """Every key that can change a result."""
    tables = recipe.model_dump(exclude={"format_version", "name", "description", "output", "taught"})
    tables["threshold"]["taught"] = recipe.taught and recipe.taught.digest()
    return {f"{name}.{key}": value for name, table in tables.items() for key, value in table.items()}


def _shown(key: str, value: Any) -> str:
    """A file goes by its name, since the path to it depends on where the command was typed."""
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return "on" if value else "off"
    if key in _FILE_KEYS:
        return PurePosixPath(with_slashes(value)).name
    return f"{value:.12g}" if isinstance(value, int | float) else str(value)
