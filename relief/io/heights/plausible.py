"""Could a profilometer have measured this? A wrong unit is off by 1000 or more, and mostly shows."""

from dataclasses import replace

import numpy as np

from relief.errors import InputError
from relief.io.heights.missing import extremes
from relief.io.heights.model import HeightMap
from relief.messages import about, joined
from relief.notes import Flag

STEP_UM = (1e-4, 5e3)  # from an atom's width to the coarsest flatness scan
MAX_FIELD_UM = 5e5  # the travel of a large stage
MAX_STEP_RATIO = 500  # stylus maps are stretched, but 1000 is a mix of units
RANGE_UM = (1e-4, 5e4)  # from below any instrument's noise to beyond any instrument's travel
DOUBTFUL_RANGE_UM = 1e-3  # only the best optical flats are flatter
MAX_RANGE_IN_FIELDS = 100  # leaves room for spikes on a small field
DOUBTFUL_SLOPE = 2.0  # 63°: hardly any objective gets light back from more
MAX_SLOPE = 20.0  # 87°
SAMPLED_LINES = 16  # enough for a median, and quick on any map
_MARKS = "If a number marks missing points, give it as missing_value in the recipe's [surface] section."


def checked(heights: HeightMap, name: str, advice: str) -> HeightMap:
    """The map, with a note if its scale is doubtful. Raises InputError if its scale is impossible."""
    low, high = extremes(heights.z_um)
    if np.isnan(low):
        raise InputError(about(name, "has no measured point. Measure the surface again."))
    span_um = high - low
    if fault := _impossible_size(heights, span_um):
        raise InputError(about(name, joined(f"the units cannot be right: {fault}.", advice, _MARKS)))
    slope = typical_slope(heights.z_um, heights.step_x_um, heights.step_y_um)
    steep = f"the height typically changes {slope:.3g} times as fast as the position"
    if slope > MAX_SLOPE:
        raise InputError(about(name, joined(f"the units cannot be right: {steep}.", advice, _MARKS)))
    if slope > DOUBTFUL_SLOPE or 0 < span_um < DOUBTFUL_RANGE_UM:
        doubt = steep if slope > DOUBTFUL_SLOPE else f"the heights span only {span_um:.3g} µm"
        note = Flag.UNITS_DOUBTFUL.note(f"The units may be wrong: {doubt}.")
        return replace(heights, notes=(*heights.notes, note))
    return heights


def typical_slope(z: np.ndarray, step_x: float, step_y: float) -> float:
    """The median slope between neighbours, along the steeper axis."""
    slopes = [0.0]
    for lines, step in ((z, step_x), (z.T, step_y)):
        rises = np.abs(np.diff(lines[:: max(1, len(lines) // SAMPLED_LINES)]))
        rises = rises[np.isfinite(rises)]
        if rises.size:
            slopes.append(float(np.median(rises)) / step)
    return max(slopes)


def _impossible_size(heights: HeightMap, span_um: float) -> str | None:
    steps = (heights.step_x_um, heights.step_y_um)
    if not all(STEP_UM[0] <= step <= STEP_UM[1] for step in steps) or max(steps) > MAX_STEP_RATIO * min(
        steps
    ):
        return f"the points would be {steps[0]:.3g} µm apart in x and {steps[1]:.3g} µm in y"
    field_um = max(heights.z_um.shape[1] * steps[0], heights.z_um.shape[0] * steps[1])
    if field_um > MAX_FIELD_UM:
        return f"the field would be {field_um / 1e6:.3g} m long"
    if span_um != 0 and not RANGE_UM[0] <= span_um <= min(RANGE_UM[1], MAX_RANGE_IN_FIELDS * field_um):
        return f"the heights would span {span_um:.3g} µm over a field of {field_um:.3g} µm"
    return None
