"""Bytes of any supported file to a checked height map."""

import io
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from relief.errors import InputError
from relief.io.heights import tiff, vendor
from relief.io.heights.gsf import GSF_SIGNATURE, read_gsf
from relief.io.heights.lengths import in_micrometres
from relief.io.heights.missing import without_marks
from relief.io.heights.model import HeightMap, Hints, Raw
from relief.io.heights.plausible import checked
from relief.io.heights.text import read_text
from relief.io.images.picture import TIFF_SIGNATURES
from relief.io.unfinished import unfinished
from relief.messages import SET_UP, Message, about
from relief.notes import Flag

_NO_HINTS = Hints()
_ZEROS = bytes(64)


def decode_height_map(data: bytes, name: str, hints: Hints = _NO_HINTS) -> HeightMap:
    """Read a height map into µm, or raise InputError. `name` gives the suffix, and is for messages."""
    if not data:
        raise InputError(about(name, "is empty. Export or copy it again."))
    with np.errstate(all="ignore"):  # absurd numbers overflow on their way to being refused
        raw = _read(data, name, hints)
        if raw.values.ndim != 2 or min(raw.values.shape) < 2:
            size = " × ".join(map(str, raw.values.shape)) or "1"
            raise InputError(
                about(name, f"holds {size} values, not one map of an area. Export one height map.")
            )
        if hints.missing_value != 0 and data.endswith(_ZEROS) and _ends_blank(raw.values):
            raise unfinished(name)
        raw = replace(raw, values=without_marks(raw.values, hints.missing_value))
        return checked(in_micrometres(raw, name, hints), name, _advice(raw, hints))


def _ends_blank(values: np.ndarray) -> bool:
    """Whether one edge holds a single value, as a stopped copy leaves it, and the opposite one does not."""
    edges = [np.ptp(edge) == 0 for edge in (values[0], values[-1], values[:, 0], values[:, -1])]
    return bool(edges[0] != edges[1] or edges[2] != edges[3])


def _advice(raw: Raw, hints: Hints) -> str:
    """For a scale that cannot be right. An option is named only if it can have had a part in it."""
    is_assumed = any(note.flag == Flag.HEIGHT_UNIT_ASSUMED for note in raw.notes)
    used = {
        "--height-unit": raw.unit_um is None or is_assumed or (raw.is_hinted and hints.height_unit),
        "--height-step": raw.steps_um is None,
        "--xy-unit": raw.is_hinted and hints.xy_unit,
    }
    options = " and ".join(option for option, is_used in used.items() if is_used)
    if options:
        return Message(f"Check {options}.", f"Check the units {SET_UP}.")
    return "The file states these units itself: check its export."


def _read(data: bytes, name: str, hints: Hints) -> Raw:
    suffix = PurePath(name).suffix.lower()
    try:
        if data.startswith(GSF_SIGNATURE) or suffix == ".gsf":
            return read_gsf(data, name)
        instrument = tiff.instrument_format(data)
        if kind := vendor.signed_format(data) or vendor.named_format(suffix, name) or instrument:
            return vendor.read_vendor(data, name, kind)
        if instrument is not None:
            raise InputError(
                about(
                    name,
                    "holds an instrument's data behind a preview picture, and they cannot be read. "
                    "Export the heights as X3P or text, or the micrograph as a plain TIFF.",
                )
            )
        if data.startswith(TIFF_SIGNATURES) or suffix in (".tif", ".tiff"):
            return tiff.read_tiff(data, name, hints)
        if data.startswith(np.lib.format.MAGIC_PREFIX) or suffix == ".npy":
            return _read_npy(data, name)
    except InputError:
        raise
    except Exception as error:  # parsers fail on damaged files with errors of every class
        if data.endswith(_ZEROS * 8):
            raise unfinished(name) from error
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(
            about(
                name,
                f"is damaged, or a variant of its format that cannot be read ({cause}). "
                "Copy it again, or export it in another format.",
            )
        ) from error
    if data.endswith(_ZEROS):
        raise unfinished(name)
    return read_text(data, name, hints)


def _read_npy(data: bytes, name: str) -> Raw:
    values = np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    if values.dtype.kind not in "fiu":
        raise InputError(
            about(name, f"holds {values.dtype} values, not heights. Save an array of real numbers.")
        )
    return Raw((values.squeeze() if values.ndim > 2 else values).astype(float))
