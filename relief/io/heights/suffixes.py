"""The suffixes of the files that SurfaceTopography reads, known without the seconds that its import takes."""

import re
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

# These get a row that names the extra where it is not installed.
USUAL_SUFFIXES = frozenset(
    re.findall(
        r"\S+",
        ".al3d .apx .bcr .bcrf .datx .di .ezd .frt .gwy .ibw .jpk .lext .mdt .mi .mnt .nid .nms .oir .opd "
        ".opdx .os3d .plu .plux .poir .sdf .spm .sur .tmd .vk3 .vk4 .vk6 .vk7 .x3p .zmg .zon",
    )
)
# We read these ourselves, or they mostly hold tables and other things.
_GENERAL = re.compile(r"\.(asc|csv|dat|txt|xyz|tiff?|np[yz]|h5|mat|xlsx|zip)")
# Also the names of CAD models, machine programs and parts of archives, so the content decides.
_SHARED = re.compile(r"\.(stp|top|tom|cur|nc|\d{3})")
_DECLARED = re.compile(r"file_extensions\s*=\s*\[([^\]]*)\]")


def is_shared_suffix(suffix: str) -> bool:
    return bool(_SHARED.fullmatch(suffix))


def is_vendor_suffix(suffix: str) -> bool:
    """Whether this suffix alone shows an instrument's height map."""
    if not suffix or _GENERAL.fullmatch(suffix) or is_shared_suffix(suffix):
        return False
    return suffix in USUAL_SUFFIXES or suffix in installed_suffixes()


@cache
def installed_suffixes() -> frozenset[str]:
    """What the installed readers declare in their source files."""
    lists: list[str] = []
    with suppress(ImportError, OSError, ValueError):
        spec = find_spec("SurfaceTopography")
        for folder in (spec and spec.submodule_search_locations) or ():
            for path in Path(folder, "IO").glob("*.py"):
                lists += _DECLARED.findall(path.read_text("utf-8", "replace"))
    return frozenset(f".{word.lower()}" for word in re.findall(r"""["'](\w+)["']""", " ".join(lists)))
