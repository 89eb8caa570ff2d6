"""Keeps the results of validations, so that a test record can cite those of its recipe."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from pydantic import TypeAdapter

from relief._version import __version__
from relief.agreement import Validation, ValidationRecord
from relief.batch.find.discover import DEFAULT_OUTPUT, VALIDATIONS
from relief.batch.measure.jobs import LoadedRecipe, networks
from relief.batch.options import Options
from relief.errors import ReliefError, SettingsError
from relief.io.atomic import write_together
from relief.io.text import decode_text, read_bytes

FORMAT_VERSION = 1
_RECORDS = TypeAdapter(list[ValidationRecord])


def recipe_key(loaded: LoadedRecipe) -> str:
    """Equal for two recipes that find the same relief in a micrograph, whatever their names."""
    recipe = loaded.recipe
    parts = {
        **{name: table for name, table in recipe.measuring().items() if name != "surface"},
        "dark_field": recipe.image.dark_field,
        "flat_field": loaded.flat_field and loaded.flat_field.sha256,
        "networks": networks() if recipe.threshold.method == "footprint" else (),
    }
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def record_validation(folder: Path, found: Validation) -> Path:
    """Add a validation to those kept in a folder: a study's, its results' or a recipe's. Returns the file."""
    figures = (
        "images",
        "is_taught",
        "mean_error",
        "worst_error",
        "bias",
        "overlap",
        "coverage",
        "from_corrections",
    )
    at = datetime.now().astimezone().isoformat(timespec="seconds")
    new = ValidationRecord(
        found.key, found.recipe.name, at, __version__, *(getattr(found, f) for f in figures)
    )
    kept = [old for old in load_validations(folder) if asdict(old) | {"at": at} != asdict(new)]
    table = {"format_version": FORMAT_VERSION, "validations": [asdict(one) for one in (*kept, new)]}
    text = json.dumps(table, ensure_ascii=False, indent=1) + "\n"
    write_together({folder / VALIDATIONS: text.encode("utf-8", "replace")})
    return folder / VALIDATIONS


def load_validations(folder: Path) -> list[ValidationRecord]:
    """Those kept in a folder, oldest first. Raises SettingsError if their file cannot be used."""
    path = folder / VALIDATIONS
    if not path.is_file():
        return []
    try:
        table = json.loads(decode_text(read_bytes(path), str(path)))
        if table["format_version"] > FORMAT_VERSION:
            raise SettingsError(f"{path}: was written by a newer version of relief. Update it.")
        records = _RECORDS.validate_python(table["validations"])
        return sorted(records, key=_moment)
    except (ValueError, LookupError, TypeError, RecursionError, OverflowError) as error:
        raise SettingsError(f"{path}: this file is damaged. Move it away, and validate again.") from error


def recipe_folder(options: Options) -> Path | None:
    """Where the run's recipe lies, if it is a file of the user's."""
    pipeline = options.settings.get("pipeline")
    is_file = isinstance(pipeline, str | Path) and Path(pipeline).is_file()
    return Path(str(pipeline)).parent if is_file else None


def validations_of(loaded: LoadedRecipe, options: Options) -> tuple[tuple[ValidationRecord, ...], list[str]]:
    """A recipe's validations that a study can see, oldest first, and a message for each unusable file."""
    folders: Iterable[Path | None] = (
        recipe_folder(options),
        options.folder,
        options.folder / DEFAULT_OUTPUT,
        options.out,
    )
    records, messages = [], []
    for folder in dict.fromkeys(folder.resolve() for folder in folders if folder):
        try:
            records += load_validations(folder)
        except (ReliefError, OSError) as error:
            messages.append(str(error))
    key = recipe_key(loaded) if records else ""
    return tuple(sorted(dict.fromkeys(one for one in records if one.key == key), key=_moment)), messages


def _moment(record: ValidationRecord) -> float:
    return datetime.fromisoformat(record.at).timestamp()
