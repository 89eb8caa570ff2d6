"""`relief check`: tests this installation on built-in data with known answers."""

import datetime
import platform
import re
import sys
import tempfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import click

from relief._version import __version__
from relief.cli import EXIT_SOME_FAILED
from relief.cli._options import PATH
from relief.cli._trials import TRIALS, WrongAnswer
from relief.io.atomic import make_folder, write_text

LIMIT = "The pictures are synthetic. This tests the installation, not the method on your own sensors."
ADVICE = "Do not use this installation. Unzip or install the program again, and repeat the check."


@click.command()
@click.option("--out", type=PATH, metavar="FILE", help="Also save the record as a text file.")
def command(out: Path | None) -> None:
    """Test this installation on built-in pictures and a table with known answers."""
    record: list[str] = []

    def say(*lines: str) -> None:
        record.extend(lines)
        click.echo("\n".join(lines))

    say(*_versions(), "")
    failed = 0
    for title, trial in TRIALS.items():
        try:
            with tempfile.TemporaryDirectory(prefix="Проверка relief ", ignore_cleanup_errors=True) as folder:
                result, lines = "passed", trial(Path(folder))
        except Exception as error:  # noqa: BLE001 - a broken installation can raise anything
            failed += 1
            cause = str(error) if isinstance(error, WrongAnswer) else f"{type(error).__name__}: {error}"
            result, lines = "FAILED", [cause]
        say(f"{result}  {title}", *(f"        {line}" for line in lines))
    if failed:
        say("", f"Result: FAILED, in {failed} of {len(TRIALS)} tests.", ADVICE)
    else:
        say("", f"Result: PASSED, all {len(TRIALS)} tests.", LIMIT)
    if out:
        make_folder(out.parent)
        write_text(out, "\n".join(record) + "\n")
    if failed:
        raise SystemExit(EXIT_SOME_FAILED)


def _versions() -> Iterator[str]:
    yield f"Installation check of relief {__version__}"
    yield f"Date:       {datetime.datetime.now().astimezone().isoformat(' ', 'seconds')}"
    yield f"Computer:   {platform.node()}, {platform.platform()}, {platform.machine()}"
    yield f"Python:     {platform.python_version()}, {sys.executable}"
    try:
        needs = metadata.requires("deformation-relief") or []
    except metadata.PackageNotFoundError:  # run from a clone
        needs = []
    installed = {_plain(one.name): one.version for one in metadata.distributions() if one.name}
    names = [_plain(re.split(r"[^\w.-]", need)[0]) for need in needs if "extra ==" not in need]
    yield "Libraries:  " + (
        ", ".join(f"{name} {installed.get(name, 'missing')}" for name in names) or "unknown"
    )


def _plain(name: str) -> str:
    return name.lower().replace("_", "-")
