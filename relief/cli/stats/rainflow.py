"""`relief stats rainflow`."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import click
import numpy as np

from relief.cli._options import PATH
from relief.cli.stats._input import naming, require_rows
from relief.cli.stats._output import Cell, Listing, json_option, plot_option, show, text
from relief.cli.stats._overwrite import refuse_overwrite
from relief.errors import InputError
from relief.io.tables import Table, read_table
from relief.io.tables.csv_out import write_table
from relief.io.tables.numerals import parse_number, split_number
from relief.report.plots.rainflow import plot_rainflow
from relief.stats.loads.cycle_counting import CycleCount, count_rainflow
from relief.stats.loads.miner import CHI, SN_EXPONENT, miner_sum, oding_stress

ALIASES = {"stress": "stress_mpa", "напряжение": "stress_mpa", "load": "load", "нагрузка": "load"}
LISTED_RANGES = 16  # more are put into this many classes, to fit a screen


@click.command(context_settings={"show_default": True})
@click.argument("file", type=PATH)
@click.option("--load-column", metavar="NAME", help="[default: stress, load, or the only column]")
@click.option("--repeating", is_flag=True, help="The history repeats, so every cycle closes.")
@click.option("--chi", default=CHI, help="Oding's exponent; 0 ignores the mean stress.")
@click.option("--sn-exponent", default=SN_EXPONENT, help="Of the S-N curve for zero-based cycles.")
@click.option("--sn-stress", type=float, help="Maximum stress at one point of that curve.")
@click.option("--sn-cycles", type=float, help="Life at that point.")
@click.option("--fatigue-limit", default=0.0, help="Zero-based stress up to which cycles do no damage.")
@click.option("--equivalent-cycles", type=float, help="For the equivalent stress.  [default: as counted]")
@click.option("--out", type=PATH, metavar="FILE", help="Write the cycles as CSV.")
@click.option("--decimal-comma", is_flag=True, help="Write them with semicolons and decimal commas.")
@json_option
@plot_option
def command(
    file: Path,
    load_column: str | None,
    repeating: bool,
    out: Path | None,
    decimal_comma: bool,
    as_json: bool,
    plot: Path | None,
    **curve: Any,
) -> None:
    """Count the cycles of a load history, and give its equivalent stress and Miner's sum."""
    refuse_overwrite(file, out, plot)
    loads, column = _read_loads(file, load_column)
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
    table = np.column_stack([cycles.ranges, cycles.means, cycles.counts, stresses]).tolist()
    rows = [dict(zip(columns, row, strict=True)) for row in table]
    if plot:
        plot_rainflow(plot, cycles, unit)
    if out:
        # A count is written in full: six digits would round 123456.5.
        exact = (row | {"count": _count(row["count"], decimal_comma)} for row in rows)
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
    if miner.damage is not None:
        summary += [("Miner's sum", miner.damage), ("Passes to failure", passes)]
    hint = ["Add --sn-stress and --sn-cycles for Miner's sum."] * (miner.damage is None)
    show(result, as_json, _ranges(cycles, unit), Listing(f"Whole history of '{column}'", summary), *hint)


def _count(count: float, decimal_comma: bool = False) -> str:
    return f"{count:.12g}".replace(".", "," if decimal_comma else ".")


def _read_loads(file: Path, named: str | None) -> tuple[list[float], str]:
    """The loads, and the name of their column."""
    table = read_table(file, [named] if named else (), ALIASES)
    column = named or _load_column(table)
    require_rows(table)
    # A long history repeats its values, and parsing a cell is the slow part.
    known: dict[str, float] = {}
    loads = []
    for row in table.rows:
        if (cell := row.text(column)) not in known:
            if (value := row.number(column)) is None:
                raise row.error(f"'{column}' has no number. Fill it in, or remove the row.")
            known[cell] = value
        loads.append(known[cell])
    return loads, column


def _load_column(table: Table) -> str:
    if table.has("stress_mpa"):
        return "stress_mpa"
    # A load may be in any unit, so its column is asked for as it is typed.
    others = table.others(["load"])
    found = [name for name in table.columns if name not in others] or table.columns
    if any(parse_number(split_number(name)[0]) is not None for name in found):
        raise InputError(f"{table.name}: has no column names. Put 'load' in a line above the numbers.")
    if len(found) > 1:
        raise InputError(
            f"{table.name}: choose one of the columns {', '.join(map(repr, found))} with --load-column."
        )
    return found[0]


def _ranges(cycles: CycleCount, unit: str) -> Listing:
    ranges, counts = cycles.by_range()
    labels = [text(size) for size in ranges[:LISTED_RANGES]]
    if ranges.size > LISTED_RANGES:
        counts, edges = np.histogram(ranges / ranges[-1], LISTED_RANGES, (0, 1), weights=counts)
        labels = [f"{text(a * ranges[-1])} to {text(b * ranges[-1])}" for a, b in pairwise(edges)]
    return Listing(
        "Rainflow count", zip(labels, map(_count, counts), strict=True), (f"Range{unit}", "Cycles")
    )
