"""Gathers fields into inspections, and inspections into each sensor's history."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from relief.batch.options import Judging
from relief.errors import InputError
from relief.library import load_model
from relief.life.estimate import estimate_history
from relief.life.fields import combine
from relief.life.model import LifeModel
from relief.life.records import Estimate, Reading

Item = TypeVar("Item")
Key = TypeVar("Key")


@dataclass(frozen=True)
class Field:
    """What one file or row adds to an inspection. Its `notes` are passed on to the estimate."""

    reading: Reading
    weight: float = 1.0
    notes: tuple[tuple[str, str], ...] = ()


def group(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """Sort items into lists, keeping their order."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def assign_models(choices: Iterable[tuple[str, str | None]], source: object) -> dict[str, LifeModel]:
    """Load the model of each sensor that names one in a table. `choices` are (sensor, model) pairs."""
    names: dict[str, str] = {}
    for sensor, name in choices:
        if name and names.setdefault(sensor, name) != name:
            raise InputError(
                f"{source}: sensor {sensor} has two models, {names[sensor]} and {name}. Keep one."
            )
    models = {name: load_model(name) for name in set(names.values())}
    return {sensor: models[name] for sensor, name in names.items()}


def sensor_history(fields: Sequence[Field], model: LifeModel, judging: Judging) -> tuple[Estimate, ...]:
    """Estimate each inspection of one sensor, oldest first."""
    inspections = group(fields, lambda field: field.reading.cycles)
    readings = []
    for cycles, taken in inspections.items():
        sensor = taken[0].reading.sensor
        reading = combine(sensor, cycles, [f.reading for f in taken], [f.weight for f in taken])
        readings.append(replace(reading, features={**judging.conditions, **reading.features}))
    history = estimate_history(readings, model, judging.confidence, judging.limits)
    return tuple(
        with_notes(estimate, [note for field in inspections[estimate.reading.cycles] for note in field.notes])
        for estimate in history
    )


def with_notes(estimate: Estimate, notes: Sequence[tuple[str, str]]) -> Estimate:
    """Add (flag, sentence) notes, each once."""
    if not notes:
        return estimate
    return replace(
        estimate,
        flags=tuple(dict.fromkeys([*estimate.flags, *(flag for flag, _ in notes)])),
        messages=tuple(dict.fromkeys([*estimate.messages, *(text for _, text in notes)])),
    )
