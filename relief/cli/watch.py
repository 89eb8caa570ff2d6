"""`relief watch`: an answer for each image as soon as the camera has saved it."""

import time
from typing import Any

import click

from relief.batch.discover import REPORT
from relief.batch.locking import claim
from relief.batch.session import Session, find_inputs
from relief.batch.watching import POLL_S, Watcher
from relief.cli._console import progress_bar, show_news, show_study
from relief.cli._options import read_options, study_options
from relief.errors import ReliefError
from relief.results import Study

RETRY_S = 1.0  # after a locked table, a lost share or a half-typed manifest


@click.command()
@study_options
def command(**given: Any) -> None:
    """Analyse FOLDER, and then each file as it is saved, until Ctrl-C."""
    options = read_options(given)
    find_inputs(options)  # a mistyped folder is refused now, and not waited for
    watcher = Watcher(Session(options))
    with claim(options.out):
        click.echo(f"Watching {options.folder}. Results are in {options.out / REPORT}. Ctrl-C stops.")
        try:
            _follow(watcher)
        except KeyboardInterrupt:
            click.echo("Stopped.")


def _follow(watcher: Watcher) -> None:
    shown: Study | None = None
    written: Study | None = None
    problem = None
    while True:
        try:
            if watcher.scan():
                with progress_bar() as progress:
                    study = watcher.update(progress)
                if shown is None:
                    show_study(study)
                else:
                    show_news(shown, study)
                shown = study
            if shown is not None and shown is not written:
                watcher.session.write(shown)
                written = shown
            if problem:
                click.echo("Up to date again.")
            problem = None
        except ReliefError as error:
            if str(error) != problem:
                click.echo(f"Waiting: {error}", err=True)
            problem = str(error)
        time.sleep(RETRY_S if problem else POLL_S)
