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
    visited: set[str] = set()
    for parent, folders, names in os.walk(folder, onerror=problems.append, followlinks=True):
        visited.add(os.path.realpath(parent))
        is_output = STATE_FOLDER in folders or RUN_RECORD in names
        folders[:] = [
            name
            for name in sorted(folders)
            if not (_is_hidden(name) or (is_output and name in _OUR_FOLDERS))
            and os.path.realpath(Path(parent, name)) not in visited
        ]
        prefix = "".join(f"{part}/" for part in Path(parent).relative_to(folder).parts)
        files += [prefix + name for name in names if _is_input(parent, name, is_output)]
    return sorted(files), [f"{error.filename}: skipped: {error.strerror}." for error in problems]


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.casefold() in _SKIPPED_FOLDERS


def _is_input(parent: str, name: str, is_output: bool) -> bool:
    if _is_hidden(name) or (is_output and name in OUTPUT_FILES):
        return False
    return f".{name.rpartition('.')[2].lower()}" in IMAGE_SUFFIXES or is_height_file(Path(parent, name))
