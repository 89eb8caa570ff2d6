"""Reads a study's own settings and facts from `relief-study.toml` in its folder."""

import hashlib
import os
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, create_model

from relief.batch.settings import REMEMBERED, PathLike, Setting
from relief.batch.study.transaction import settle
from relief.edits import LARGEST, SMALLEST
from relief.errors import InputError, ReliefError, SettingsError
from relief.inputs.dates import DateLike
from relief.inputs.sensors.study_file import (
    STUDY_FILE,
    Day,
    FileFacts,
    Name,
    SensorFacts,
    StructureFacts,
    StudyFacts,
    with_slashes,
)
from relief.io.text import read_bytes
from relief.library import is_shipped, load_model, load_recipe, parse_settings, settings_text, validated

# These may name something that is shipped, in place of a file.
_LOADERS: dict[str, Callable[[str], object]] = {"model": load_model, "pipeline": load_recipe}
# Comments and the other kinds of string are matched only to be passed over.
_STRINGS = re.compile(
    r"""\#.*|"{3}[\s\S]*?"{3}|'{3}[\s\S]*?'{3}|'[^'\n]*'"""
    r"""|(?P<prose>\b(?:note|part|lab|operator)\s*=\s*)?(?P<quoted>"(?:[^"\\\n]|\\.)*")"""
)
_ESCAPES_IN_PATHS = re.compile(r'\\(?:[\\"]|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})')
_ESCAPES_IN_PROSE = re.compile(rf"{_ESCAPES_IN_PATHS.pattern}|\\[bfnrt]")


@dataclass(frozen=True)
class StudyFile:
    """A study file as it was read. `settings` are by their Python names; paths are as they were typed."""

    folder: Path
    settings: Mapping[str, Any] = field(default_factory=dict)
    sensors: Mapping[str, SensorFacts] = field(default_factory=dict)
    files: Mapping[str, FileFacts] = field(default_factory=dict)
    sha256: str | None = None  # None if the study has no such file
    lab: str = ""
    operator: str = ""
    loading: str | None = None
    structures: Mapping[str, StructureFacts] = field(default_factory=dict, kw_only=True)
    data: bytes | None = field(default=None, repr=False, kw_only=True)  # the file's content

    @property
    def path(self) -> Path:
        return self.folder / STUDY_FILE

    def is_current(self) -> bool:
        """By content, since two saves can share a size and a time."""
        return _hash(read_study_bytes(self.folder)) == self.sha256

    def usable_settings(self, without: Collection[str] = ()) -> dict[str, Any]:
        """The settings as a run takes them. Raises SettingsError if one names a file that will not do."""
        return {
            name: self._usable(name, name, value) if REMEMBERED[name].is_path else value
            for name, value in self.settings.items()
            if name not in without
        }

    def sensor_models(self) -> dict[str, str]:
        """The model of each sensor that has its own, as `load_model` takes it."""
        named = {facts.model: sensor for sensor, facts in self.sensors.items() if facts.model}
        usable = {name: self._usable(f"sensors.{one}.model", "model", name) for name, one in named.items()}
        return {sensor: usable[facts.model] for sensor, facts in self.sensors.items() if facts.model}

    def _usable(self, key: str, name: str, typed: str) -> str:
        value = as_given(self.folder, name, typed)
        try:
            if name in _LOADERS:
                _LOADERS[name](value)
            elif name != "out" and not os.path.isfile(value):  # noqa: PTH113 - never raises
                raise InputError(f"there is no file {value}. Give its path from the study's folder.")
        except ReliefError as error:
            raise SettingsError(f"{self.path}: {key}: {error}") from error
        return value


def load_study_file(folder: Path) -> StudyFile:
    """A damaged file stops the run: going on without it would change the results in silence."""
    data = read_study_bytes(folder)
    return StudyFile(folder) if data is None else parse_study_file(folder, data)


def read_study_bytes(folder: Path) -> bytes | None:
    """The file's content, or None if the study has none."""
    settle(folder)
    return read_if_there(folder / STUDY_FILE)


def read_if_there(path: Path) -> bytes | None:
    return read_bytes(path) if os.path.lexists(path) else None


def parse_study_file(folder: Path, data: bytes) -> StudyFile:
    """Check the keys and values. The files that they name are not opened."""
    path = folder / STUDY_FILE
    if not (text := study_text(path, data)).strip():
        raise SettingsError(f"{path}: is empty. Save it again, or delete it to do without its settings.")
    table = parse_settings(text, path)
    found = validated(table, _schema(), path)
    _refuse_extremes(table, f"{path}: ")
    settings = {name: value for name in REMEMBERED if (value := getattr(found, name)) is not None}
    # A table without keys says nothing, so its sensor or file need not exist.
    sensors = {name: facts for name, facts in found.sensors.items() if facts.model_fields_set}
    files = {with_slashes(file): facts for file, facts in found.files.items() if facts.model_fields_set}
    structures = {name: facts for name, facts in found.structures.items() if facts.model_fields_set}
    words = (found.lab, found.operator, found.loading)
    return StudyFile(folder, settings, sensors, files, _hash(data), *words, structures=structures, data=data)


def _refuse_extremes(value: Any, where: str) -> None:
    if isinstance(value, dict | list):
        for name, one in value.items() if isinstance(value, dict) else enumerate(value, 1):
            _refuse_extremes(one, f"{where}{name}.")
    elif isinstance(value, int | float) and value and not SMALLEST <= abs(value) <= LARGEST:
        size = "large" if abs(value) > 1 else "small"
        raise SettingsError(f"{where[:-1]}: {value:g} is too {size}. Correct it.")


def study_text(path: Path, data: bytes) -> str:
    """The file as TOML. A Windows path pasted between double quotes keeps its backslashes."""

    def mended(match: re.Match[str]) -> str:
        escapes = _ESCAPES_IN_PROSE if match["prose"] else _ESCAPES_IN_PATHS
        is_pasted = "\\" in escapes.sub("", match["quoted"] or "")
        return match[0].replace("\\", "\\\\") if is_pasted else match[0]

    return _STRINGS.sub(mended, settings_text(data, path))


def comments_in(text: str) -> list[str]:
    """Each comment of a TOML text, with its #."""
    return [match[0] for match in _STRINGS.finditer(text) if match[0].startswith("#")]


def as_given(folder: Path, name: str, typed: str) -> str:
    """A path of the study file as an option would give it."""
    return typed if name in _LOADERS and is_shipped(typed) else str(folder / with_slashes(typed))


def as_stored(folder: Path, name: str, given: PathLike) -> str:
    """An option's path as the study file holds it: from the folder, so that the folder can move."""
    if name in _LOADERS and is_shipped(os.fspath(given)):
        return os.fspath(given)
    path = Path(given).parent.resolve() / Path(given).name
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _hash(data: bytes | None) -> str | None:
    return None if data is None else hashlib.sha256(data).hexdigest()


@cache
def _schema() -> type[StudyFacts]:
    keys: dict[str, Any] = {
        name: (Annotated[_type_of(setting), AfterValidator(partial(_checked, setting))] | None, None)
        for name, setting in REMEMBERED.items()
    }
    return create_model("Study", __base__=StudyFacts, **keys)


def _type_of(setting: Setting) -> Any:
    return Name if setting.is_path else Day if setting.type is DateLike else setting.type


def _checked(setting: Setting, value: Any) -> Any:
    try:
        setting.accept(value)
    except ReliefError as error:
        raise ValueError(str(error)) from error
    return value
