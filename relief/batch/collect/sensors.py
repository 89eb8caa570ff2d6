"""The models of a study's sensors, and what a file that failed adds to their evidence."""

from collections.abc import Iterable
from typing import Any

from relief.batch.find.plan import Entry
from relief.batch.measure.jobs import MeasuredFile
from relief.errors import InputError
from relief.inputs.records import Field
from relief.library import load_model, published_models
from relief.life.models.model import LifeModel
from relief.life.study import Judged, Sensor
from relief.notes import Flag, Note
from relief.results import SensorResult


def failure(entry: Entry, outcome: MeasuredFile) -> dict[str, Any]:
    """What the result of a file that failed says."""
    notes = _rejection(entry)
    return {
        "flags": tuple(note.flag for note in notes),
        "messages": (*(note.message for note in notes), str(outcome.error)),
        "sha256": outcome.sha256,
    }


def _rejection(entry: Entry) -> tuple[Note, ...]:
    reason = entry.edit and entry.edit.rejected
    return (Flag.REJECTED.note(f"{entry.file} was rejected in review: {reason}"),) if reason else ()


def unreadable(entry: Entry) -> Field:
    """A file that adds only the news of its failure, or of its rejection."""
    note = Flag.UNREADABLE_FILE.note(f"{entry.file} could not be measured.")
    return Field(entry.reading({}), 0.0, _rejection(entry) or (note,))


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


def models_used(sensors: Iterable[SensorResult], chosen: Iterable[LifeModel]) -> dict[str, LifeModel]:
    """The chosen models, and the published ones that gave a second opinion, by name."""
    named = {e.model for sensor in sensors for main in sensor.history for e in (main, *main.second_opinions)}
    return {model.name: model for model in (*(m for m in published_models() if m.name in named), *chosen)}


def sensor_result(name: str, sensor: Sensor, judged: Judged, **more: Any) -> SensorResult:
    """`more` are further fields of the result."""
    place = {"structure": sensor.stated("structure") or "", "position": sensor.stated("position")}
    return SensorResult(name, **judged._asdict(), **place, **more)
