"""Which definition of D a recipe measures, and which the rows of a table hold."""

import re
from collections.abc import Callable
from functools import cache
from typing import get_args

from relief.inputs.records import HeldDefinition
from relief.io.tables import Row, Table
from relief.library import DEFAULT_RECIPE, load_recipe
from relief.micrograph.records import Definition
from relief.recipe import Recipe

COLUMN = "D_definition"
_SHIPPED = {"footprint": DEFAULT_RECIPE, "dark_area": "dark-area"}
# Only the program fills these: the first in its tables of inspections, the second in that of images.
_OUR_COLUMNS = ("life_of", "excluded_fraction")
_shipped = cache(load_recipe)


def definition_of(recipe: Recipe) -> Definition:
    """Every method but the footprint is a threshold."""
    return "footprint" if recipe.threshold.method == "footprint" else "dark_area"


def measuring_by(recipe: Recipe, definition: Definition) -> Recipe:
    """The recipe itself if it gives this definition; else with the method of the shipped one that does."""
    if definition_of(recipe) == definition:
        return recipe
    shipped = _shipped(_SHIPPED[definition])
    return recipe.model_copy(
        update={key: getattr(shipped, key) for key in ("name", "description", "threshold")}
    )


def definition_reader(table: Table) -> Callable[[Row], HeldDefinition | None]:
    """A function that tells what a row of this table holds, or None if that is not known."""
    # Results of format 1 lack the column, or have it empty where they were pasted under newer ones.
    may_be_format_1 = not table.has(COLUMN) or any(row.optional_text(COLUMN) for row in table.rows)

    def read(row: Row) -> HeldDefinition | None:
        if typed := row.optional_text(COLUMN):
            for definition in get_args(HeldDefinition):
                if definition == re.sub(r"[\s-]+", "_", typed.lower()):
                    return definition
            raise row.error(f"'{typed}' is no {COLUMN}. Give footprint or dark_area, or leave it empty.")
        is_ours = row.optional_text("D") and any(map(row.optional_text, _OUR_COLUMNS))
        return "dark_area" if may_be_format_1 and is_ours else None

    return read
