"""Stores the options of a run in the study file."""

from pathlib import Path
from typing import Any

from relief.batch.options import Options
from relief.batch.settings import REMEMBERED
from relief.batch.study.study_file import as_stored
from relief.errors import InputError
from relief.inputs.dates import DateLike, as_date
from relief.inputs.sensors.study_file import STUDY_FILE
from relief.life.models.model import LifeModel
from relief.recipe import Recipe


def to_remember(options: Options) -> dict[str, Any]:
    """The options that were given, as the study file holds them."""
    given = {**options.given, **({"out": options.out} if options.out_given else {})}
    return {name: _storable(options.folder, name, given[name]) for name in REMEMBERED if name in given}


def store_options(options: Options) -> None:
    """Call it only once the options have been checked."""
    # Imported here, since most runs write no study file.
    from relief.batch.study.study_changes import change_study_file

    change_study_file(options.folder, {(name,): value for name, value in to_remember(options).items()})


def _storable(folder: Path, name: str, value: Any) -> Any:
    setting = REMEMBERED[name]
    if isinstance(value, LifeModel | Recipe):
        raise InputError(f"{name}: {STUDY_FILE} cannot hold a loaded object. Give its name or its file.")
    if setting.is_path:
        return as_stored(folder, name, value)
    if setting.type is DateLike:
        return as_date(value).isoformat()
    # A caller's number may be NumPy's.
    return value if isinstance(value, str) else bool(value) if setting.type is bool else float(value)
