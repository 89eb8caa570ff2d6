"""Units: the file's own where it states them, else the user's, else a request for them."""

import math
import unicodedata

import numpy as np

from relief.errors import InputError
from relief.io.heights.model import HeightMap, Hints, Raw
from relief.io.images.scale import UNITS_UM
from relief.messages import SET_UP, Message, about, joined

ASK_HEIGHT_UNIT = Message("the unit of its heights (--height-unit m|mm|um|nm)", "the unit of its heights")
ASK_STEP = Message(
    "the distance between its points in µm (--height-step UM)", "the distance between its points in µm"
)
ASK_XY_UNIT = Message("the unit of X and Y (--xy-unit m|mm|um|nm)", "the unit of X and Y")
ASK_XY_UNIT_TOO = Message("that of X and Y (--xy-unit, if it differs)", "that of X and Y")


def unit_um(unit: object) -> float | None:
    """The size of a unit of length in µm; None for any other text."""
    word = unicodedata.normalize("NFKC", str(unit or "")).strip().lower().removesuffix("s")
    return None if word == "a" else UNITS_UM.get(word)  # as a value unit, A is the ampere


def stated_height_unit_um(unit: str, name: str) -> float | None:
    """The unit that a file gives its values. Values of another quantity are refused."""
    size = unit_um(unit)
    if size is None and unit.strip():
        raise InputError(
            about(name, f"its values are in “{unit}”, which is no length. Export the height channel.")
        )
    return size


def missing_units(name: str, wanted: list[Message]) -> InputError:
    what = joined(*wanted, by=" or ")
    cause = Message(
        f"does not state {what}. Give what is missing by these options, or in the recipe's "
        "[surface] section.",
        f"does not state {what.on_page}. Give what is missing {SET_UP}.",
    )
    return InputError(about(name, cause))


def in_micrometres(raw: Raw, name: str, hints: Hints) -> HeightMap:
    scale = raw.unit_um or unit_um(hints.height_unit)
    steps = raw.steps_um or (hints.step_um and (hints.step_um, hints.step_y_um or hints.step_um))
    if not scale or not steps:
        raise missing_units(name, [ASK_HEIGHT_UNIT] * (not scale) + [ASK_STEP] * (not steps))
    with np.errstate(over="ignore"):
        z_um = raw.values if math.isclose(scale, 1) else raw.values * scale
    return HeightMap(np.ascontiguousarray(z_um), float(steps[0]), float(steps[1]), raw.notes)
