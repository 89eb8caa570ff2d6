"""`relief validate`: a lab's pictures and masks in, the error of D out."""

import json
from collections.abc import Iterator
from pathlib import Path

import click

from relief.agreement import Repeatability, Validation
from relief.batch.masks.validation import run_validation
from relief.cli._options import PATH
from relief.cli._screen import console
from relief.report.validation import validation_table

MOST_MESSAGES = 20


@click.command()
@click.argument("images", type=PATH)
@click.option(
    "--masks", type=PATH, metavar="FOLDER", help="Your masks. Each has the same name as its picture."
)
@click.option("--pipeline", metavar="NAME|FILE", help="The recipe to check.  [default: the study's]")
@click.option("--white-relief", is_flag=True, help="Relief is white in the masks, and metal is black.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--out", type=PATH, metavar="FOLDER", help="The folder for the report.  [default: IMAGES/relief-results]"
)
def command(
    images: Path,
    masks: Path | None,
    pipeline: str | None,
    white_relief: bool,
    as_json: bool,
    out: Path | None,
) -> None:
    """Check the measurement of D against your own masks.

    In a mask, black is relief, white is metal, and grey is not judged. Without masks, repeated pictures
    of one field give the repeatability, and pictures with dates in their names give the drift.
    """
    found, report = run_validation(images, masks, pipeline, white_relief, out)
    if as_json:
        click.echo(json.dumps(validation_table(found), indent=1))
        return
    screen = console()
    screen.print(f"Recipe: {found.recipe.name}. Pictures: {found.images}.", soft_wrap=True)
    for line in _against_masks(found) if isinstance(found, Validation) else _steadiness(found):
        screen.print(line, soft_wrap=True)
    for message in found.messages[: MOST_MESSAGES if report else None]:
        screen.print(message, style="yellow", soft_wrap=True)
    if report:
        more = len(found.messages) - MOST_MESSAGES
        click.echo(f"Report: {report}" + (f" (with {more} more messages)" if more > 0 else ""))


def _against_masks(found: Validation) -> Iterator[str]:
    worst = max(found.compared, key=lambda one: abs(one.error))
    yield f"Mean error of D: {found.mean_error:.3f}"
    yield f"Worst error: {found.worst_error:.3f} ({worst.file}: D {worst.D:.3f}, mask {worst.D_mask:.3f})"
    yield f"Bias: {found.bias:+.3f}"
    if found.overlap is not None:
        yield f"Overlap: {100 * found.overlap:.0f} %"
    yield f"Within twice the uncertainty: {100 * found.coverage:.0f} % of the pictures"


def _steadiness(found: Repeatability) -> Iterator[str]:
    if found.repeats:
        yield f"Standard deviation of repeated D: {found.deviation:.4f} (fields: {len(found.repeats)})."
    for drift in found.drifts:
        span = f"{drift.days[0]} to {drift.days[-1]}"
        yield f"Drift of {drift.name}, {span}: {drift.change:+.3f}, with a limit of {drift.limit:.3f}."
    yield "Without masks, this does not show whether D is right."
