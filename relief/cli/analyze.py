"""`relief analyze`: a folder of images in, residual life for each sensor out."""

from typing import Any

import click

from relief.batch.output import REPORT
from relief.batch.run import run_study
from relief.cli import EXIT_NOTHING_DONE, EXIT_SOME_FAILED
from relief.cli._console import progress_bar, show_study
from relief.cli._options import read_options, study_options


@click.command()
@study_options
def command(**given: Any) -> None:
    """Measure the images in FOLDER and estimate each sensor's residual life.

    Save them as FOLDER/<sensor>/<cycles>/<any name>, or name them <sensor>_<cycles>[_<field>].
    """
    options = read_options(given)
    with progress_bar() as progress:
        study = run_study(options, progress)
    show_study(study)
    failed = sum(image.status == "error" for image in study.images)
    click.echo(
        f"Measured {len(study.images) - failed} of {len(study.images)} files. See {options.out / REPORT}"
    )
    if failed:
        raise SystemExit(EXIT_NOTHING_DONE if failed == len(study.images) else EXIT_SOME_FAILED)
