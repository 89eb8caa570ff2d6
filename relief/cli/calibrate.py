"""`relief calibrate`: a lab's fatigue tests in, a life model and its report out."""

from pathlib import Path
from typing import Any

import click
from rich import box
from rich.table import Table

from relief.batch.calibrating import FORMS, LOADINGS, report_path, run_calibration
from relief.cli._columns import columns_said
from relief.cli._options import PATH
from relief.cli._screen import console
from relief.life.calibration.choice import CONFIDENCE
from relief.life.calibration.data import STAGES
from relief.life.calibration.result import Calibration


@click.command()
@click.argument("readings", type=PATH)
@click.option(
    "--out",
    type=PATH,
    required=True,
    metavar="MODEL.toml",
    help="The model file to write. The report is saved beside it.",
)
@click.option(
    "--features",
    default="D",
    show_default=True,
    metavar="D,Dps",
    help="The columns from which to predict life.",
)
@click.option(
    "--lives",
    type=PATH,
    metavar="FILE",
    help="A table with the columns sensor, cycles_to_crack and cycles_survived.",
)
@click.option(
    "--pipeline",
    metavar="NAME|FILE",
    help="The recipe that gave the readings.  [default: the recipe of their run]",
)
@click.option(
    "--pixel-size",
    "pixel_size_um",
    type=float,
    metavar="UM",
    help="The pixel size of the micrographs, in µm.",
)
@click.option(
    "--unit",
    type=click.Choice(["cycles", "flights", "hours"]),
    help="The unit of the lives.  [default: as the table says]",
)
@click.option("--loading", type=click.Choice(LOADINGS), help="The type of loading in the tests.")
@click.option(
    "--exclude",
    multiple=True,
    metavar="SENSOR",
    help="Leave out this specimen. For several, repeat the option or use commas.",
)
@click.option(
    "--form", type=click.Choice(FORMS), help="The form of the curve.  [default: the simplest that fits]"
)
def command(readings: Path, out: Path, loading: str | None, **rest: Any) -> None:
    """Fit a life model to your own fatigue tests.

    READINGS is a results folder of `relief analyze`, or a table of sensor, cycles and the features.
    Each specimen's cycles_to_crack comes from that table or from --lives, and is empty if it did not crack.
    Or give a column crack, with yes or no at each inspection. A column failed or runout marks run-outs.
    """
    with columns_said() as notes:
        found = run_calibration(readings, out, loading=loading or "", **rest)
    screen = console()
    screen.print(f"{found.model.title}. Each form, on specimens held out of its fit:", soft_wrap=True)
    screen.print(_comparison(found))
    model = found.model
    how = "Fixed by --form" if model.fixed_form else "Chosen"
    screen.print(f"{how}: {found.chosen.name}, {model.formula()}", soft_wrap=True)
    for name, one in (model.parameters or {}).items():
        screen.print(f"  {name}: {one.value:.4g} (standard error {one.standard_error:.2g})", soft_wrap=True)
    screen.print(f"  R²: {model.r_squared:.3f}")
    if model.excluded:
        screen.print(f"Excluded: {', '.join(model.excluded)}", soft_wrap=True)
    if model.stress_finding not in found.warnings:
        screen.print(model.stress_finding, soft_wrap=True)
    screen.print(f"Coverage of its {CONFIDENCE:.0%} intervals (slightly optimistic):")
    coverage = found.chosen.coverage_by_stage()
    for stage in STAGES:
        share, count = coverage.get(stage, (0, 0))
        screen.print(f"  {stage}: {share:.0%} (specimens: {count})" if count else f"  {stage}: not tested")
    if bracketed := len(set(found.rows.specimen[found.rows.bracketed])):
        text = f"{bracketed} lives are known only to lie between two inspections, so coverage is an estimate."
        screen.print(text, soft_wrap=True)
    for warning in (*notes, *found.warnings):
        screen.print(f"Warning: {warning}", style="yellow", soft_wrap=True)
    if found.misfits:
        screen.print(
            f'To leave out what does not fit, add --exclude "{",".join(found.misfits)}".', soft_wrap=True
        )
    if found.kept:
        click.echo(f"{out} already existed. The old model is kept as {found.kept}.")
    click.echo(f"Model: {out}\nReport: {report_path(out)}")


def _comparison(found: Calibration) -> Table:
    table = Table("Form", box=box.SIMPLE_HEAD, pad_edge=False)
    for title in ("Score (low is good)", "Error of life", "Coverage", ""):
        table.add_column(title, justify="right")
    for trial in found.trials:
        mark = "chosen" if trial is found.chosen else ""
        table.add_row(trial.name, f"{trial.score:.3f}", f"{trial.error:.0%}", f"{trial.coverage:.0%}", mark)
    return table
