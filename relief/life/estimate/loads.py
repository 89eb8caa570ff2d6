"""Where in a history the load changed."""

from collections.abc import Sequence
from typing import NamedTuple

from relief.inputs.records import Reading
from relief.life.models.validity import has_cycles

# Smaller differences are those between two readings of one load cell. R is compared as it is.
SAME_LOAD = {"stress_mpa": 0.05, "R": 0.05}


class Load(NamedTuple):
    """The latest change of load before an inspection. Without one, `change` is empty."""

    change: str = ""
    since: int = 0  # the first inspection under the present load
    has_eased: bool = False  # every change so far has lowered the stress


def loads_of(readings: Sequence[Reading], unit: str) -> list[Load]:
    """For each reading, oldest first. A reading's load is the one since the reading before."""
    load, values, loads = Load(), dict[str, float](), []
    for at, reading in enumerate(readings):
        if reading.cycles and has_cycles(reading):
            now = {name: reading.features[name] for name in SAME_LOAD if name in reading.features}
            if change := " and ".join(filter(None, (_change(name, values, now) for name in values))):
                is_lower = now.get("stress_mpa", 0) < (1 - SAME_LOAD["stress_mpa"]) * values.get(
                    "stress_mpa", 0
                )
                has_eased = is_lower and "stress_mpa" in now and (load.has_eased or not load.change)
                load, values = Load(f"By {reading.cycles:.0f} {unit}, {change}.", at, has_eased), {}
            values = now | values
        loads.append(load)
    return loads


def _change(name: str, before: dict[str, float], after: dict[str, float]) -> str:
    then, now, is_stress = before[name], after.get(name, before[name]), name == "stress_mpa"
    if not abs(now - then) > SAME_LOAD[name] * (then if is_stress else 1):
        return ""
    return (
        f"the stress went from {then:g} to {now:g} MPa" if is_stress else f"R went from {then:g} to {now:g}"
    )
