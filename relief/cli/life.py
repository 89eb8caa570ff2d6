"""`relief life`: residual life from a table of readings."""

from pathlib import Path
from typing import Any

import click

from relief.api import estimate_life
from relief.batch.find.discover import REPORT
from relief.batch.options import choose_recipe
from relief.cli._console import show_study
from relief.cli._options import PATH, RECIPE_OVERRIDES, life_options


@click.command()
@click.argument("readings", type=PATH)
@click.option("--out", type=PATH, metavar="DIR", help="Write tables and a report here.")
@life_options
def command(readings: Path, out: Path | None, pipeline: str | None, **rest: Any) -> None:
    """Estimate residual life from READINGS, a table of sensor, cycles and the model's features, such as D."""
    recipe = choose_recipe(pipeline, **{key: rest.pop(key) for key in RECIPE_OVERRIDES})
    show_study(estimate_life(readings, out, pipeline=recipe, **rest))
    click.echo(f"See {out / REPORT}" if out else "Add --out DIR to save tables and a report.")
