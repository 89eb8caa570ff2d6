"""Brings a lab's model into the study under review, with the recipe that it was calibrated by."""

from dataclasses import dataclass, replace
from pathlib import Path

from relief.batch.lab_library import LabModel, place_for, safe_stem
from relief.batch.live.review import Review
from relief.batch.options import choose_recipe
from relief.batch.study.changes import Change
from relief.library import validated
from relief.life.models.model import LifeModel
from relief.recipe import Recipe


@dataclass(frozen=True)
class Arrival:
    """The change, and what the study then uses. `recipe` is None if the study's own will do."""

    change: Change
    file: str
    model: LifeModel
    recipe: Recipe | None


def arrival_of(review: Review, one: LabModel) -> Arrival:
    """One change copies the files and makes the study use them. No file is overwritten."""
    from relief.batch.masks.teaching import recipe_text  # SciPy would delay the page's start

    folder = review.options.folder
    file, text = place_for(folder, safe_stem(one.stem), one.text_as)
    stem, keys, texts = Path(file).stem, {"model": file}, {file: text}
    model = one.model if stem == one.stem else one.model.model_copy(update={"name": stem})
    if recipe := _recipe_needed(review, one, f"{stem}-recipe"):
        written = recipe_text(recipe)
        written = written if recipe.taught else written.partition("\n")[2]  # its first line is on teaching
        keys["pipeline"], text = place_for(folder, recipe.name, lambda _: written)
        texts[keys["pipeline"]] = text
    change = replace(
        review.setting({(key,): name for key, name in keys.items()}),
        what=f"Brought in the model {' with '.join(keys.values())}",
        files={name: text.encode("utf-8", "replace") for name, text in texts.items() if text is not None},
    )
    return Arrival(change, file, model, recipe)


def _recipe_needed(review: Review, one: LabModel, name: str) -> Recipe | None:
    """The study's recipe with the model's way of measuring. Its scale, rig and limits stay its own."""
    wanted, options = one.model.recipe, review.options
    present = options.recipe_for(one.model).measuring()
    if not wanted or all(present.get(section) == keys for section, keys in wanted.items()):
        return None
    plain = choose_recipe(options.settings.get("pipeline"))
    table, measuring = plain.model_dump(exclude_none=True), plain.measuring()
    for section, keys in wanted.items():
        of_the_rig = {k: v for k, v in table.get(section, {}).items() if k not in measuring.get(section, ())}
        table[section] = of_the_rig | {key: value for key, value in keys.items() if key != "taught"}
    table |= {
        "format_version": 3 if one.taught else 2,
        "name": name,
        "description": f"As {one.model.name} was calibrated",
        "taught": one.taught and one.taught.taught,
    }
    return validated(table, Recipe, Path(f"{one.stem}.toml"))
