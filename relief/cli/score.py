"""`relief score`: how well a life model foresaw a lab's own cracks."""

import json
from pathlib import Path
from typing import Any

import click
from rich import box
from rich.table import Table

from relief.batch.options import build_options
from relief.batch.scoring import Scores, score_models
from relief.batch.settings import LIFE_SETTINGS
from relief.cli._columns import columns_said
from relief.cli._options import PATH, setting_options
from relief.cli._screen import console
from relief.io.atomic import write_text
from relief.report.score import FORMAT_VERSION, charts, findings, score_table
from relief.report.templating import render

_SETTINGS = (
    "model",
    "confidence",
    "risk",
    "stress_mpa",
    "stress_ratio",
    "unit",
    "cycles_per_flight",
    "cycles_per_hour",
)
REPORT = "score.html"
Tables = dict[str, tuple[list[str], list[list[str]]]]


@click.command()
@click.argument("readings", type=PATH)
@click.option(
    "--lives",
    type=PATH,
    metavar="FILE",
    help="A table with the columns sensor, cycles_to_crack and cycles_survived.",
)
@click.option("--out", type=PATH, metavar="DIR", help=f"The folder for {REPORT}, which has the plots.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@setting_options({name: LIFE_SETTINGS[name] for name in _SETTINGS})
def command(readings: Path, lives: Path | None, out: Path | None, as_json: bool, **given: Any) -> None:
    """Judge a life model by your own specimens that cracked.

    READINGS is a study that has been analysed, or a table as for `relief calibrate`. Each inspection is
    replayed with the model alone. The other published models of the loading are ranked too.
    """
    settings = build_options(readings.parent, None, given).life_settings
    if as_json:
        scores = score_models(readings, lives, settings)
        click.echo(json.dumps(_as_json(scores), indent=1))
    else:
        with columns_said() as notes:
            scores = score_models(readings, lives, settings)
        _show(scores, notes)
    if out:
        said, plots = list(findings(scores.chosen, scores.fitted)), charts(scores.chosen)
        page = render("score.html", scores=scores, findings=said, tables=_tables(scores), charts=plots)
        write_text(out / REPORT, page)
    if not as_json:
        click.echo(f"See {out / REPORT}" if out else "Add --out DIR for a report with plots.")


def _as_json(scores: Scores) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        **score_table(scores.chosen),
        "confidence": scores.confidence,
        "fitted_on": scores.fitted and score_table(scores.fitted),
        "ranking": [score_table(one, with_specimens=False) for one in scores.ranking],
        "warnings": list(scores.warnings),
    }


def _show(scores: Scores, notes: list[str]) -> None:
    screen = console()
    for text in findings(scores.chosen, scores.fitted):
        screen.print(text, soft_wrap=True)
    for title, (head, rows) in _tables(scores).items():
        table = Table(*head, box=box.SIMPLE_HEAD, pad_edge=False)
        for row in rows:
            table.add_row(*row)
        screen.print(f"\n{title}:", table)
    for warning in (*notes, *scores.warnings):
        screen.print(f"Warning: {warning}", style="yellow", soft_wrap=True)


def _tables(scores: Scores) -> Tables:
    chosen, held = scores.chosen, f"{scores.confidence:.0%} intervals that held"
    stages = [
        [
            one.stage,
            str(one.specimens),
            _cell(one.coverage),
            _cell(one.bias, "+.0%"),
            _cell(one.life_ratio, ".2f"),
        ]
        for one in (*chosen.stages, chosen.overall)
    ]
    models = [
        [one.model, _cell(one.error), _cell(one.overall.coverage), f"{one.due_after_crack} of {one.cracked}"]
        for one in scores.ranking
    ]
    return {
        "By stage of life": (
            ["Stage", "Specimens", held, "Bias of life used", "Predicted / true life"],
            stages,
        ),
        "Models, best first": (["Model", "Error of life", held, "Due after the crack"], models),
    }


def _cell(value: float | None, form: str = ".0%") -> str:
    return "-" if value is None else format(value, form)
