"""Where in a history the load changed."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from relief.inputs.records import Reading
from relief.life.models.validity import has_cycles

# Smaller differences are those between two readings of one load cell. R is compared as it is.
SAME_LOAD = {"stress_mpa": 0.05, "R": 0.05}


class StatedChange(NamedTuple):
    """A change that a person recorded: its count, and the stress or R from then on."""

    after: float
    load: Mapping[str, float]


class Load(NamedTuple):
    """The latest change of load by an inspection. Without one, `change` is empty."""

    change: str = ""
    began: float = 0.0  # the count at which the present load began
    has_eased: bool = False  # every change so far has lowered the stress
    is_first: bool = True  # one load held until `began`
    rise: float = 1.0  # the new stress over the old; infinite if that is not known


def loads_of(
    readings: Sequence[Reading], stated: Sequence[StatedChange], first: Mapping[str, float], unit: str
) -> list[Load]:
    """For each reading, oldest first. The last also takes the changes that were stated for later."""
    load, loads, before = Load(), [], 0.0
    waiting = sorted(stated, key=lambda change: change.after)
    values = _load_in(first) if waiting else {}
    for reading in readings:
        if reading.cycles and has_cycles(reading):
            steps = [(*change, "After") for change in waiting if change.after < reading.cycles]
            waiting = waiting[len(steps) :]
            # A reading's load is the one since the reading before.
            steps.append((steps[-1][0] if steps else before, reading.features, "By"))
            steps += [(*change, "After") for change in waiting if reading is readings[-1]]
            for began, features, word in steps:
                now = _load_in(features)
                if began and (change := _changes(values, now, is_stated=word == "After")):
                    text = f"{word} {began if word == 'After' else reading.cycles:.0f} {unit}, {change}."
                    load, values = _next(load, text, began, values, now), values | now
                values = now | values if began else values | now
            before = reading.cycles
        loads.append(load)
    return loads


def _load_in(features: Mapping[str, float]) -> dict[str, float]:
    known = {name: features[name] for name in SAME_LOAD if name in features}
    return known | ({"stress_mpa": abs(known["stress_mpa"])} if "stress_mpa" in known else {})


def _next(load: Load, text: str, began: float, old: dict[str, float], new: dict[str, float]) -> Load:
    then, now = old.get("stress_mpa"), new.get("stress_mpa")
    rise = now / then if then and now is not None else math.inf
    has_eased = rise < 1 - SAME_LOAD["stress_mpa"] and (load.has_eased or not load.change)
    return Load(text, began, has_eased, not load.change, rise)


def _changes(old: dict[str, float], new: dict[str, float], is_stated: bool) -> str:
    said = []
    for name, now in new.items():
        what, unit = ("the stress", " MPa") if name == "stress_mpa" else (name, "")
        if name not in old:
            said += [f"{what} changed to {now:g}{unit}"] * is_stated
        elif abs(now - old[name]) > SAME_LOAD[name] * (old[name] if unit else 1):
            said.append(f"{what} went from {old[name]:g} to {now:g}{unit}")
    return " and ".join(said)
