"""`relief life`: residual life from a table of readings."""

from pathlib import Path
from typing import Any

import click

from relief.api.life import estimate_life
from relief.batch.settings import LIFE_SETTINGS
from relief.cli._columns import columns_said
from relief.cli._console import show_study, show_where
from relief.cli._options import PATH, setting_options


@click.command()
@click.argument("readings", type=PATH)
@click.option("--out", type=PATH, metavar="DIR", help="The folder for the tables and the report.")
@setting_options(LIFE_SETTINGS)
def command(readings: Path, out: Path | None, **given: Any) -> None:
    """Estimate residual life from READINGS, a table of sensor, cycles and the model's features, such as D."""
    with columns_said(of_study=True):
        study = estimate_life(readings, out, **given)
    show_study(study)
    if out:
        show_where(study, out)
    else:
        click.echo("Add --out DIR to save tables and a report.")
