"""What the commands of all methods share: their options, and their care of files."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import Any, get_args

import click

from relief.cli._columns import columns_said
from relief.cli.stats._output import Output, show
from relief.errors import DataError, InputError
from relief.inputs.columns import LIFE
from relief.inputs.statistics.lives import LifeColumns
from relief.stats.checks import Bounds

PATH = click.Path(path_type=Path)
Run = Callable[..., Output]
Option = Callable[[Run], Run]


def method(run: Run) -> click.Command:
    """Make the command of a method, with --json and --plot. `run` takes `plot`, and returns what to show."""

    @wraps(run)
    def shown(as_json: bool, **given: Any) -> None:
        with columns_said(stderr=as_json) as notes:
            output = run(**given)
        show(output, as_json, notes)

    command = click.command(context_settings={"show_default": True})(shown)
    click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the table.")(command)
    click.option("--plot", type=PATH, metavar="FILE", help="Draw to a PNG, SVG or PDF file.")(command)
    return command


def file_argument(required: bool = True) -> Option:
    return click.argument("file", type=PATH, required=required)


def file_option(flag: str, text: str) -> Option:
    return click.option(flag, type=PATH, metavar="FILE", help=text)


def choice_option(flag: str, literal: Any, default: str, text: str | None = None) -> Option:
    """An option that takes one of the words of a `Literal`."""
    return click.option(flag, type=click.Choice(get_args(literal)), default=default, help=text)


def bounds_options(run: Run) -> Run:
    """Add --confidence and --bounds."""
    text = "Likelihood ratio, or the narrower Wald bounds that many programs print."
    run = choice_option("--bounds", Bounds, "likelihood", text)(run)
    return click.option("--confidence", default=0.9, help="Of the bounds, two-sided.")(run)


def life_columns(run: Run) -> Run:
    """Add the options that name the columns of lives. `run` takes them as one argument, `columns`."""

    @click.option("--life-column", metavar="NAME", help=f"[default: life, or {LIFE}]")
    @click.option("--failed-column", metavar="NAME", help="1 failed, 0 ran out.  [default: failed]")
    @click.option("--runout-column", metavar="NAME", help="1 for a run-out, 0 or empty for a failure.")
    @click.option("--all-failed", is_flag=True, help="No column marks run-outs, whatever it looks like.")
    @wraps(run)
    def gathered(**given: Any) -> Output:
        columns = LifeColumns(*map(given.pop, LifeColumns._fields))
        return run(columns=columns, **given)

    return gathered


@contextmanager
def naming(file: Path | None) -> Iterator[None]:
    """Put the file's name before a method's complaint about its data."""
    try:
        yield
    except DataError as error:
        if file is None:
            raise
        raise DataError(f"{file}: {error}") from error


def refuse_overwrite(source: Path | None, *targets: Path | None) -> None:
    """Keep a result from replacing the file that it was computed from."""
    for target in targets:
        with suppress(OSError, ValueError):  # a target that does not exist yet replaces nothing
            if source and target and target.samefile(source):
                raise InputError(f"{target}: is the input file. Choose another name for the result.")
