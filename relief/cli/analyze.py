"""`relief analyze`: a folder of images in, residual life for each sensor out."""

from pathlib import Path
from typing import Any

import click

from relief.batch.find.discover import REPORT
from relief.batch.options import build_options
from relief.batch.session import plan_study, run_study
from relief.cli import EXIT_NOTHING_DONE, EXIT_SOME_FAILED
from relief.cli._console import progress_bar, show_grouping, show_plan, show_study
from relief.cli._options import study_options


@click.command()
@study_options
@click.option("--dry-run", is_flag=True, help="Only show how the files would be grouped.")
def command(folder: Path, out: Path | None, dry_run: bool, **given: Any) -> None:
    """Measure the images in FOLDER and estimate each sensor's residual life.

    Save them as FOLDER/<sensor>/<cycles>/<any name>, or name them <sensor>_<cycles>[_<field>].
    """
    options = build_options(folder, out, given, may_spawn=True)
    if dry_run:
        show_plan(*plan_study(options))
        return
    with progress_bar() as progress:
        study, measured = run_study(options, progress)
    show_grouping(study.files)
    show_study(study)
    failed = sum(image.status == "error" for image in study.files)
    click.echo(
        f"Files: {measured - failed} measured, {len(study.files) - measured} unchanged, {failed} failed."
    )
    click.echo(f"See {options.out / REPORT}")
    if failed:
        raise SystemExit(EXIT_NOTHING_DONE if failed == len(study.files) else EXIT_SOME_FAILED)
