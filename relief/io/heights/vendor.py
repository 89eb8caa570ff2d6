"""Profilometers' own formats, through the optional SurfaceTopography package."""

import io
import logging
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from relief.errors import InputError
from relief.io.heights.lengths import unit_um
from relief.io.heights.model import Raw
from relief.io.heights.repairs import gwyddion_in_utf8, plain_x3p
from relief.io.heights.suffixes import is_shared_suffix, is_vendor_suffix
from relief.messages import about
from relief.notes import Flag, Note

# Formats that hide behind a suffix that other files have too.
_SIGNATURES = {
    (b"\x88\x1b\x03\x6f", b"\x88\x1b\x03\x70", b"\x88\x1b\x03\x71"): "metropro",
    (b"aISO-", b"bISO-", b"aBCR-", b"bBCR-"): "sdf",
    (b"Wyko ASCII",): "asc",
    (b"\\*File list", b"\\*EC File list"): "di",
    (b"WSxM file copyright",): "wsxm",
    (b"CDF\x01", b"CDF\x02"): "nc",
}
_REPAIRS: dict[str, Callable[[bytes], bytes]] = {"x3p": plain_x3p, "gwy": gwyddion_in_utf8}
_HEIGHT_NAME = re.compile(r"height|topo|surface|zsensor|^z$|höhe|высот|рельеф", re.IGNORECASE)
_OTHER_NAME = re.compile(r"intens|amplitude|error|deflection|quality|mask", re.IGNORECASE)
_SILENT = logging.NullHandler()


def signed_format(data: bytes) -> str | None:
    return next((kind for starts, kind in _SIGNATURES.items() if data.startswith(starts)), None)


def named_format(suffix: str, name: str) -> str | None:
    """The library's name for the format that has this suffix, if it is an instrument's."""
    if suffix == ".nms":  # refused, with or without the library
        return "nms"
    if not is_vendor_suffix(suffix) and not is_shared_suffix(suffix):
        return None
    kinds = (r.format() for r in _library(name).IO.readers if suffix[1:] in r.file_extensions())
    return next(kinds, "di" if suffix == ".di" or suffix[1:].isdigit() else suffix[1:])


def read_vendor(data: bytes, name: str, kind: str) -> Raw:
    if kind == "nms":
        raise InputError(
            about(
                name,
                "the scale of NanoFocus NMS files cannot be read reliably: readers disagree on the step "
                "by a factor of 1000 or more. Export the map as X3P or SUR.",
            )
        )
    reader = _library(name).open_topography(io.BytesIO(_REPAIRS.get(kind, bytes)(data)), format=kind)
    channel, notes = _height_channel(reader, name)
    sized = channel.physical_sizes is not None
    surface = channel.topography() if sized else channel.topography(physical_sizes=channel.nb_grid_pts)
    # The library's first index is x, except in Wyko ASCII, whose lines it takes for rows.
    values: np.ndarray = np.ma.filled(np.ma.asarray(surface.heights(), float), np.nan)
    values = values if kind == "asc" else values.T
    unit = unit_um(surface.unit)
    step_x, step_y = (float(step) for step in surface.pixel_size)
    steps = (step_x * unit, step_y * unit) if unit and sized and step_x and step_y else None
    return Raw(values, unit if channel.height_scale_factor != 0 else None, steps, notes)


def _library(name: str) -> Any:
    # Set for good, not for one call: `catch_warnings` is not safe across threads.
    warnings.filterwarnings("ignore", module=r"(SurfaceTopography|NuMPI|muGrid|h5py)\b")
    for library in ("SurfaceTopography", "NuMPI"):
        logging.getLogger(library).addHandler(_SILENT)
    try:
        import SurfaceTopography
    except ImportError as error:
        raise InputError(
            about(
                name,
                "this profilometer format needs an optional reader. Install it with "
                'pip install ".[profilometer]" in the program\'s folder, or export the map as text.',
            )
        ) from error
    return SurfaceTopography


def _height_channel(reader: Any, name: str) -> tuple[Any, tuple[Note, ...]]:
    heights = [c for c in reader.channels if c.is_height_channel and not _OTHER_NAME.search(str(c.name))]
    if not heights:
        raise InputError(about(name, "has no channel of heights. Export the height channel."))
    maps = [channel for channel in heights if channel.dim == 2]
    if not maps:
        raise InputError(about(name, "is a line scan, not a map of an area. Measure an area."))
    default = reader.default_channel.index
    best = max(maps, key=lambda c: (bool(_HEIGHT_NAME.search(str(c.name))), c.index == default))
    text = f"The file has {len(maps)} height channels; “{best.name}” was read."
    return best, (Flag.SEVERAL_CHANNELS.note(text),) if len(maps) > 1 else ()
