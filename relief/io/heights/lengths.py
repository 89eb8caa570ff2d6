"""Units: the file's own where it states them, else the user's, else a request for them."""

import math
import unicodedata

import numpy as np

from relief.errors import InputError
from relief.io.heights.model import HeightMap, Hints, Raw
from relief.io.images.scale import UNITS_UM

ASK_HEIGHT_UNIT = "the unit of its heights (--height-unit m|mm|um|nm)"
ASK_STEP = "the distance between its points in µm (--height-step UM)"


def unit_um(unit: object) -> float | None:
    """The size of a unit of length in µm; None for any other text."""
    word = unicodedata.normalize("NFKC", str(unit or "")).strip().lower().removesuffix("s")
    return None if word == "a" else UNITS_UM.get(word)  # as a value unit, A is the ampere


def stated_height_unit_um(unit: str, name: str) -> float | None:
    """The unit that a file gives its values. Values of another quantity are refused."""
    size = unit_um(unit)
    if size is None and unit.strip():
        raise InputError(
            f"{name}: its values are in “{unit}”, which is no length. Export the height channel."
        )
    return size


def missing_units(name: str, wanted: list[str]) -> InputError:
    return InputError(
        f"{name}: does not state {' or '.join(wanted)}. "
        "Give what is missing by these options, or in the recipe's [surface] section."
    )


def in_micrometres(raw: Raw, name: str, hints: Hints) -> HeightMap:
    scale = raw.unit_um or unit_um(hints.height_unit)
    steps = raw.steps_um or (hints.step_um and (hints.step_um, hints.step_y_um or hints.step_um))
    if not scale or not steps:
        raise missing_units(name, [ASK_HEIGHT_UNIT] * (not scale) + [ASK_STEP] * (not steps))
    with np.errstate(over="ignore"):
        z_um = raw.values if math.isclose(scale, 1) else raw.values * scale
    return HeightMap(np.ascontiguousarray(z_um), float(steps[0]), float(steps[1]), raw.notes)
