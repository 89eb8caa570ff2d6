"""`relief review`: a local page on which to look at the results and correct them."""

import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from relief.batch.live.review import Review
from relief.batch.live.watching import POLL_S, RETRY_S
from relief.batch.options import open_study
from relief.cli._options import show_remembered, study_options
from relief.errors import OutputError
from relief.web.server import serving


@click.command()
@study_options
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="[default: any free one]")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def command(
    folder: Path, out: Path | None, remember: bool, port: int, no_browser: bool, **given: Any
) -> None:
    """Show FOLDER in a browser, where its results can be corrected, until Ctrl-C."""
    review = Review(open_study(folder, out, given, may_spawn=True))
    with suppress(KeyboardInterrupt), serving(review, port) as url:
        if remember:
            review.remember()
            show_remembered(review.options)
        click.echo(f"Reviewing {review.options.folder}. Ctrl-C stops. The page is at {url}")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        _follow(review)
    _finish(review)


def _follow(review: Review) -> None:
    problem = None
    said: tuple[str, ...] = ()
    while True:
        review.poll()
        messages = review.now.study.messages
        for message in messages:
            if message not in said:
                click.echo(message)
        said = messages
        if review.problem != problem:
            problem = review.problem
            click.echo(f"Waiting: {problem}" if problem else "Up to date again.", err=True)
        time.sleep(RETRY_S if problem else POLL_S)


def _finish(review: Review) -> None:
    if not review.now.version:
        click.echo("Stopped before the folder was measured. The next run goes on from here.")
        return
    review.finish()
    if review.problem:
        raise OutputError(f"{review.problem} The edits are saved; `relief analyze` will apply them.")
    where = "Results are in" if review.is_written else "The edits are saved, and another run is writing to"
    click.echo(f"Stopped. {where} {review.options.out}")
