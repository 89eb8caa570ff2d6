"""Options that several commands share."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, get_args

import click

from relief.batch.options import Options
from relief.batch.remembering import to_remember
from relief.batch.settings import OUT, REMEMBERED, SETTINGS, PathLike, Positive, Setting
from relief.inputs.records import CountUnit
from relief.inputs.sensors.study_file import STUDY_FILE
from relief.recipe import LengthUnit

PATH = click.Path(path_type=Path)
Command = Callable[..., None]
# How click reads each type of setting. Any other is passed on as text.
_READERS: dict[Any, dict[str, Any]] = {
    PathLike: {"type": PATH},
    LengthUnit: {"type": click.Choice(get_args(LengthUnit))},
    CountUnit: {"type": click.Choice(get_args(CountUnit))},
    Positive: {"type": click.FloatRange(0, math.inf, min_open=True, max_open=True)},
    float: {"type": float},
    int: {"type": click.IntRange(min=1)},
    # A flag that was left out is not given, and so cannot switch off what a recipe or a study asks for.
    bool: {"is_flag": True, "default": None},
}


def setting_options(settings: Mapping[str, Setting]) -> Callable[[Command], Command]:
    """Add an option for each setting. The command gets None for those that were not given."""

    def add(command: Command) -> Command:
        for name, setting in reversed(list(settings.items())):
            option, _, metavar = setting.usage.partition(" ")
            if setting.type is bool and name in REMEMBERED:
                option += f"/--no-{option[2:]}"
            reader = _READERS.get(setting.type, {})
            click.option(option, name, metavar=metavar or None, help=setting.described(), **reader)(command)
        return command

    return add


def study_settings(command: Command) -> Command:
    """Add --out, every setting and --remember."""
    remember = click.option("--remember", is_flag=True, help=f"Keep these options in FOLDER/{STUDY_FILE}.")
    return setting_options({"out": OUT, **SETTINGS})(remember(command))


def study_options(command: Command) -> Command:
    """Add FOLDER and its settings."""
    return click.argument("folder", type=PATH)(study_settings(command))


def show_remembered(options: Options) -> None:
    """Say what --remember has stored."""
    click.echo(f"Remembered in {options.stored.path}: {', '.join(to_remember(options)) or 'no options'}.")
