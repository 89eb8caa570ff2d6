"""The plan of a synthetic study: its sensors, their lives and when they are inspected."""

from dataclasses import dataclass

import numpy as np

from relief.simulate.noise import stream

# The `tension-regular` law, D = a·n^b. Kept apart from the model file, so that a slip in either shows.
SATURATION_AT_CRACK = 0.3656
GROWTH_EXPONENT = 0.8
# Likewise `roughness-regular`, ΔRa/Ra0 = k·σ(σ − σ0)·n^b, and `strain-regular`, ε = k·σ²·n^b.
ROUGHNESS_FACTOR, ROUGHNESS_OFFSET_MPA, ROUGHNESS_EXPONENT = 7e-4, 34, 0.9
STRAIN_FACTOR, STRAIN_EXPONENT = 1.67e-6, 0.96
STRESS_MPA = 100  # one for the whole study, so that a single --stress is right
LIFE_CYCLES = (80_000, 400_000)  # wide enough that cycles alone do not rank the sensors
LIFE_STEP_CYCLES = 1000  # lives are round numbers, to be easy to compare with estimates
LAST_LIFE_USED = (0.15, 0.95)  # from early to near the crack


@dataclass(frozen=True)
class Sensor:
    """One sensor's true history."""

    name: str
    seed: tuple[int, ...]
    cycles_to_crack: int
    inspections: tuple[int, ...]  # cycles, rising from zero

    def life_used(self, cycles: int) -> float:
        """The true share of life used."""
        return cycles / self.cycles_to_crack

    def saturation(self, cycles: int) -> float:
        """The true D."""
        return SATURATION_AT_CRACK * self.life_used(cycles) ** GROWTH_EXPONENT

    def delta_Ra_rel(self, cycles: int) -> float:
        """The true ΔRa/Ra0."""
        at_crack = ROUGHNESS_FACTOR * STRESS_MPA * (STRESS_MPA - ROUGHNESS_OFFSET_MPA)
        return at_crack * self.life_used(cycles) ** ROUGHNESS_EXPONENT

    def strain(self, cycles: int) -> float:
        """The true surface strain."""
        return STRAIN_FACTOR * STRESS_MPA**2 * self.life_used(cycles) ** STRAIN_EXPONENT


def plan_study(seed: int, sensors: int, inspections: int) -> tuple[Sensor, ...]:
    """Sensors in service, each stopped at its own stage. `inspections` includes the one at zero cycles."""
    rng = stream(seed)
    early, late = LAST_LIFE_USED
    stages = rng.permutation(np.linspace(late, early, sensors))
    lives = _lives(rng, sensors)
    digits = len(str(sensors))
    return tuple(
        Sensor(f"S{number:0{digits}}", (seed, number), life, even_schedule(stage * life, inspections))
        for number, (life, stage) in enumerate(zip(lives, stages, strict=True), start=1)
    )


def _lives(rng: np.random.Generator, count: int) -> list[int]:
    """Round lives, all different for as long as the range allows."""
    choices = np.arange(*LIFE_CYCLES, LIFE_STEP_CYCLES)
    return rng.choice(choices, count, replace=count > choices.size).tolist()


def even_schedule(last_cycles: float, inspections: int) -> tuple[int, ...]:
    """Even intervals, rounded down to two digits so that the last never passes the crack."""
    interval = int(last_cycles / max(inspections - 1, 1))
    interval -= interval % 10 ** max(len(str(interval)) - 2, 0)
    return tuple(index * interval for index in range(inspections))
