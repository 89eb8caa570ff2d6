"""A study's sensors as the specimens of a test series."""

import math
from collections import Counter
from dataclasses import dataclass

from relief.life.calibration.data import Specimen
from relief.life.estimate.by_model import Forecast
from relief.life.estimate.loads import SAME_LOAD
from relief.life.evidence import LifeSettings
from relief.life.models.model import LifeModel, normal_z
from relief.life.models.validity import into_range, is_possible
from relief.life.records import Estimate
from relief.life.score.specimens import specimen_of
from relief.life.witness.stress import as_seen, at_any_stress, sensor_stress_mpa
from relief.notes import Flag
from relief.report.campaign.records import Mark, Point
from relief.results import SensorResult, Study

OUTCOMES = {"crack": "Crack", "bracket": "Crack between inspections", "runout": "Run-out (no crack)"}


@dataclass(frozen=True)
class Tested:
    """A specimen and its inspections. `stress_mpa` is None if it is unknown, or if the load changed."""

    specimen: Specimen
    history: tuple[Estimate, ...]
    model: LifeModel
    stress_mpa: float | None
    load_changed: bool

    @property
    def mark(self) -> Mark:
        if not self.specimen.cracked:
            return "runout"
        return "crack" if self.specimen.sound_at is None else "bracket"

    @property
    def life(self) -> float:
        """The middle of a bracket, and the last count of a run-out."""
        return sum(self.specimen.bounds) / 2 if self.specimen.cracked else self.specimen.life

    def values(self, feature: str) -> list[Point]:
        """The count and the feature at each inspection that has both."""
        read = ((one.reading.cycles, one.reading.features.get(feature)) for one in self.history)
        return [
            (count, value)
            for count, value in read
            if count is not None and 0 <= count < math.inf
            if value is not None and is_possible(feature, value)
        ]

    def cells(self) -> dict[str, object]:
        """What each table says of the specimen."""
        low, high = self.specimen.bounds
        return {
            "specimen": self.specimen.name,
            "stress_mpa": self.stress_mpa,
            "outcome": {"bracket": "bracketed crack", "runout": "run-out"}.get(self.mark, "crack"),
            "life_at_least": low,
            "life_at_most": high if self.specimen.cracked else None,
            "unit": self.history[-1].unit,
        }

    def predictions(self, settings: LifeSettings) -> list[tuple[float, float, float, float]]:
        """The count of each inspection before the crack, and the model's own life: low, middle and high."""
        unit, z = self.history[-1].unit, normal_z(settings.confidence)
        model = self.model.in_unit(unit, settings.factor(unit, self.model.unit) or 1.0)
        model = at_any_stress(model) if self.history[-1].life_of == "witness" else model
        found = []
        for one in self.history:
            if one.count and not (self.specimen.cracked and one.count >= self.specimen.life):
                forecast = Forecast(into_range(as_seen(one.reading), model), model, settings.confidence)
                if (middle := forecast.crack_at(0)) < math.inf:
                    found.append((one.count, forecast.crack_at(z), middle, forecast.crack_at(-z)))
        return found


def tests_of(study: Study) -> tuple[list[Tested], list[str]]:
    """The specimens in the unit that most cracks have, by stress and name, and the names of all others."""
    tests = [test for sensor in study.sensors if (test := _tested(sensor, study))]
    units = Counter(sorted(test.history[-1].unit for test in tests if test.specimen.cracked))
    unit = max(units, key=units.__getitem__, default=None)
    tests = [test for test in tests if test.history[-1].unit == unit]
    tests.sort(key=lambda test: (test.stress_mpa or math.inf, test.specimen.name))
    shown = {test.specimen.name for test in tests}
    return tests, sorted(sensor.name for sensor in study.sensors if sensor.name not in shown)


def _tested(sensor: SensorResult, study: Study) -> Tested | None:
    specimen = specimen_of(sensor.name, [one.reading for one in sensor.history])
    if specimen is None or not 0 < specimen.life < math.inf:
        return None
    loaded = [one for one in sensor.history if 0 < one.count <= specimen.life] or sensor.history
    seen = sorted(s for one in loaded if (s := sensor_stress_mpa(one.reading)) and s < math.inf)
    changed = any(Flag.LOAD_CHANGED in one.flags for one in loaded) or (
        bool(seen) and seen[-1] > seen[0] * (1 + SAME_LOAD["stress_mpa"])
    )
    # The inspection that finds a crack may have no picture, so it does not tell which model was in use.
    before = [one for one in loaded if one.count < specimen.life] or loaded
    stress = seen[len(seen) // 2] if seen and not changed else None
    return Tested(specimen, sensor.history, study.models[before[-1].model], stress, changed)
