"""Which definition of D a recipe measures."""

from functools import cache

from relief.library import DEFAULT_RECIPE, load_recipe
from relief.micrograph.records import Definition
from relief.recipe import Recipe

_SHIPPED = {"footprint": DEFAULT_RECIPE, "dark_area": "dark-area"}
_shipped = cache(load_recipe)


def definition_of(recipe: Recipe) -> Definition:
    """Every method but the footprint is a threshold."""
    return "footprint" if recipe.threshold.method == "footprint" else "dark_area"


def shipped_recipe_for(definition: Definition) -> str:
    """The name of the shipped recipe that measures this definition."""
    return _SHIPPED[definition]


def measuring_by(recipe: Recipe, definition: Definition) -> Recipe:
    """The recipe itself if it gives this definition; else with the method of the shipped one that does."""
    if definition_of(recipe) == definition:
        return recipe
    shipped = _shipped(_SHIPPED[definition])
    keys = ("name", "description", "threshold", *(("format_version", "taught") if recipe.taught else ()))
    return recipe.model_copy(update={key: getattr(shipped, key) for key in keys})
