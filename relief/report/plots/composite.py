"""The S-N curve, Goodman diagram, residual strength and damage of a composite."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from relief.report.plots import panels
from relief.stats._float_range import in_range
from relief.stats.composites.curves import CompositeFatigue, StaticStrength
from relief.stats.composites.kachanov import KachanovDamage
from relief.stats.composites.strength import residual_strength

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Cycling:
    """The cycling whose residual strength is drawn."""

    static: StaticStrength
    stress_mpa: float
    cycles: float
    life_cycles: float
    degradation: float


@in_range
def draw(
    path: Path,
    model: CompositeFatigue | None,
    ratio: float,
    survival: float | None,
    cycles: tuple[float, ...],
    cycling: Cycling | None,
    damage: KachanovDamage | None,
) -> None:
    with panels(path, 2 * bool(model) + bool(cycling) + bool(damage)) as axes:
        free = iter(axes)
        if model:
            _curve(next(free), model, ratio, survival, cycles)
            _goodman(next(free), model, survival, cycles)
        if cycling:
            _residual(next(free), cycling)
        if damage:
            _damage(next(free), damage)


def _curve(
    axes: "Axes", model: CompositeFatigue, ratio: float, survival: float | None, cycles: tuple[float, ...]
) -> None:
    def stresses(lives: list[float], share: float | None) -> list[float]:
        return [model.stress(life, stress_ratio=ratio, survival=share) for life in lives]

    lives = np.geomspace(1, max(1e7, *cycles), 150).tolist()
    label = "Most likely life" if survival is None else f"Survival {survival}"
    axes.semilogx(lives, stresses(lives, survival), label=label)
    axes.plot(cycles, stresses(list(cycles), survival), "C0o")
    if survival is None:
        axes.plot(lives, stresses(lives, 0.9), "--", label="Survival 0.9")
    axes.set(xlabel="Cycles", ylabel="Peak stress, MPa", title=f"S-N curve, R = {ratio:g}", ylim=(0, None))
    axes.legend()


def _goodman(
    axes: "Axes", model: CompositeFatigue, survival: float | None, cycles: tuple[float, ...]
) -> None:
    for count in cycles:
        line = model.goodman(count, survival=survival)
        axes.plot([p.mean_mpa for p in line], [p.amplitude_mpa for p in line], label=f"{count:g} cycles")
    axes.set(xlabel="Mean stress, MPa", ylabel="Amplitude, MPa", title="Goodman diagram", ylim=(0, None))
    axes.legend()


def _residual(axes: "Axes", cycling: Cycling) -> None:
    cycles = np.linspace(0, cycling.life_cycles - 1, 200, endpoint=False)
    left = [
        residual_strength(
            cycling.static,
            stress_mpa=cycling.stress_mpa,
            cycles=count,
            life_cycles=cycling.life_cycles,
            degradation=cycling.degradation,
        ).distribution
        for count in cycles.tolist()
    ]
    low, high = ([each.exceeded_by(share) for each in left] for share in (0.9, 0.1))
    axes.fill_between(cycles, low, high, alpha=0.2, label="Middle 80 %")
    axes.plot(cycles, [each.mean_mpa for each in left], label="Mean")
    axes.axhline(cycling.stress_mpa, color="black", linewidth=1, label="Peak stress")
    axes.axvline(cycling.cycles, color="grey", linestyle=":")
    axes.set(xlabel="Cycles", ylabel="Strength, MPa", title="Residual strength")
    axes.legend()


def _damage(axes: "Axes", damage: KachanovDamage) -> None:
    omega = np.linspace(0, 1, 200)
    axes.plot(damage.flights_to_failure * (1 - (1 - omega) ** (damage.exponent + 1)), omega)
    axes.plot(min(damage.flights, damage.flights_to_failure), damage.damage, "C0o")
    axes.set(xlabel="Flights", ylabel="Damage ω", title="Kachanov damage")
