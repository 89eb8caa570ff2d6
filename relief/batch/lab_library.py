"""Carries a lab's model from study to study: by its file, or through the lab's library."""

import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path, PureWindowsPath

import tomlkit

from relief.errors import InputError, OutputError, ReliefError
from relief.inputs.sensors.study_file import STUDY_FILE
from relief.io.atomic import write_text
from relief.io.text import read_bytes
from relief.library import is_shipped, load_model, load_recipe, settings_text, with_plain_spaces
from relief.life.models.model import LifeModel
from relief.recipe import Recipe

LONGEST_NAME = 60
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # no file's name on Windows


@dataclass(frozen=True)
class LabModel:
    """A model with the text of its file. `taught` is its recipe, if the model knows that only by digest."""

    stem: str
    text: str
    model: LifeModel
    taught: Recipe | None

    def text_as(self, stem: str) -> str:
        """Under another file name it gets that name too, so that results tell two models apart."""
        if stem == self.stem:
            return self.text
        document = tomlkit.parse(with_plain_spaces(self.text))
        document["name"] = stem
        return tomlkit.dumps(document)


def read_lab_model(path: Path, places: Iterable[Path] = ()) -> LabModel:
    """A taught recipe is looked for beside the model, and then in the folders `places`."""
    model, taught = load_model(path), None
    if digest := (model.recipe or {}).get("threshold", {}).get("taught"):
        recipes = (one for place in (path.parent, *places) for one in _recipes_in(place))
        taught = next((one for one in recipes if one.taught and one.taught.digest() == digest), None)
        if taught is None:
            raise InputError(
                f"{path.name} was calibrated with a taught recipe, which was not found. "
                "Choose the recipe's file together with the model's. It is in the model's study."
            )
    return LabModel(path.stem, settings_text(read_bytes(path), path), model, taught)


def read_picked(files: Sequence[tuple[str, bytes]], places: Iterable[Path]) -> LabModel:
    """The one model among the files that the user picked. The others may hold its recipe."""
    with tempfile.TemporaryDirectory() as folder:
        found, faults = [], []
        for name, data in files:
            path = Path(folder, f"{safe_stem(PureWindowsPath(name).stem)}.toml")
            path.write_bytes(data)
            try:
                load_model(path)
                found.append(path)
            except ReliefError as error:
                faults.append(str(error).replace(str(path), name))
        if len(found) == 1:
            return read_lab_model(found[0], places)
    if faults and not found:
        raise InputError(f"This is not a life model. {faults[0]}")
    raise InputError("Choose the file of one model, and with it the file of its taught recipe, if any.")


def _recipes_in(folder: Path) -> Iterator[Recipe]:
    with suppress(OSError):
        for path in sorted(folder.glob("*.toml")):
            with suppress(ReliefError):  # models lie there too
                yield load_recipe(path)


def safe_stem(typed: str) -> str:
    """A name that any system takes for a file, and that is none of ours."""
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "-", typed)[:LONGEST_NAME].strip(". ") or "lab"
    is_taken = _DEVICE.fullmatch(stem) or is_shipped(stem) or f"{stem}.toml".casefold() == STUDY_FILE
    return f"lab-{stem}" if is_taken else stem


def place_for(folder: Path, stem: str, text_as: Callable[[str], str]) -> tuple[str, str | None]:
    """A file name that is free, with the text to write; or one that holds that text already, with None."""
    for number in count(1):
        name = stem if number == 1 else f"{stem}-{number}"
        path, text = folder / f"{name}.toml", text_as(name)
        if not os.path.lexists(path):
            return path.name, text
        with suppress(ReliefError):
            if settings_text(read_bytes(path), path) == text:
                break
    return path.name, None


@dataclass(frozen=True)
class Library:
    """A folder of model files, and of the taught recipes that they need."""

    folder: Path

    @classmethod
    def of_user(cls, settings_folder: str | Path) -> "Library":
        return cls(Path(settings_folder, "models"))

    def models(self) -> dict[str, LifeModel]:
        """By file name."""
        found = {}
        for path in sorted(self.folder.glob("*.toml")):
            with suppress(ReliefError):  # recipes lie there too
                found[path.name] = load_model(path)
        return found

    def take(self, name: str, places: Iterable[Path] = ()) -> LabModel:
        if name not in self.models():
            raise InputError(f'"{name}" is not in the lab\'s library.')
        return read_lab_model(self.folder / name, places)

    def keep(self, one: LabModel, typed: str) -> str:
        """Save a copy, never over another file, and return its file name."""
        from relief.batch.masks.teaching import recipe_text  # SciPy would delay the page's start

        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"{self.folder}: cannot be made ({error.strerror}).") from error
        if one.taught and one.taught.taught:
            # Without the first study's flat field and mask, which belong to its rig.
            bare = Recipe(format_version=3, name=one.taught.name, taught=one.taught.taught)
            self._write(f"recipe-{one.taught.taught.digest()}", lambda _: recipe_text(bare))
        return self._write(safe_stem(typed or one.stem), one.text_as)

    def _write(self, stem: str, text_as: Callable[[str], str]) -> str:
        name, text = place_for(self.folder, stem, text_as)
        if text is not None:
            write_text(self.folder / name, text)
        return name
