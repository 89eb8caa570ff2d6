"""Options that several commands share."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, get_args

import click

from relief.batch.find.discover import DEFAULT_OUTPUT
from relief.batch.settings import SETTINGS, PathLike, Positive, Setting
from relief.recipe import LengthUnit

PATH = click.Path(path_type=Path)
Command = Callable[..., None]
# How click reads each type of setting. Any other is passed on as text.
_READERS: dict[Any, dict[str, Any]] = {
    PathLike: {"type": PATH},
    LengthUnit: {"type": click.Choice(get_args(LengthUnit))},
    Positive: {"type": click.FloatRange(0, math.inf, min_open=True, max_open=True)},
    float: {"type": float},
    int: {"type": click.IntRange(min=1)},
    # A flag that was left out is not given, and so cannot switch off what a recipe asks for.
    bool: {"is_flag": True, "callback": lambda _context, _option, is_set: is_set or None},
}


def setting_options(settings: Mapping[str, Setting]) -> Callable[[Command], Command]:
    """Add an option for each setting. The command gets None for those that were not given."""

    def add(command: Command) -> Command:
        for name, setting in reversed(list(settings.items())):
            option, _, metavar = setting.usage.partition(" ")
            reader = _READERS.get(setting.type, {})
            click.option(option, name, metavar=metavar or None, help=setting.described(), **reader)(command)
        return command

    return add


def study_options(command: Command) -> Command:
    """Add FOLDER, --out and every setting."""
    out = click.option(
        "--out", type=PATH, metavar="DIR", help=f"Results.  [default: FOLDER/{DEFAULT_OUTPUT}]"
    )
    return click.argument("folder", type=PATH)(out(setting_options(SETTINGS)(command)))
