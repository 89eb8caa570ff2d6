"""An imaginary lab whose sensors scatter, and follow a curve that no published model has."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from relief.simulate.noise import stream
from relief.simulate.plan import LAST_LIFE_USED, LIFE_STEP_CYCLES, Sensor, even_schedule

# Each is a median and the deviation of its logarithm between specimens.
LIFE_CYCLES = (200_000, 0.25)
SATURATION_AT_CRACK = (0.27, 0.07)  # well below the published 0.3656, so that model errs on the unsafe side
EXPONENT = (1.1, 0.08)
SPECIMENS_PER_RUN_OUT = 8  # a few, as when a rig is needed for other work
_TESTED, _IN_SERVICE = 1, 2  # keep the two studies' sensors apart, even under one seed
LAW = f"""\
The sensors follow D = a * (1 - exp(-life_used^b)) / (1 - exp(-1)), which is no
published model. Each has its own a, b and life, drawn from lognormal laws:

        median   deviation of the logarithm
  a     {SATURATION_AT_CRACK[0]:<8} {SATURATION_AT_CRACK[1]}
  b     {EXPONENT[0]:<8} {EXPONENT[1]}
  life  {LIFE_CYCLES[0]:<8} {LIFE_CYCLES[1]}

These figures are invented. Never use a model fitted to them on real metal.
"""
LIVES = """
lives.csv has what the lab would know: cycles_to_crack for each specimen that
cracked, and cycles_survived for each that was stopped first.
"""


@dataclass(frozen=True)
class LabSensor(Sensor):
    """A sensor with a curve of its own. `stopped_at` is set if its test ended before the crack."""

    saturation_at_crack: float
    exponent: float
    stopped_at: int | None = None

    def saturation(self, cycles: int) -> float:
        """The true D."""
        grown = math.expm1(-(self.life_used(cycles) ** self.exponent)) / math.expm1(-1)
        return self.saturation_at_crack * grown


def plan_calibration(seed: int, sensors: int, inspections: int) -> tuple[LabSensor, ...]:
    """Specimens read at one fixed interval until they crack: `inspections` times in a median life."""
    specimens = _draw("C", (seed, _TESTED), sensors)
    interval = even_schedule(LIFE_CYCLES[0], inspections + 1)[1]
    lives = sorted(specimen.cycles_to_crack for specimen in specimens)
    # All tests end at one count. Stopping each by its own life would tell the fit what it must not know.
    stop = lives[-1 - sensors // SPECIMENS_PER_RUN_OUT]
    return tuple(
        replace(
            specimen,
            inspections=tuple(range(0, min(specimen.cycles_to_crack, stop), interval)),
            stopped_at=stop if specimen.cycles_to_crack > stop else None,
        )
        for specimen in specimens
    )


def plan_service(seed: int, sensors: int, inspections: int) -> tuple[LabSensor, ...]:
    """New sensors of the same lab, each stopped at its own stage of life."""
    early, late = LAST_LIFE_USED
    stages = stream((seed, _IN_SERVICE), 0).permutation(np.linspace(late, early, sensors))
    return tuple(
        replace(sensor, inspections=even_schedule(stage * sensor.cycles_to_crack, inspections))
        for sensor, stage in zip(_draw("N", (seed, _IN_SERVICE), sensors), stages, strict=True)
    )


def life_rows(specimens: Sequence[LabSensor]) -> list[dict[str, object]]:
    """The lab's record of how each test ended."""
    return [
        {
            "sensor": specimen.name,
            "cycles_to_crack": None if specimen.stopped_at else specimen.cycles_to_crack,
            "cycles_survived": specimen.stopped_at,
        }
        for specimen in specimens
    ]


def _draw(prefix: str, seed: tuple[int, ...], count: int) -> list[LabSensor]:
    rng, digits, sensors = stream(seed), len(str(count)), []
    for number in range(1, count + 1):
        life, at_crack, exponent = (
            median * rng.lognormal(0, spread)
            for median, spread in (LIFE_CYCLES, SATURATION_AT_CRACK, EXPONENT)
        )
        cycles = round(life / LIFE_STEP_CYCLES) * LIFE_STEP_CYCLES
        sensors.append(
            LabSensor(f"{prefix}{number:0{digits}}", (*seed, number), cycles, (), at_crack, exponent)
        )
    return sensors
