"""What a run shows in the terminal."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
from pathlib import Path

import click
from rich import box
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn
from rich.table import Table

from relief.batch.find.discover import REPORT
from relief.batch.find.plan import Entry
from relief.batch.store.output import plan_path
from relief.cli._screen import console
from relief.grouping import group
from relief.life.estimate.findings import SLIGHT_BELOW_D
from relief.life.models.definitions import WORDS, common_definition
from relief.life.records import Estimate, StructureResult, Verdict
from relief.notes import Flag
from relief.recipe import VerdictLimits
from relief.report.headline import study_feature
from relief.report.numbers import ABSENT, THOUSANDS, due_at, percent, rounded
from relief.results import ImageResult, SensorResult, Study, SurfaceResult

WORTH_NAMING = 1.1  # times the mean; the tables have the worst field of every inspection
MAX_ROWS = 20  # about a screen; the rest are in the tables
MAX_PASSED_OVER = 5
_STYLES = {
    Verdict.CRACKED: "bold white on red",
    Verdict.CRACK: "bold red",
    Verdict.NEAR_LIMIT: "red",
    Verdict.WATCH: "yellow",
    Verdict.OK: "green",
}


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Yield a function that takes the number of files done, and their total."""
    screen = console(stderr=True)
    columns = ("Measuring", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(*columns, console=screen, transient=True, disable=not screen.is_terminal) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def show_grouping(
    entries: Sequence[Entry | ImageResult | SurfaceResult], limit: int | None = MAX_ROWS
) -> None:
    """Print each sensor's cycle counts, with the number of files at each."""
    screen, sensors = console(), group(entries, lambda entry: entry.sensor)
    screen.print(f"Files: {len(entries)}. Sensors: {len(sensors)}. Cycles (and files) of each:")
    for name, own in list(sensors.items())[:limit]:
        counts = Counter(entry.cycles for entry in sorted(own, key=lambda entry: entry.cycles or 0))
        listed = ", ".join(f"{_cycles(cycles)} ({count})" for cycles, count in counts.items())
        screen.print(f"  {name}: {listed}", soft_wrap=True)
    if limit and len(sensors) > limit:
        screen.print(f"  and {len(sensors) - limit} more; --dry-run lists them all.")


def show_plan(entries: Sequence[Entry], messages: Sequence[str], passed_over: Sequence[str]) -> None:
    """Print where each file would go, and any doubt about it."""
    screen = console()
    for entry in entries:
        doubts = "".join(f" {text}" for _, text in entry.notes)
        line = f"{entry.file} -> sensor {entry.sensor}, cycles {_cycles(entry.cycles)}.{doubts}"
        screen.print(line, style="yellow" if doubts else None, soft_wrap=True)
    for file in passed_over:
        screen.print(f"{file} -> passed over.", soft_wrap=True)
    show_grouping(entries, limit=None)
    for message in messages:
        screen.print(message, style="yellow", soft_wrap=True)


def _cycles(count: float | None) -> str:
    return "unknown" if count is None else f"{count:.0f}"


def show_study(study: Study) -> None:
    """Print the worst sensors, what they have to say, and the files that failed."""
    screen = console()
    shown = [sensor.latest for sensor in study.sensors[:MAX_ROWS]]
    if shown:
        screen.print(_sensor_table(shown, study_feature(study)))
        for line in _decisions(shown, study.recipe.verdict):
            screen.print(line, soft_wrap=True)
        kinds = dict.fromkeys(
            f"{e.model} ({e.interval} {e.confidence:.0%} interval, {e.unit})" for e in shown
        )
        screen.print(f"Model: {'; '.join(kinds)}")
        if held := common_definition(e.reading.D_definition for e in shown):
            screen.print(f"D is {WORDS[held]}.")
    if len(study.sensors) > MAX_ROWS:
        screen.print(f"{len(study.sensors) - MAX_ROWS} less urgent sensors are in sensors.csv.")
    for estimate in shown:
        if estimate.flags:
            screen.print(f"{estimate.reading.sensor}: {' '.join(estimate.messages)}", soft_wrap=True)
    for sensor in study.sensors[:MAX_ROWS]:
        if when := _when(sensor, sensor.latest.verdict):
            screen.print(f"{sensor.name}: {when}.", soft_wrap=True)
    for one in study.structures[:MAX_ROWS]:
        screen.print(
            _structure_line(one, study.recipe.verdict), style=_STYLES.get(one.verdict), soft_wrap=True
        )
        for message in one.messages:
            screen.print(f"  {message}", soft_wrap=True)
    if len(study.structures) > MAX_ROWS:
        screen.print(f"{len(study.structures) - MAX_ROWS} less urgent structures are in structures.csv.")
    show_passed_over(study.passed_over)
    failures = [message for file in study.files if file.status == "error" for message in file.messages]
    for line in (*study.messages, *(f"Failed: {message}" for message in failures[:MAX_ROWS])):
        screen.print(line, style="yellow", soft_wrap=True)


def show_passed_over(files: Sequence[str]) -> None:
    """Name the first few files that were not measured."""
    if files:
        rest = len(files) - MAX_PASSED_OVER
        names = ", ".join(files[:MAX_PASSED_OVER]) + (f" and {rest} more in the report" if rest > 0 else "")
        console().print(f"Passed over, as neither micrographs nor height maps: {names}.", soft_wrap=True)


def show_where(study: Study, out: Path) -> None:
    """Print where the plan is, if there is one, and where the report is."""
    if plan := plan_path(study, out):
        click.echo(f"What to inspect next: {plan}")
    click.echo(f"See {out / REPORT}")


def _when(one: SensorResult | StructureResult, verdict: Verdict) -> str:
    said = (one.due_date and f"due on {one.due_date}", one.is_overdue and "OVERDUE")
    return "" if verdict is Verdict.CRACKED else ", ".join(text for text in said if text)


def _structure_line(one: StructureResult, limits: VerdictLimits) -> str:
    said = [f"{one.verdict} (sensors: {len(one.sensors)}, the worst is {one.worst_sensor})"]
    due = due_at(one.cycles, one.next_inspection_in, one.verdict).replace(THOUSANDS, "")
    words = {"stop": "stop", "now": "due now", ABSENT: "no due count"}
    said += [words.get(due, f"due at {due} {one.unit}"), _when(one, one.verdict)]
    if one.crack_probability is not None:
        chance = percent(one.crack_probability).replace("\xa0", " ")
        said.append(
            f"chance of at least one crack within {limits.horizon_cycles:.0f} more {one.unit}: {chance}"
        )
    return f"Structure {one.name}: {'; '.join(filter(None, said))}."


def _decisions(estimates: list[Estimate], limits: VerdictLimits) -> Iterator[str]:
    yield f"Due at: the count by which to inspect, when the risk of a crack reaches {100 * limits.risk:g} %."
    for reason, alike in group(estimates, lambda e: e.due_reason).items():
        if reason:
            yield f"{', '.join(map(_label, alike))}: {reason}"
    for e in estimates:
        said, worst = [], e.reading.D_worst
        if worst is not None and worst > WORTH_NAMING * e.reading.features["D"] + SLIGHT_BELOW_D:
            said.append(f"the worst field, {e.reading.worst_field}, has D = {worst:.3f}")
        if e.crack_probability is not None:
            chance = percent(e.crack_probability).replace("\xa0", " ")
            said.append(f"chance of a crack within {limits.horizon_cycles:.0f} more {e.unit}: {chance}")
        if e.bend_cycles is not None:
            said.append(f"stage 2 of growth since about {_three_digits(e.bend_cycles)} {e.unit}")
        if e.structure_life is not None:
            ends = (e.structure_residual_cycles_low, e.structure_residual_cycles_high)
            left = _span(e.structure_residual_cycles, *ends, _three_digits)
            end = " to its break" if Flag.PUBLISHED_PAIRS in e.flags else ""
            said.append(f"the structure has {left} {e.unit} left{end}")
        if said:
            yield f"{_label(e)}: {'; '.join(said)}."


def _label(estimate: Estimate) -> str:
    return estimate.reading.sensor + (" (witness)" if estimate.life_of == "witness" else "")


def show_news(before: Study, now: Study) -> None:
    """Print each file that came, changed or went, the sensors that changed, and any new message."""
    screen, known = console(), {result.file: result for result in before.files}
    news = [
        result
        for result in now.files
        if (old := known.pop(result.file, None)) is not result and old != result
    ]
    for result in news[:MAX_ROWS]:
        found = result.measurement if isinstance(result, ImageResult) else None
        words = [
            f"{time.strftime('%H:%M:%S')} {result.file}:",
            f"D {found.D:.3f}" if found else result.status,
        ]
        screen.print(
            *words, *result.messages, style=None if result.status == "ok" else "yellow", soft_wrap=True
        )
    for file in list(known)[:MAX_ROWS]:
        screen.print(f"{file}: gone", soft_wrap=True)
    touched = {result.sensor for result in (*news, *known.values())}
    earlier = {sensor.name: sensor.latest for sensor in before.sensors}
    sensors = tuple(s for s in now.sensors if s.name in touched or s.latest != earlier.get(s.name))
    messages = tuple(message for message in now.messages if message not in before.messages)
    structures = tuple(one for one in now.structures if one not in before.structures)
    show_study(
        replace(now, sensors=sensors, structures=structures, images=(), surfaces=(), messages=messages)
    )


def _sensor_table(estimates: list[Estimate], feature: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for title in ("Sensor", "Cycles", feature, "Life used, %", "Residual", "Due at", "Verdict"):
        table.add_column(
            title, justify="left" if title in ("Sensor", "Verdict") else "right", overflow="fold"
        )
    for e in estimates:
        value = e.reading.features.get(feature)
        table.add_row(
            _label(e),
            "" if e.reading.cycles is None else f"{e.reading.cycles:.0f}",
            "" if value is None else format(value, ".3f" if feature == "D" else ".4g"),
            _span(e.life_used, e.life_used_low, e.life_used_high, _whole_percent),
            _span(e.residual_cycles, e.residual_cycles_low, e.residual_cycles_high, _three_digits),
            ""
            if e.next_inspection_in is None
            else due_at(e.reading.cycles, e.next_inspection_in, e.verdict).replace(THOUSANDS, ""),
            str(e.verdict),
            style=_STYLES.get(e.verdict),
        )
    return table


def _three_digits(value: float, rounding: str = ROUND_HALF_EVEN) -> str:
    return rounded(value, rounding).replace(THOUSANDS, "")


def _whole_percent(share: float, _: str) -> str:
    return f"{100 * share:.0f}"


def _span(
    middle: float | None, low: float | None, high: float | None, text: Callable[[float, str], str]
) -> str:
    """Rounded as in the report."""
    if low is not None and high is not None:
        interval = f"{text(low, ROUND_FLOOR)}-{text(high, ROUND_CEILING)}"
    elif low is not None:
        interval = f"> {text(low, ROUND_FLOOR)}"
    else:
        interval = "" if high is None else f"< {text(high, ROUND_CEILING)}"
    return interval if middle is None else f"{text(middle, ROUND_HALF_EVEN)} ({interval})"
