"""`relief review`: the local page on which a study is set up, filled, corrected and handed over."""

import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from relief.batch.live.desk import Desk
from relief.batch.live.review import Review
from relief.batch.live.watching import POLL_S, RETRY_S
from relief.batch.options import open_study
from relief.cli._options import PATH, show_remembered, study_settings
from relief.errors import OutputError
from relief.web.server import serving


@click.command()
@click.argument("folder", type=PATH, required=False)
@study_settings
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The port of the page.  [default: any free port]",
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def command(
    folder: Path | None, out: Path | None, remember: bool, port: int, no_browser: bool, **given: Any
) -> None:
    """Work on the study in FOLDER in a browser, until Ctrl-C. Without FOLDER, choose one there."""
    if folder is None and (
        out or remember or any(given[name] is not None for name in given if name != "jobs")
    ):
        raise click.UsageError("These options belong to one study. Name its FOLDER.")
    desk = Desk(
        lambda other: Review(open_study(other, None, {"jobs": given["jobs"]}, may_spawn=True)),
        Path(click.get_app_dir("relief"), "recent.json"),
    )
    if folder is not None:
        desk.show(Review(open_study(folder, out, given, may_spawn=True)))
    with suppress(KeyboardInterrupt), serving(desk, port) as url:
        if remember and desk.review:
            desk.review.remember()
            show_remembered(desk.review.options)
        subject = "Keep this window open" if folder is None else f"Reviewing {folder}"
        click.echo(f"{subject}. Ctrl-C stops. The page is at {url}")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        _follow(desk)
    desk.finish_closed()
    if desk.review:
        _finish(desk.review)


def _follow(desk: Desk) -> None:
    problem = None
    said: tuple[str, ...] = ()
    while True:
        for left in desk.finish_closed():
            click.echo(f"{left} The edits are saved, and apply when that study is next opened.", err=True)
        if review := desk.review:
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
