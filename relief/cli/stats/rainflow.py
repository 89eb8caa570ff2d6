"""`relief stats rainflow`."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import click
import numpy as np

from relief.cli.stats._method import file_argument, file_option, method, naming, refuse_overwrite
from relief.cli.stats._output import Cell, Listing, Output, Records, text
from relief.inputs.statistics.loads import read_history
from relief.io.tables.csv_out import write_table
from relief.report.plots.rainflow import plot_rainflow
from relief.stats.loads.cycle_counting import CycleCount, count_rainflow
from relief.stats.loads.miner import CHI, SN_EXPONENT, miner_sum, oding_stress

LISTED_RANGES = 16  # more are put into this many classes, to fit a screen


@method
@file_argument()
@click.option("--load-column", metavar="NAME", help="[default: stress, load, or the only column]")
@click.option("--repeating", is_flag=True, help="The history repeats, so every cycle closes.")
@click.option("--chi", default=CHI, help="Oding's exponent; 0 ignores the mean stress.")
@click.option("--sn-exponent", default=SN_EXPONENT, help="Of the S-N curve for zero-based cycles.")
@click.option("--sn-stress", type=float, help="Maximum stress at one point of that curve.")
@click.option("--sn-cycles", type=float, help="Life at that point.")
@click.option("--fatigue-limit", default=0.0, help="Zero-based stress up to which cycles do no damage.")
@click.option("--equivalent-cycles", type=float, help="For the equivalent stress.  [default: as counted]")
@file_option("--out", "Write the cycles as CSV.")
@click.option("--decimal-comma", is_flag=True, help="Write them with semicolons and decimal commas.")
def command(
    file: Path,
    load_column: str | None,
    repeating: bool,
    out: Path | None,
    decimal_comma: bool,
    plot: Path | None,
    **curve: Any,
) -> Output:
    """Count the cycles of a load history, and give its equivalent stress and Miner's sum."""
    refuse_overwrite(file, out, plot)
    loads, column = read_history(file, load_column)
    unit = ", MPa" if column.endswith("_mpa") else ""
    with naming(file):
        cycles = count_rainflow(loads, repeating=repeating)
    miner, passes = miner_sum(cycles, **curve), None
    if miner.damage:
        # Half cycles close when the history repeats, and then do more damage than in one pass.
        closed = miner if repeating else miner_sum(count_rainflow(loads, repeating=True), **curve)
        passes = 1 / closed.damage if closed.damage else None
    stresses = oding_stress(cycles.ranges / 2, cycles.means + cycles.ranges / 2, chi=curve["chi"])
    columns = ("range", "mean", "count", "oding_stress")
    rows = Records(columns, np.column_stack([cycles.ranges, cycles.means, cycles.counts, stresses]))
    if plot:
        plot_rainflow(plot, cycles, unit)
    if out:
        # A count is written in full: six digits would round 123456.5.
        exact = (row | {"count": _count(row["count"], decimal_comma)} for row in rows.rows())
        write_table(out, columns, exact, decimal_comma)
    result = curve | {
        "load_column": column,
        "points": len(loads),
        "repeating": repeating,
        "total_cycles": cycles.total_cycles,
        "equivalent_stress": miner.equivalent_stress,
        "equivalent_cycles": miner.equivalent_cycles,
        "damage": miner.damage,
        "passes_to_failure": passes,
        "range_counts": np.column_stack(cycles.by_range()),
        "cycles": rows,
        "warnings": cycles.warnings + miner.warnings,
    }
    summary: list[tuple[str, Cell]] = [
        ("Points", len(loads)),
        ("Cycles", _count(cycles.total_cycles)),
        ("Oding's chi", curve["chi"]),
        ("S-N exponent", curve["sn_exponent"]),
        (f"Equivalent zero-based stress{unit}", miner.equivalent_stress),
        ("Applied for, cycles", _count(miner.equivalent_cycles)),
    ]
    parts = [_ranges(cycles, unit), Listing(f"Whole history of '{column}'", summary)]
    if miner.damage is None:
        return Output(result, [*parts, "Add --sn-stress and --sn-cycles for Miner's sum."])
    summary += [("Miner's sum", miner.damage), ("Passes to failure", passes)]
    return Output(result, parts)


def _count(count: float, decimal_comma: bool = False) -> str:
    return f"{count:.12g}".replace(".", "," if decimal_comma else ".")


def _ranges(cycles: CycleCount, unit: str) -> Listing:
    ranges, counts = cycles.by_range()
    labels = [text(size) for size in ranges[:LISTED_RANGES]]
    if ranges.size > LISTED_RANGES:
        counts, edges = np.histogram(ranges / ranges[-1], LISTED_RANGES, (0, 1), weights=counts)
        labels = [f"{text(a * ranges[-1])} to {text(b * ranges[-1])}" for a, b in pairwise(edges)]
    return Listing(
        "Rainflow count", zip(labels, map(_count, counts), strict=True), (f"Range{unit}", "Cycles")
    )
