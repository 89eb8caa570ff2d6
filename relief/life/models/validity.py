"""Reasons why a reading cannot be put through a model, each as a flag and a sentence."""

import math
from dataclasses import replace
from statistics import pstdev

from relief.inputs.records import Reading
from relief.life.models.calibrated import CalibratedCurve
from relief.life.models.model import LifeModel, normal_z
from relief.messages import Message
from relief.notes import Flag, Note

# Box counting on a few specks can stray outside 1..2, so only values no image can give are refused.
POSSIBLE = {"D": (0.0, 1.0), "Dp": (0.0, 3.0), "Ds": (0.0, 3.0), "Dps": (0.0, 10.0)}
DIMENSIONS = frozenset({"Dp", "Ds", "Dps"})
FROM_IMAGES = DIMENSIONS | {"D"}
# Beyond this ratio of pixel sizes, most of the 2 to 34 px boxes cover other lengths than the model's did.
MAX_PIXEL_RATIO = 2.0
CALIBRATED_PIXEL_RATIO = 1.05  # a calibration holds for the objective that it was made with
EXTRAPOLATION = 0.5  # of a feature's calibrated span
LIFE_MARGIN = 1.5  # a few specimens do not show the shortest and longest lives of their kind
JUDGED_FROM = 0.1  # of the shortest life; before that, little relief is no sign of a long life


def is_possible(name: str, value: float) -> bool:
    """Whether a feature can have this value at all."""
    low, high = POSSIBLE.get(name, (-math.inf, math.inf))
    return math.isfinite(value) and low <= value <= high


def has_cycles(reading: Reading) -> bool:
    """Whether the reading has a cycle count that can be true."""
    return reading.cycles is not None and 0 <= reading.cycles < math.inf


def impossible(reading: Reading, model: LifeModel) -> list[Note]:
    """Values that matter to this model and cannot be true."""
    found = []
    for name in dict.fromkeys(("D", *model.features, *model.ranges)):
        value, uncertainty = reading.features.get(name), reading.uncertainties.get(name, 0.0)
        if value is not None and not is_possible(name, value):
            hint = " (D is a fraction from 0 to 1, not a percentage)" if name == "D" else ""
            found.append(f"{name} = {value:g} is impossible{hint}")
        elif value is not None and not 0 <= uncertainty < math.inf:
            found.append(f"An uncertainty of {uncertainty:g} for {name} is impossible")
    if reading.cycles is not None and not has_cycles(reading):
        found.append(f"A count of {reading.cycles:g} {model.unit} is impossible")
    return [Flag.IMPOSSIBLE_VALUE.note(f"{text}.") for text in found]


def out_of_range(reading: Reading, model: LifeModel, skip: frozenset[str] = frozenset()) -> list[Note]:
    """Known values outside the model's ranges, whether or not its equation uses them."""
    notes = []
    for name, (low, high) in model.ranges.items():
        value, reach = reading.features.get(name), _reach(model, name)
        if value is not None and name not in skip and not low - reach <= value <= high + reach:
            advice = None
            if name in DIMENSIONS:
                advice = f"{name} depends on the optics and pixel size; choose a model that uses D alone."
            text = f"{name} = {value:g} is outside the range of {model.name}, {low:g} to {high:g}."
            notes.append(Flag.OUT_OF_RANGE.note(text, advice))
    return notes


def into_range(reading: Reading, model: LifeModel) -> Reading:
    """The reading with its load moved to the nearest that the model takes."""
    moved = {}
    for name in {"stress_mpa", "R"} & model.ranges.keys() & reading.features.keys():
        (low, high), reach, value = model.ranges[name], _reach(model, name), reading.features[name]
        if math.isfinite(value) and not low - reach <= value <= high + reach:
            moved[name] = min(max(value, low - reach), high + reach)
    return replace(reading, features={**reading.features, **moved}) if moved else reading


def _reach(model: LifeModel, name: str) -> float:
    """How far beyond its range a model still gives a number. A calibration does, with a warning."""
    if not model.is_calibrated:
        return 0.0
    low, high = model.ranges[name]
    return EXTRAPOLATION * (high - low) if name in model.features else math.inf


def beyond_calibration(reading: Reading, model: LifeModel) -> list[Note]:
    """Warnings that a calibrated model is used where it has not been tried."""
    curve = model.curve
    notes: list[Note] = []
    if not isinstance(curve, CalibratedCurve):
        return notes
    for name, (low, high) in model.ranges.items():
        value = reading.features.get(name)
        if value is not None and not low <= value <= high:
            text = f"{name} = {value:g} is outside the range of the calibration, {low:g} to {high:g}"
            notes.append(Flag.OUTSIDE_CALIBRATION.note(f"{text}, so the interval may not hold."))
    if curve.has_unusual_life({**reading.features, "cycles": reading.cycles or 0.0}):
        text = (
            "This sensor ages much faster or slower than the calibration's specimens, so its count was "
            "not compared with theirs, and the interval may not hold."
        )
        notes.append(Flag.OUTSIDE_CALIBRATION.note(text))
    elif unlike := _unlike_life(reading, model, curve):
        notes.append(Flag.OUTSIDE_CALIBRATION.note(unlike))
    return notes


def _unlike_life(reading: Reading, model: LifeModel, curve: CalibratedCurve) -> str | None:
    """Says so if the whole interval of the sensor's life lies well outside the specimens' lives."""
    lives, cycles = [life for life in model.specimens.values() if 0 < life < math.inf], reading.cycles
    if len(lives) < 2 or not cycles:
        return None
    margin = max(LIFE_MARGIN, math.exp(pstdev(map(math.log, lives))))
    # By the curve alone: the count would pull the life towards the specimens'.
    least, most = (min(n, 1) for n in curve.bounds({**reading.features, "cycles": 0.0}, normal_z(0.9)))
    is_long = cycles / most > margin * max(lives) and cycles > JUDGED_FROM * min(lives)
    if not is_long and cycles / least >= min(lives) / margin:
        return None
    return (
        f"This sensor ages much {'slower' if is_long else 'faster'} than the calibration's specimens, which "
        f"lasted {min(lives):.0f} to {max(lives):.0f} {model.unit}, so the interval may not hold."
    )


def missing(reading: Reading, model: LifeModel) -> list[Note]:
    """Inputs of the equation that the reading lacks."""
    notes = []
    for name in model.curve.inputs:
        if name in reading.features or (name == "cycles" and reading.cycles is not None):
            continue
        advice = f"Add a column {name} to the manifest or the table of readings"
        on_page = None
        if name == "stress_mpa":
            advice = "Give --stress, or a column stress in the manifest or the table of readings"
            on_page = "Give the stress under Study, Set up"
        elif name in ("delta_Ra_rel", "strain"):
            advice = "It comes from a height map and the sensor's zero-cycle map. Add both maps"
        elif name in POSSIBLE:
            advice = f"Measure it from a micrograph, or add a column {name} to the table of readings"
        lack, other = f"{model.name} needs {name}, which this inspection lacks.", "or choose another model."
        text = Message(f"{lack} {advice}, {other}", f"{lack} {on_page or advice}, {other}")
        notes.append((Flag.CYCLES_UNKNOWN if name == "cycles" else Flag.MISSING_FEATURE).note(advice=text))
    return notes


def other_scale(reading: Reading, model: LifeModel) -> list[Note]:
    """A warning when the pixel size is not the model's, and the model depends on it."""
    size, made_at = reading.features.get("pixel_size_um"), model.pixel_size_um
    if not size or not made_at or (DIMENSIONS.isdisjoint(model.features) and not model.is_calibrated):
        return []
    limit = CALIBRATED_PIXEL_RATIO if model.is_calibrated else MAX_PIXEL_RATIO
    if 1 / limit <= size / made_at <= limit:
        return []
    text = (
        f"The pixel size is {size:g} µm, but {model.name} was made at {made_at:g} µm, and its features "
        "depend on it."
    )
    return [Flag.OTHER_SCALE.note(text)]
