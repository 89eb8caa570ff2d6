"""Options that several commands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click

from relief.batch.find.discover import DEFAULT_OUTPUT
from relief.batch.options import Options, choose_life_settings, choose_recipe
from relief.library import DEFAULT_MODEL
from relief.recipe import LengthUnit

PATH = click.Path(path_type=Path)
UNIT = click.Choice(get_args(LengthUnit))
POSITIVE = click.FloatRange(0, math.inf, min_open=True, max_open=True)
RECIPE_OVERRIDES = ("watch_at", "limit_at", "risk", "horizon_cycles", "decimal_comma")
Command = Callable[..., None]


def _stack(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


life_options = _stack(
    click.option("--model", metavar="NAME|FILE", help=f"Life model.  [default: {DEFAULT_MODEL}]"),
    click.option(
        "--pipeline",
        metavar="NAME|FILE",
        help="Recipe.  [default: default, or dark-area for a model made with it]",
    ),
    click.option("--confidence", default=0.9, show_default=True, help="Of the life interval."),
    click.option(
        "--stress", "stress_mpa", type=float, metavar="MPA", help="Stress, where no table gives it."
    ),
    click.option("--stress-ratio", type=float, metavar="R", help="Stress ratio, where no table gives it."),
    click.option("--watch-at", type=float, metavar="SHARE", help='Life used for "watch".  [default: 0.5]'),
    click.option(
        "--limit-at", type=float, metavar="SHARE", help='Life used for "near the limit".  [default: 0.8]'
    ),
    click.option(
        "--risk", type=float, metavar="SHARE", help="Of a crack by the next inspection.  [default: 0.05]"
    ),
    click.option(
        "--horizon",
        "horizon_cycles",
        type=float,
        metavar="CYCLES",
        help="Give the chance of a crack within this many more.",
    ),
    click.option("--witness-pairs", type=PATH, metavar="FILE", help="Table of sensor_life, structure_life."),
    click.option("--decimal-comma", is_flag=True, help="Write tables with semicolons and decimal commas."),
)

study_options = _stack(
    click.argument("folder", type=PATH),
    click.option("--out", type=PATH, metavar="DIR", help=f"Results.  [default: FOLDER/{DEFAULT_OUTPUT}]"),
    click.option("--manifest", type=PATH, metavar="FILE", help="Table of file, sensor and cycles."),
    click.option("--pixel-size", "pixel_size_um", type=float, metavar="UM", help="Of micrographs, in µm."),
    click.option("--dark-field", is_flag=True, help="The relief is bright on dark metal."),
    click.option("--flat-field", metavar="FILE", help="Image of a blank surface, to divide by."),
    click.option("--exclude-mask", metavar="FILE", help="Image that is white where not to inspect."),
    click.option("--height-unit", type=UNIT, help="Of heights, in height maps that state none."),
    click.option(
        "--height-step", type=POSITIVE, metavar="UM", help="Point spacing, in maps that state none."
    ),
    click.option("--xy-unit", type=UNIT, help="Of x and y in XYZ files.  [default: the height unit]"),
    click.option(
        "--cladding", type=POSITIVE, metavar="UM", help="Cladding thickness, for the cladding damage."
    ),
    life_options,
    click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Workers.  [default: every core]"),
    click.option("--force", is_flag=True, help="Measure every file again."),
)


def read_options(given: dict[str, Any]) -> Options:
    """Check the values of `study_options`."""
    overrides = {key: given[key] for key in ("pixel_size_um", *RECIPE_OVERRIDES)}
    recipe = (
        choose_recipe(given["pipeline"], **overrides)
        .with_settings("image", dark_field=given["dark_field"] or None)
        .with_settings("lighting", flat_field=given["flat_field"])
        .with_settings("exclude", mask=given["exclude_mask"])
        .with_settings("surface", height_unit=given["height_unit"], xy_unit=given["xy_unit"])
        .with_settings("surface", step_um=given["height_step"], cladding_um=given["cladding"])
    )
    life_settings = choose_life_settings(
        given["model"],
        given["confidence"],
        recipe.verdict,
        given["stress_mpa"],
        given["stress_ratio"],
        given["witness_pairs"],
    )
    out = given["out"] or given["folder"] / DEFAULT_OUTPUT
    chosen = {key: given[key] for key in ("manifest", "jobs", "force")}
    chosen |= {"model_given": bool(given["model"]), "recipe_given": given["pipeline"] is not None}
    return Options(given["folder"], out, recipe, life_settings, may_spawn=True, **chosen)
