"""Find and read life models and recipes: the shipped ones by name, a user's own by path."""

import difflib
import os
import re
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import AliasChoices, BaseModel, ValidationError

from relief.errors import InputError, ReliefError, SettingsError
from relief.io.text import decode_text
from relief.life.models.model import LifeModel
from relief.recipe import Recipe

DEFAULT_MODEL = "tension-regular"
DEFAULT_RECIPE = "default"
# Settings are a few kilobytes; anything this large is some other file, given by mistake.
MAX_BYTES = 16_000_000
MAX_INTEGER = 2**63  # TOML's own limit, which Python's reader does not keep
# No fit gives a number beyond these, and the equations would overflow on it.
MODEL_NUMBERS = (1e-50, 1e50)

Settings = TypeVar("Settings", bound=BaseModel)


def load_model(name_or_path: str | os.PathLike[str]) -> LifeModel:
    """Read a life model.

    Parameters
    ----------
    name_or_path : str or path
        A published model's name, as `relief models` lists them, or a TOML model file.

    Returns
    -------
    LifeModel
        A changed copy of a published model has "-edited" added to its name.

    Raises
    ------
    SettingsError
        If there is no such model, or the file is unreadable, invalid or of a newer format.
    """
    path = _find(name_or_path, "calibration", "life model")
    model = _load(path, LifeModel)
    for key, number in _numbers(model.model_dump(include={"curve", "ranges"})):
        if number and not MODEL_NUMBERS[0] <= abs(number) <= MODEL_NUMBERS[1]:
            raise SettingsError(f"{path}: {key}: {number:g} is too large or too small to use. Correct it.")
    # Results name their model, so a changed copy must not pass for the published one.
    original = _shipped("calibration").get(model.name, path)
    if original != path and _equation(_load(original, LifeModel)) != _equation(model):
        return model.model_copy(update={"name": f"{model.name}-edited"})
    return model


def _equation(model: LifeModel) -> dict[str, Any]:
    # A published model's field size has been corrected, and a copy made before that is no edit.
    return model.model_dump(exclude={"field_size_um"})


def load_recipe(name_or_path: str | os.PathLike[str]) -> Recipe:
    """Read a recipe.

    Parameters
    ----------
    name_or_path : str or path
        A shipped recipe's name, such as "default", or a TOML recipe file.

    Returns
    -------
    Recipe
        The flat field and the mask that it names are taken to be relative to the recipe's file.

    Raises
    ------
    SettingsError
        If there is no such recipe, or the file is unreadable, invalid or of a newer format.
    """
    path = _find(name_or_path, "pipelines", "recipe")
    recipe = _load(path, Recipe)

    def beside(name: str | None) -> str | None:
        return str(path.parent / name.replace("\\", "/")) if name else None

    recipe = recipe.with_settings("lighting", flat_field=beside(recipe.lighting.flat_field))
    return recipe.with_settings("exclude", mask=beside(recipe.exclude.mask))


@cache
def published_models() -> tuple[LifeModel, ...]:
    """Every shipped life model: the default first, then by loading, simplest first."""
    models = [_load(path, LifeModel) for path in _shipped("calibration").values()]
    return tuple(
        sorted(models, key=lambda m: (m.name != DEFAULT_MODEL, m.loading == "bending", len(m.features)))
    )


def is_shipped(name: str) -> bool:
    """Whether this is the name of a shipped model or recipe, and so not a path."""
    return name in _shipped("calibration") or name in _shipped("pipelines")


def _shipped(folder: str) -> dict[str, Path]:
    package = Path(__file__).resolve().parent
    root = package / "_data" if (package / "_data").is_dir() else package.parent
    return dict(sorted((path.stem, path) for path in (root / folder).glob("*.toml")))


def _find(name_or_path: str | os.PathLike[str], folder: str, kind: str) -> Path:
    text, shipped = os.fspath(name_or_path), _shipped(folder)
    if text in shipped:
        return shipped[text]
    # Unlike Path.is_file, this does not raise on a name that the system rejects.
    if os.path.isfile(text):  # noqa: PTH113
        return Path(text)
    raise SettingsError(
        f'"{text}" is neither a shipped {kind} nor a file.{suggest(Path(text).stem, shipped)} '
        f"Give the path of a TOML file, or one of: {', '.join(shipped)}."
    )


def suggest(word: str, known: Iterable[str]) -> str:
    """A question that offers the nearest known name, if any is near."""
    names = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower(), names, n=1)
    return f' Did you mean "{names[near[0]]}"?' if near else ""


def _load(path: Path, schema: type[Settings]) -> Settings:
    table = {"name": path.stem, **_read(path, schema)}
    if schema is Recipe:
        table.setdefault("format_version", 1)  # the key was optional in format 1
    return validated(table, schema, path)


def validated(table: dict[str, Any], schema: type[Settings], path: Path) -> Settings:
    """The settings of a file, or a SettingsError that explains each wrong key."""
    version = table.get("format_version")
    newest = max(get_args(schema.model_fields["format_version"].annotation))
    if isinstance(version, int) and version > newest:
        raise SettingsError(
            f"{path}: format_version {version} was written for a newer version of relief; this one "
            f"reads formats up to {newest}. Update relief to use this file."
        )
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        problems = "\n".join(f"  {_explain(problem, schema)}" for problem in error.errors())
        raise SettingsError(f"{path}: correct these settings:\n{problems}") from error


def _read(path: Path, schema: type[BaseModel]) -> dict[str, Any]:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise SettingsError(f"{path}: too large to be a settings file. Give a TOML file.")
        text = settings_text(path.read_bytes(), path)
    except OSError as error:
        raise SettingsError(f"{path}: cannot be read ({error.strerror}). Check its permissions.") from error
    # Every key has a default, so a failed save would otherwise pass for the default recipe.
    if schema is Recipe and not text.strip():
        raise SettingsError(f"{path}: is empty. Save the recipe again.")
    return parse_settings(text, path)


def settings_text(data: bytes, path: Path) -> str:
    """The text of a file in any encoding that Notepad saves, with plain line ends."""
    try:
        return re.sub(r"\r*\n|\r", "\n", decode_text(data, str(path)))
    except InputError as error:
        raise SettingsError(str(error)) from error


def parse_settings(text: str, path: Path) -> dict[str, Any]:
    """The tables of a TOML text, or a SettingsError that names the line."""
    try:
        table = _parse(text)
        for key, number in _numbers(table):
            if isinstance(number, int) and abs(number) > MAX_INTEGER:
                raise SettingsError(f"{path}: {key}: has too many digits. Correct it.")
        return table
    except (ValueError, RecursionError) as error:
        raise SettingsError(
            f"{path}: not valid TOML: {error}. Write numbers with a decimal point, text in quotes, "
            "and text with backslashes in single quotes."
        ) from error


def with_plain_spaces(text: str) -> str:
    """Text pasted from a document brings spaces that look ordinary, but are not so to TOML."""
    return re.sub("[\u00a0\u202f]", " ", text).replace("\u200b", "")


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(with_plain_spaces(text))


def _numbers(node: object, key: str = "") -> Iterator[tuple[str, float]]:
    """Every number in nested tables and lists, with its dotted key."""
    if isinstance(node, dict):
        for name, child in node.items():
            yield from _numbers(child, f"{key}.{name}" if key else name)
    elif isinstance(node, list | tuple):
        for child in node:
            yield from _numbers(child, key)
    elif isinstance(node, int | float):
        yield key, node


def _explain(problem: Any, schema: type[BaseModel]) -> str:
    keys, siblings = _locate(problem["loc"], schema)
    key, kind = ".".join(keys), problem["type"]
    if kind == "extra_forbidden":
        hint = suggest(keys[-1], siblings) or f" The keys here are: {', '.join(siblings)}."
        return f"{key}: unknown key.{hint}"
    if kind == "missing":
        return f"{key}: missing."
    if kind == "union_tag_not_found":
        return f"{key}.form: missing."
    if kind == "union_tag_invalid":
        return (
            f"{key}.form: should be one of {problem['ctx']['expected_tags']}, not {problem['ctx']['tag']!r}."
        )
    if kind in {"model_type", "model_attributes_type", "dict_type"}:
        return f"{key}: should be a table, written [{key}]."
    given = "" if isinstance(problem["input"], dict) else f" (found {problem['input']!r})"
    if kind == "value_error" and isinstance(ours := problem["ctx"]["error"].__cause__, ReliefError):
        return f"{key}: {ours}"
    cause = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return f"{key}: {cause}{given}." if key else f"{cause}."


def _locate(location: tuple[str | int, ...], schema: type[BaseModel]) -> tuple[list[str], list[str]]:
    """The keys down to a problem as the file spells them, and the keys allowed beside the last."""
    keys: list[str] = []
    siblings: list[str] = []
    tables, is_name = [schema], False
    for part in map(str, location):
        if is_name:  # one that the user chose, such as a sensor's
            keys.append(part)
            is_name = False
            continue
        if len(tables) > 1:
            # In a union, pydantic adds the chosen form to the location. It is not a key of the file.
            tables = [table for table in tables if part in get_args(table.model_fields["form"].annotation)]
            continue
        keys.append(part)
        fields = tables[0].model_fields if tables else {}
        aliases = (field.validation_alias for field in fields.values())
        others = (str(name) for alias in aliases if isinstance(alias, AliasChoices) for name in alias.choices)
        siblings = list(dict.fromkeys([*fields, *others]))
        annotation = fields[part].annotation if part in fields else None
        options, is_name = get_args(annotation) or (annotation,), get_origin(annotation) is dict
        tables = [option for option in options if hasattr(option, "model_fields")]
    return keys, siblings
