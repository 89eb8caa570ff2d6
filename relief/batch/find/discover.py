"""Finds the input files of a study."""

import os
from pathlib import Path

from relief.errors import InputError
from relief.io.heights import is_height_file
from relief.io.images import IMAGE_SUFFIXES

DEFAULT_OUTPUT = "relief-results"
STATE_FOLDER = ".relief"
MASK_FOLDER = "masks"
OVERLAY_FOLDER = "overlays"
REPORT = "report.html"
RUN_RECORD = "run.json"
OUTPUT_FILES = ("images.csv", "surfaces.csv", "inspections.csv", "sensors.csv", REPORT, RUN_RECORD)
_OUR_FOLDERS = {MASK_FOLDER, OVERLAY_FOLDER}
# Raw fringes are for `relief reconstruct`; they would pass for micrographs.
_SKIPPED_FOLDERS = {"interferograms", "__macosx", "$recycle.bin", "system volume information"}


def find_files(folder: Path) -> tuple[list[str], list[str]]:
    """Return the paths of the inputs, relative and with forward slashes, and a message for each gap."""
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder.")
    files: list[str] = []
    problems: list[OSError] = []
    linked = {os.path.realpath(folder)}
    for parent, folders, names in os.walk(folder, onerror=problems.append, followlinks=True):
        is_output = STATE_FOLDER in folders or RUN_RECORD in names
        folders[:] = [
            name
            for name in sorted(folders)
            if not (_is_hidden(name) or (is_output and name in _OUR_FOLDERS))
            and not _is_detour(f"{parent}{os.sep}{name}", linked)
        ]
        prefix = f"{parent[len(str(folder)) :]}/".replace(os.sep, "/").lstrip("/")
        files += [prefix + name for name in names if _is_input(parent, name, is_output)]
    return sorted(files), [f"{error.filename}: skipped: {error.strerror}." for error in problems]


def _is_detour(path: str, linked: set[str]) -> bool:
    """Whether this is a link to a folder that is walked anyway. `linked` gathers those that are."""
    if not os.path.islink(path):  # noqa: PTH114 - called for thousands of folders at each poll
        return False
    target = Path(path).resolve()
    known = any(target.is_relative_to(root) or Path(root).is_relative_to(target) for root in linked)
    linked.update([] if known else [str(target)])
    return known


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.casefold() in _SKIPPED_FOLDERS


def _is_input(parent: str, name: str, is_output: bool) -> bool:
    if _is_hidden(name) or (is_output and name in OUTPUT_FILES):
        return False
    return f".{name.rpartition('.')[2].lower()}" in IMAGE_SUFFIXES or is_height_file(Path(parent, name))
