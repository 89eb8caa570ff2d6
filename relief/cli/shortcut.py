"""`relief shortcut`: a desktop shortcut that opens the review page."""

import sys
from pathlib import Path

import click

from relief.cli._options import PATH
from relief.io.shortcuts import desktop, make_shortcut


@click.command()
@click.option("--to", type=PATH, metavar="DIR", help="The folder for the shortcut.  [default: the desktop]")
def command(to: Path | None) -> None:
    """Put a shortcut on the desktop that opens the review page, with a choice of studies."""
    # -P keeps a folder named relief, where the shortcut starts, from being taken for the program.
    program, arguments = Path(sys.executable), "-P -m relief review"
    launcher = program.parent.parent / "relief.cmd"
    if program.parent.name == "python" and launcher.is_file():
        program, arguments = launcher, ""  # the portable package's launcher keeps an error on the screen
    path = make_shortcut(to or desktop(), "relief", program, arguments)
    click.echo(f"Made {path}")
