"""Lists every file of a study: what is to be measured, and what is passed over."""

import os
import re
import stat
from pathlib import Path
from typing import NamedTuple

from relief.errors import InputError
from relief.io.atomic import TEMPORARY_SUFFIX
from relief.io.heights import is_height_file
from relief.io.heights.recognise import is_height_suffix
from relief.io.images import FOREIGN_SUFFIXES, IMAGE_SUFFIXES, looks_like_picture
from relief.io.images.foreign import is_side_picture

DEFAULT_OUTPUT = "relief-results"
STATE_FOLDER = ".relief"
MASK_FOLDER = "masks"
OVERLAY_FOLDER = "overlays"
FIGURE_FOLDER = "campaign-figures"
REPORT = "report.html"
RUN_RECORD = "run.json"
OUTPUT_FILES = ("images.csv", "surfaces.csv", "inspections.csv", "sensors.csv", REPORT, RUN_RECORD)
# The second name serves where the user has a file of their own under the first.
WORKBOOKS = ("results.xlsx", "relief-results.xlsx")
STRUCTURE_TABLES = ("structures.csv", "relief-structures.csv")
PLANS = ("plan.html", "relief-plan.html")
_OURS = {
    *WORKBOOKS,
    *STRUCTURE_TABLES,
    *PLANS,
    STATE_FOLDER,
    MASK_FOLDER,
    OVERLAY_FOLDER,
    FIGURE_FOLDER,
    *OUTPUT_FILES,
}
VALIDATIONS, VALIDATION_REPORT = "relief-validation.json", "relief-validation.html"
REPEATABILITY_REPORT = "relief-repeatability.html"
_OURS_ANYWHERE = (VALIDATIONS, VALIDATION_REPORT, REPEATABILITY_REPORT, TEMPORARY_SUFFIX)
SIGNATURE_BYTES = 32
# These are never opened, since Office may hold them locked.
_DOCUMENTS = frozenset(
    [
        ".doc",
        ".docx",
        ".odt",
        ".rtf",
        ".pdf",
        ".xls",
        ".xlsx",
        ".xlsm",
        ".ods",
        ".ppt",
        ".pptx",
        ".toml",
        ".json",
        ".html",
        ".md",
    ]
)
# Raw fringes are for `relief reconstruct`; they would pass for micrographs.
_SKIPPED_FOLDERS = {"interferograms", "__macosx", "$recycle.bin", "system volume information"}
# Microscopes and file servers keep logos and small copies of the pictures in these.
_SIDE_FOLDERS = re.compile(r"(leica)?meta[ _-]?data|thumb(nail)?s|@eadir", re.IGNORECASE)


class Listing(NamedTuple):
    """Every file of a study, by its path with forward slashes. A folder that is taken whole ends in one.

    `inputs` include what should be measured but cannot be, so that each gets a row of its own.
    """

    inputs: list[str]
    passed_over: list[str]


def find_files(folder: Path) -> Listing:
    """List a study. Raises InputError if its own folder cannot be listed."""
    walk = _Walk()
    try:
        root = os.path.realpath(folder)
        walk.enter(str(folder), root, "")
    except (FileNotFoundError, NotADirectoryError) as error:
        raise InputError(f"{folder}: there is no such folder.") from error
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{folder}: cannot be listed ({cause}). Check the drive or the network.") from error
    # Links come last, so that a folder keeps its own name if it has one in the study.
    while walk.links:
        path, name = walk.links.pop(0)
        target = os.path.realpath(path)
        is_loop = any(
            Path(inner).is_relative_to(target) for inner in (root, os.path.realpath(Path(path).parent))
        )
        walk.descend(path, target, name, is_repeat=is_loop)
    return Listing(sorted(walk.inputs), sorted(walk.passed_over))


class _Walk:
    def __init__(self) -> None:
        self.inputs: list[str] = []
        self.passed_over: list[str] = []
        self.links: list[tuple[str, str]] = []
        self._visited: set[str] = set()

    def descend(self, path: str, real: str, name: str, is_repeat: bool = False) -> None:
        if is_repeat or os.path.normcase(real) in self._visited:
            self.passed_over.append(name)
            return
        try:
            self.enter(path, real, name)
        except OSError:
            self.inputs.append(name)

    def enter(self, path: str, real: str, prefix: str) -> None:
        self._visited.add(os.path.normcase(real))
        with os.scandir(path) as listing:
            items = {item.name: item for item in listing}
        is_output = STATE_FOLDER in items or RUN_RECORD in items
        for name, item in sorted(items.items()):
            if (is_output and name in _OURS) or name.endswith(_OURS_ANYWHERE):
                continue
            try:
                self._sort(item, f"{real.rstrip(os.sep)}{os.sep}{name}", prefix + name)
            except OSError:
                # A dangling link, or an entry without a status: a name with no extension is a folder's.
                self.inputs.append(prefix + name + ("" if _suffix(name) else "/"))

    def _sort(self, item: os.DirEntry[str], real: str, name: str) -> None:
        attributes, is_folder = _attributes(item), item.is_dir()
        # A folder with an icon of its own has the System attribute too.
        hiding = stat.FILE_ATTRIBUTE_HIDDEN | (0 if is_folder else stat.FILE_ATTRIBUTE_SYSTEM)
        is_link = item.is_symlink() or bool(attributes & stat.FILE_ATTRIBUTE_REPARSE_POINT)  # or a junction
        if attributes & hiding or is_kept_apart(item.name):
            self.passed_over.append(f"{name}/" if is_folder else name)
        elif is_folder and is_link:
            self.links.append((item.path, f"{name}/"))
        elif is_folder:
            self.descend(item.path, real, f"{name}/")
        else:
            (self.inputs if _is_input(item) else self.passed_over).append(name)


def is_kept_apart(name: str) -> bool:
    """Whether a file or folder of this name would not be searched for images."""
    is_skipped = name.casefold() in _SKIPPED_FOLDERS or bool(_SIDE_FOLDERS.fullmatch(name))
    return is_skipped or name.startswith((".", "~$"))


def _attributes(item: os.DirEntry[str]) -> int:
    """Those of Windows, which come with the listing. Elsewhere, asking would double the cost of a poll."""
    return getattr(item.stat(follow_symlinks=False), "st_file_attributes", 0) if os.name == "nt" else 0


def _suffix(name: str) -> str:
    """The extension, which a folder such as `2,5k` or `12.03.2024` does not have."""
    suffix = f".{name.rpartition('.')[2].lower()}" if "." in name else ""
    return suffix if suffix[1:2].isalpha() or is_height_suffix(suffix) else ""


def _is_input(item: os.DirEntry[str]) -> bool:
    """Raises OSError if the file cannot be looked at, and so might be one."""
    suffix = _suffix(item.name)
    if is_side_picture(item.name):
        return False
    # Most `.hdr` files hold a microscope's settings, so the content decides.
    is_foreign = suffix in FOREIGN_SUFFIXES and suffix != ".hdr"
    if suffix in IMAGE_SUFFIXES or is_foreign or is_height_suffix(suffix):
        return True
    if suffix in _DOCUMENTS or not stat.S_ISREG(item.stat().st_mode):  # opening a pipe would never return
        return False
    with Path(item.path).open("rb") as file:
        return is_height_file(item.path) or looks_like_picture(file.read(SIGNATURE_BYTES))
