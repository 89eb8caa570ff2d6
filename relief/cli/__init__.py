"""The `relief` command. A subcommand is the `command` of the module with its name."""

import atexit
import gc
import io
import os
import sys
from typing import Any

import click

from relief._version import __version__
from relief.cli._lazy import LazyGroup
from relief.errors import ReliefError

COMMANDS = {
    "analyze": "Measure a folder of images and estimate each sensor's residual life.",
    "watch": "Analyse a folder, and then each image as it is saved.",
    "review": "Work on a study in a browser: add images, check them, and hand over the results.",
    "shortcut": "Put a shortcut to the review page on the desktop.",
    "check": "Test this installation on built-in pictures with known answers.",
    "life": "Estimate residual life from a table of readings.",
    "validate": "Check the measurement of D against your own masks.",
    "teach": "Teach a recipe what relief looks like, from your own masks.",
    "score": "Judge a life model by your own specimens that cracked.",
    "calibrate": "Fit a life model to your own fatigue tests.",
    "models": "List and explain the life models.",
    "reconstruct": "Turn a stack of interferograms into a height map.",
    "simulate": "Make a synthetic study with known true values.",
    "stats": "Supporting fatigue statistics: life fits, S-N curves, rivet rows and more.",
}
EXIT_SOME_FAILED = 1
EXIT_NOTHING_DONE = 2
EXIT_INTERRUPTED = 130


class _Program(LazyGroup):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ReliefError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(EXIT_NOTHING_DONE)
        except KeyboardInterrupt:
            click.echo("Stopped.", err=True)
            ctx.exit(EXIT_INTERRUPTED)


@click.group(
    cls=_Program,
    package=__name__,
    summaries=COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="relief")
def cli() -> None:
    """Residual fatigue life from the deformation relief on clad aluminium."""


def main() -> None:
    """Run the command line."""
    # A legacy Windows code page lacks some letters; a `?` is better than a crash.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Each worker has one core. Set before NumPy loads, and inherited by spawned workers.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    atexit.register(gc.freeze)  # spares a last search for garbage, which is a tenth of a short run
    # On Windows click would read a folder named "study[1]" as a pattern, and open "study1".
    cli(prog_name="relief", windows_expand_args=False)
