"""`relief teach`: a lab's pictures and masks in, a recipe out."""

from pathlib import Path

import click
from rich import box
from rich.table import Table
from rich.text import Text

from relief.batch.masks.teaching import teach
from relief.cli._options import PATH
from relief.cli._screen import console


@click.command()
@click.argument("images", type=PATH)
@click.option(
    "--masks",
    type=PATH,
    required=True,
    metavar="FOLDER",
    help="Your masks. Each has the same name as its picture.",
)
@click.option("--out", type=PATH, required=True, metavar="RECIPE.toml", help="The recipe to write.")
@click.option(
    "--pipeline",
    default="default",
    metavar="NAME|FILE",
    help="The recipe to compare with. Its other settings are kept.",
)
@click.option("--white-relief", is_flag=True, help="In the masks, white is relief and black is metal.")
def command(images: Path, masks: Path, out: Path, pipeline: str, white_relief: bool) -> None:
    """Teach a recipe what relief looks like, from your own masks.

    IMAGES is a folder of pictures. In a mask, black is relief, white is metal, and grey is not judged,
    so a few strokes on grey will do. Include a picture of an unloaded sensor.
    """
    teaching = teach(images, masks, out, pipeline=pipeline, white_relief=white_relief)
    table = Table("Picture", box=box.SIMPLE_HEAD, pad_edge=False)
    for title in ("D of the mask", "D before", "D after, held out"):
        table.add_column(title, justify="right")
    for row in teaching.pictures:
        table.add_row(Text(row.name), *(f"{D:.3f}" for D in (row.D_mask, row.D_before, row.D_after)))
    screen = console()
    screen.print(table)
    click.echo(
        f"Mean error of D on held-out pictures: {teaching.error_before:.3f} before teaching, "
        f"{teaching.error_after:.3f} after."
    )
    for warning in teaching.warnings:
        screen.print(Text(f"Warning: {warning}"), style="yellow", soft_wrap=True)
    click.echo(f'Recipe: {out}\nTo use it, add --pipeline "{out}" to analyze, watch or review.')
