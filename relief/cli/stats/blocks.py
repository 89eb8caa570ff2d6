"""`relief stats blocks`."""

from pathlib import Path
from typing import Any

import click

from relief.cli.stats._method import file_argument, method, naming
from relief.cli.stats._output import Cell, Listing, Output, plain
from relief.errors import DataError, InputError
from relief.inputs.statistics.loads import read_block
from relief.report.plots.blocks import draw
from relief.stats.loads.blocks import BlockLife, BlockStrength, block_life
from relief.stats.loads.secondary_curves import SecondaryCurve, StepnovCurve, secondary_curve

POOR_FIT = 0.02  # in stress; on a usual slope that is a fifth of the life


@method
@file_argument()
@click.option("--strength", "strength_mpa", type=float, required=True, metavar="MPA", help="Before cracking.")
@click.option("--curve", type=(float, float), metavar="A_MPA ALPHA", help="Curve of life after cracking.")
@click.option("--offset", default=0.0, metavar="CYCLES", help="Added to N in that curve.")
@click.option("--degradation", default=1.0, help="Exponent β of the fall of strength; 1 is linear.")
@click.option("--life-deviation", "life_deviation_lg", default=0.0, help="Standard deviation of lg N.")
@click.option("--strength-deviation", "strength_deviation_mpa", default=0.0, help="Before cracking, in MPa.")
@click.option("--survival", type=float, help="[default: 0.9, or 0.5 without scatter]")
@click.option("--after", type=float, metavar="BLOCKS", help="Strength after these.  [default: half the life]")
@click.option(
    "--uncracked",
    type=(float, float, float),
    metavar="A_MPA ALPHA LIMIT_MPA",
    help="Curve of the first kind.",
)
@click.option("--stress-column", default="stress_mpa", metavar="NAME", help="Stress amplitude of a step.")
@click.option("--cycles-column", default="cycles", metavar="NAME", help="Its cycles in one block.")
@click.option("--life-column", default="life_cycles", metavar="NAME", help="Its life, without --curve.")
def command(
    file: Path,
    curve: tuple[float, float] | None,
    offset: float,
    after: float | None,
    uncracked: tuple[float, float, float] | None,
    plot: Path | None,
    **given: Any,
) -> Output:
    """Residual strength of a cracked part, and the blocks it survives. FILE lists the steps of one block."""
    columns = [given.pop(f"{name}_column") for name in ("stress", "cycles", "life")]
    stress, cycles, lives = read_block(file, columns, has_curve=bool(curve))
    if offset and not curve:
        raise InputError("--offset belongs to --curve. Give both, or neither.")
    cracked = StepnovCurve(*curve, offset) if curve else None
    with naming(file):
        result = block_life(stress, cycles, cracked or lives, **given)
    state = result.after(min(result.blocks, result.median_blocks) / 2 if after is None else after)
    second, notes = _secondary(cracked, result, state) if cracked else (None, [])
    parts = _listings(result, state, second)
    extra = {"curve": cracked, "after": state, "secondary": second, "uncracked": None}
    first = None
    if uncracked:
        a_mpa, exponent, limit_mpa = uncracked
        first = StepnovCurve.through(result.strength_mpa, a_mpa=a_mpa, exponent=exponent, limit_mpa=limit_mpa)
        ends = [first.life(level) for level in stress]
        extra["uncracked"] = plain({"curve": first, "life_cycles": ends})
        title = f"Curve of the first kind, damaged but uncracked: offset {first.offset_cycles:.5g} cycles"
        parts.append(Listing(title, zip(stress, map(_life, ends), strict=True), ("Stress, MPa", "Life")))
    if plot:
        draw(plot, result, state, cracked, first, second)
    return Output(plain(result) | extra | {"warnings": [*result.warnings, *notes]}, parts)


def _secondary(
    curve: StepnovCurve, result: BlockLife, state: BlockStrength
) -> tuple[SecondaryCurve | None, list[str]]:
    try:
        found = secondary_curve(
            curve,
            strength_mpa=result.strength_mpa,
            residual_mpa=state.mean_mpa,
            degradation=result.degradation,
            lowest_mpa=min(step.stress_mpa for step in result.steps if step.life_cycles),
        )
    except DataError as error:
        return None, [f"No secondary curve. {error}"]
    poor = f"The secondary curve is off by up to {found.misfit:.1%} in stress. Use the cycles left instead."
    return found, [poor] if found.misfit > POOR_FIT else []


def _life(cycles: float | None) -> Cell:
    return "no end" if cycles is None else cycles


def _listings(result: BlockLife, state: BlockStrength, second: SecondaryCurve | None) -> list[Listing]:
    life: list[tuple[str, Cell]] = [
        ("Degradation exponent", result.degradation),
        (f"Equivalent cycles a block, at {result.reference_stress_mpa:g} MPa", result.equivalent_cycles),
        ("Median blocks", result.median_blocks),
        ("Median blocks by Miner's sum", result.miner_blocks),
    ]
    strength: list[tuple[str, Cell]] = [("Mean strength, MPa", state.mean_mpa)]
    if state.deviation_mpa or result.life_deviation_lg:
        life.append((f"Blocks at survival {result.survival}", result.blocks))
        strength.append(("Standard deviation, MPa", state.deviation_mpa))
        strength.append((f"Strength at survival {result.survival}, MPa", state.low_mpa))
    if result.strength_deviation_mpa:
        life.append(("As published, without the first scatter of strength", result.published_blocks))
    if second:
        strength.append(("Secondary curve: a, MPa", second.curve.a_mpa))
        strength.append(("Secondary curve: exponent", second.curve.exponent))
        strength.append(("Secondary curve: offset, cycles", second.curve.offset_cycles))
    steps = [
        (step.stress_mpa, step.cycles, _life(step.life_cycles), f"{step.share:.1%}", _life(left))
        for step, left in zip(result.steps, state.cycles_left, strict=True)
    ]
    return [
        Listing("Life after cracking", life),
        Listing(f"After {state.blocks:.5g} blocks", strength),
        Listing("Steps", steps, ("Stress, MPa", "Cycles", "Median life", "Damage", "Cycles left")),
    ]
