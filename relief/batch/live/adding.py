"""Copies images into a study, as `<sensor>/<cycles>/<name>`."""

import hashlib
import os
import re
from collections.abc import Collection, Sequence
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO

from relief.batch.find.discover import DEFAULT_OUTPUT, is_kept_apart
from relief.batch.find.plan import plan_entries
from relief.batch.live.review import Review
from relief.batch.study.changes import Change, refuse_own_name
from relief.batch.study.study_changes import Key
from relief.errors import InputError
from relief.inputs.sensors.study_file import file_key
from relief.io.heights.recognise import SNIFFED_BYTES, is_height_suffix, is_instrument_map, may_hold_heights
from relief.io.heights.suffixes import is_shared_suffix
from relief.io.images import IMAGE_SUFFIXES
from relief.io.images.foreign import export_advice, is_side_picture

LONGEST_PART = 60  # letters; Windows limits the whole path
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f\ud800-\udfff]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com.|lpt.)\s*(\.|$)", re.IGNORECASE)


def adding(review: Review, sensor: str, cycles: float, files: Sequence[tuple[str, IO[bytes]]]) -> Change:
    """The change that adds these files, given by name and content, to one inspection."""
    refuse_own_name(sensor)
    now, options = review.now, review.options
    place = "/".join([*map(_safe, sensor.split("/")), f"{cycles:.0f}"])
    target, root = (options.folder / place).resolve(), options.folder.resolve()
    is_in_results = target.is_relative_to(options.out.resolve()) and options.out.resolve() != root
    if not target.is_relative_to(root) or is_in_results:
        raise InputError(
            f"The folder {place} leads outside the study's images. Copy the files there yourself."
        )
    known = {outcome.sha256: file for file, outcome in now.outcomes.items()}
    new: dict[str, IO[bytes]] = {}
    for name, stream in files:
        sha256 = hashlib.file_digest(stream, "sha256").hexdigest()  # type: ignore[call-overload]
        stream.seek(0)
        _refuse_other_file(name, stream)
        if sha256 in known:
            raise InputError(f"{name} is in the study already, as {known[sha256]}. Nothing was added.")
        known[sha256] = _free_path(options.folder, place, name, set(map(file_key, new)))
        new[known[sha256]] = stream
    # The study file speaks only where the path alone would be read otherwise.
    keys: dict[Key, str | float] = {}
    for entry in plan_entries([*now.entries, *new], options.recipe.names.pattern):
        is_overruled = any(file_key(file) == file_key(entry.file) for file in options.stored.files)
        if entry.file in new and (is_overruled or (entry.sensor, entry.cycles) != (sensor, cycles)):
            keys |= {("files", entry.file, "sensor"): sensor, ("files", entry.file, "cycles"): cycles}
    return Change(f"Added {', '.join(new)}", keys=keys, files=new)


def is_worth_adding(path: str) -> bool:
    """Whether a file of a dropped folder is an image or a height map, and not among results or hidden."""
    parts = PurePosixPath(path.casefold())
    is_apart = any(is_kept_apart(part) or part == DEFAULT_OUTPUT for part in parts.parts)
    is_input = parts.suffix in IMAGE_SUFFIXES or is_height_suffix(parts.suffix)
    return is_input and not is_apart and not is_side_picture(path)


def _refuse_other_file(name: str, stream: IO[bytes]) -> None:
    """A file that the study would pass over must not be copied into it."""
    start, suffix = stream.read(SNIFFED_BYTES), PurePosixPath(name).suffix.lower()
    stream.seek(0)
    if is_side_picture(name):
        raise InputError(f"{name} is named as a logo or a thumbnail. Rename it. Nothing was added.")
    if is_shared_suffix(suffix) and not is_instrument_map(start, suffix):
        raise InputError(f"{name} is not a height map. Nothing was added.")


def _free_path(folder: Path, place: str, name: str, taken: Collection[str]) -> str:
    typed = PurePosixPath(name.replace("\\", "/"))
    if typed.suffix.lower() not in IMAGE_SUFFIXES and not may_hold_heights(typed.suffix.lower()):
        advice = export_advice(name) or "Add micrographs or height maps."
        raise InputError(f"{typed.name} cannot be read. {advice} Nothing was added.")
    ends = ("" if number == 1 else f" ({number})" for number in count(1))
    paths = (f"{place}/{_safe(typed.stem)}{end}{typed.suffix}" for end in ends)
    return next(path for path in paths if file_key(path) not in taken and not os.path.lexists(folder / path))


def _safe(name: str) -> str:
    """One part of a path that Windows accepts, and that is searched for images."""
    name = _FORBIDDEN.sub("_", name)[:LONGEST_PART].strip().rstrip(". ")
    is_special = not name or _DEVICE.match(name) or is_kept_apart(name) or name.casefold() == DEFAULT_OUTPUT
    return f"_{name}" if is_special else name
