"""The fall of strength block by block, and the fatigue curves behind it."""

from pathlib import Path

import numpy as np

from relief.report.plots import panels
from relief.stats._float_range import in_range
from relief.stats.loads.blocks import BlockLife, BlockStrength
from relief.stats.loads.secondary_curves import SecondaryCurve, StepnovCurve

LONGEST_DRAWN = 1e12  # cycles; a step near the limit would squeeze the rest into a corner


@in_range
def draw(
    path: Path,
    result: BlockLife,
    state: BlockStrength,
    cracked: StepnovCurve | None,
    uncracked: StepnovCurve | None,
    secondary: SecondaryCurve | None,
) -> None:
    blocks = np.linspace(0, result.median_blocks, 200)
    states = [result.after(count) for count in blocks.tolist()]
    with panels(path, 2) as (fall, curves):
        fall.plot(blocks, [each.mean_mpa for each in states], label="Mean")
        if result.survival != 0.5:
            fall.plot(blocks, [each.low_mpa for each in states], "--", label=f"Survival {result.survival}")
        fall.axhline(result.reference_stress_mpa, color="black", linewidth=1, label="Highest step")
        fall.plot(result.blocks, result.reference_stress_mpa, "ko", label=f"{result.blocks:.5g} blocks")
        fall.set(xlabel="Blocks since the crack", ylabel="Strength, MPa", title="Residual strength")
        fall.legend()

        stress = [step.stress_mpa for step in result.steps]
        lives = np.array([step.life_cycles for step in result.steps], float)
        left = np.array(state.cycles_left, float)
        for values, style, label in (
            (lives, "C0o", "Steps, from the crack"),
            (left, "C1s", f"Steps, after {state.blocks:.4g} blocks"),
        ):
            shown = np.where((values > 0) & (values <= LONGEST_DRAWN), values, np.nan)
            curves.plot(shown, stress, style, label=label)
        cycles = np.geomspace(2, np.clip(np.nanmax(lives), 10, LONGEST_DRAWN) * 3, 200).tolist()
        for curve, style, label in (
            (cracked, "C0-", "Curve from the crack"),
            (secondary.curve if secondary else None, "C1-", "Secondary curve, cracked"),
            (uncracked, "C2:", "Secondary curve, uncracked"),
        ):
            if curve:
                curves.plot(cycles, [curve.stress(count) for count in cycles], style, label=label)
        curves.set(xlim=(1, cycles[-1]), ylim=(0, result.strength_mpa * 1.05), xscale="log")
        curves.set(xlabel="Median cycles to failure", ylabel="Stress amplitude, MPa", title="Fatigue curves")
        curves.legend(loc="lower left")
