"""`relief watch`: an answer for each image as soon as the camera has saved it."""

import time
from pathlib import Path
from typing import Any

import click

from relief.batch.find.discover import REPORT
from relief.batch.live.watching import POLL_S, RETRY_S, Publisher, Watcher, as_our_error
from relief.batch.options import open_study
from relief.batch.session import Session, find_inputs
from relief.batch.store.locking import claim
from relief.cli._console import progress_bar, show_news, show_study
from relief.cli._options import show_remembered, study_options
from relief.errors import ReliefError
from relief.results import Study


@click.command()
@study_options
def command(folder: Path, out: Path | None, remember: bool, **given: Any) -> None:
    """Analyse FOLDER, and then each file as it is saved, until Ctrl-C."""
    options = open_study(folder, out, given, may_spawn=True)
    find_inputs(options)  # a mistyped folder is refused now, and not waited for
    watcher = Watcher(Session(options))
    with claim(options.out):
        if remember:
            watcher.session.remember()
            show_remembered(options)
        click.echo(f"Watching {options.folder}. Results are in {options.out / REPORT}. Ctrl-C stops.")
        _follow(watcher)


def _follow(watcher: Watcher) -> None:
    publisher = Publisher(watcher.session)
    study: Study | None = None
    problem = None
    try:
        while True:
            try:
                with as_our_error(watcher.session.options.folder):
                    if watcher.scan():
                        study = _update(watcher, study)
                    if study is not None:
                        publisher.publish(study)
                now = None
            except ReliefError as error:
                now = str(error)
            if now != problem:
                click.echo(f"Waiting: {now}" if now else "Up to date again.", err=True)
            problem = now
            time.sleep(RETRY_S if problem else POLL_S)
    except KeyboardInterrupt:
        if study is not None:
            publisher.publish(study, finish=True)
        click.echo("Stopped.")


def _update(watcher: Watcher, before: Study | None) -> Study:
    with progress_bar() as progress:
        study = watcher.update(progress)
    if before is None:
        show_study(study)
    else:
        show_news(before, study)
    return study
