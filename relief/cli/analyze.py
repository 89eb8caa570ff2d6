"""`relief analyze`: a folder of images in, residual life for each sensor out."""

from pathlib import Path
from typing import Any

import click

from relief.batch.options import open_study
from relief.batch.session import plan_study, run_study
from relief.cli import EXIT_NOTHING_DONE, EXIT_SOME_FAILED
from relief.cli._columns import columns_said
from relief.cli._console import progress_bar, show_grouping, show_plan, show_study, show_where
from relief.cli._options import show_remembered, study_options
from relief.notes import Flag


@click.command()
@study_options
@click.option("--dry-run", is_flag=True, help="Only show how the files would be grouped.")
def command(folder: Path, out: Path | None, remember: bool, dry_run: bool, **given: Any) -> None:
    """Measure the images in FOLDER and estimate each sensor's residual life.

    Save them as FOLDER/<sensor>/<cycles>/<any name>, or name them <sensor>_<cycles>[_<field>].
    """
    options = open_study(folder, out, given, may_spawn=True)
    if dry_run:
        with columns_said(of_study=True):
            plan = plan_study(options)
        show_plan(*plan)
        if remember:
            click.echo("Nothing is remembered in a dry run.")
        return
    with columns_said(of_study=True), progress_bar() as progress:
        study, measured = run_study(options, progress, remember)
    if remember:
        show_remembered(options)
    show_grouping(study.files)
    show_study(study)
    failed = sum(one.status == "error" and Flag.REJECTED not in one.flags for one in study.files)
    click.echo(
        f"Files: {measured - failed} measured, {len(study.files) - measured} unchanged, {failed} failed."
    )
    show_where(study, options.out)
    if failed:
        raise SystemExit(EXIT_NOTHING_DONE if failed == len(study.files) else EXIT_SOME_FAILED)
