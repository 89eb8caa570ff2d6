"""A study as an Excel workbook: a sheet for people, and then the full tables."""

import io
import math
import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time
from numbers import Real
from typing import Any, NamedTuple

import xlsxwriter

from relief._version import __version__
from relief.life.records import Verdict
from relief.report.campaign.records import Campaign
from relief.report.plan import Task, has_plan, plan_tasks
from relief.report.record import before_and_after
from relief.report.tables import table_values
from relief.report.validation_record import validation_sentence
from relief.results import SensorResult, Study

SEAL = "relief"  # the document property that marks a workbook as ours
MOST_LETTERS = 32_767  # in one cell
_FIGURE_WIDTH_ROWS = 31.2  # 6.5 inches, in rows of 15 points
_COUNT, _SHARE, _DATE = "#,##0", "0%", "yyyy-mm-dd"
# Text and ground, as in the report.
_COLOURS = {
    Verdict.CRACKED: ("#FFFFFF", "#2B0707"),
    Verdict.CRACK: ("#FFFFFF", "#A61B1B"),
    Verdict.NEAR_LIMIT: ("#A61B1B", "#FDECEB"),
    Verdict.WATCH: ("#7A5200", "#FFF6DD"),
    Verdict.OK: ("#1B6B3A", "#E9F6EE"),
}
_NO_COLOUR = ("#52606D", "#F4F6F8")


class _Column(NamedTuple):
    heading: str
    width: int
    value: Callable[[Any], object]
    number_format: str = "General"


def _whole(count: float | None) -> int | None:
    return None if count is None or not math.isfinite(count) else round(count)


def _advice(sensor: SensorResult) -> str:
    return " ".join(sensor.latest.messages)


def _due(verdict: Verdict, count: float | None) -> int | str | None:
    return "stop" if verdict is Verdict.CRACKED else _whole(count)


def _task_due(task: Task) -> int | str | None:
    return _due(
        task.verdict, None if task.cycles is None or task.further is None else task.cycles + task.further
    )


_PLAN = (
    _Column("What to inspect", 24, lambda t: "Structure " * t.is_structure + t.subject.name),
    _Column("Structure", 18, lambda t: t.subject.name if t.is_structure else t.subject.structure),
    _Column("Verdict", 19, lambda t: t.verdict),
    _Column("Last inspected at, {unit}", 14, lambda t: t.cycles, _COUNT),
    _Column("Due at, {unit}", 12, _task_due, _COUNT),
    _Column(
        "Due date", 12, lambda t: (t.verdict is not Verdict.CRACKED and t.subject.due_date) or None, _DATE
    ),
    _Column("Overdue", 11, lambda t: "OVERDUE" * (t.subject.is_overdue and t.verdict is not Verdict.CRACKED)),
    _Column("Fields to take again", 60, lambda t: ", ".join(one.file for one in t.fields)),
)
_SUMMARY = (
    _Column("Sensor", 16, lambda s: s.name),
    _Column("Part", 20, lambda s: s.part),
    _Column("Verdict", 19, lambda s: s.latest.verdict),
    _Column("Inspected at, {unit}", 12, lambda s: s.latest.reading.cycles, _COUNT),
    _Column("Relief share D", 9, lambda s: s.latest.reading.features.get("D"), "0.000"),
    _Column("Life used", 8, lambda s: s.latest.life_used, _SHARE),
    _Column("Residual life, {unit}", 12, lambda s: _whole(s.latest.residual_cycles), _COUNT),
    _Column("At least, {unit}", 11, lambda s: _whole(s.latest.residual_cycles_low), _COUNT),
    _Column("At most, {unit}", 11, lambda s: _whole(s.latest.residual_cycles_high), _COUNT),
    _Column(
        "Next inspection at, {unit}",
        14,
        lambda s: _due(s.latest.verdict, s.latest.next_inspection_at),
        _COUNT,
    ),
    _Column("Model", 16, lambda s: s.latest.model),
    _Column("What to know", 90, _advice),
)


def render_workbook(study: Study, seal: str, identifier: str, campaign: Campaign | None = None) -> bytes:
    """The whole file. `seal` is kept as a property, to tell later whether it is up to date."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "default_date_format": _DATE}) as book:
        book.set_properties({"created": datetime.combine(date.today(), time())})
        book.set_custom_property(SEAL, seal, "text")
        _for_people(book, "Summary", study, _SUMMARY, study.sensors)
        if has_plan(study):
            _for_people(book, "Plan", study, _PLAN, plan_tasks(study))
        heading = book.add_format({"bold": True, "bottom": 1})
        for name, (columns, rows) in table_values(study).items():
            _table(book.add_worksheet(name), columns, (map(row.get, columns) for row in rows), heading)
        if campaign:
            _campaign(book, campaign, heading)
        record = book.add_worksheet("Record")
        _table(record, ("What", "Value", "Who"), _record(study, identifier), heading)
        record.set_column(0, 0, 26)
        record.set_column(1, 1, 90)
        if study.changes:
            changes = book.add_worksheet("Changes")
            _table(changes, ("When", "Who", "What", "Value", "Before", "After"), _changes(study), heading)
            for at, width in enumerate((26, 20, 60, 40, 24, 24)):
                changes.set_column(at, at, width)
    return stream.getvalue()


def _for_people(
    book: Any, name: str, study: Study, columns: Sequence[_Column], items: Sequence[object]
) -> None:
    sheet = book.add_worksheet(name)
    unit = " or ".join(sorted({sensor.latest.unit for sensor in study.sensors})) or "cycles"
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"})
    chips = {
        verdict: book.add_format({"bold": True, "font_color": ink, "bg_color": ground})
        for verdict in Verdict
        for ink, ground in [_COLOURS.get(verdict, _NO_COLOUR)]
    }
    sheet.set_row(0, 46)
    for at, column in enumerate(columns):
        sheet.set_column(at, at, column.width)
        sheet.write_string(0, at, column.heading.format(unit=unit), heading)
        style = book.add_format({"num_format": column.number_format})
        for row, item in enumerate(items, start=1):
            value = column.value(item)
            _put(sheet, row, at, value, chips[value] if isinstance(value, Verdict) else style)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(items), len(columns) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _campaign(book: Any, campaign: Campaign, heading: Any) -> None:
    """A sheet with the method and the pictures, and then one with the numbers of each."""
    sheet = book.add_worksheet("Campaign")
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.set_column(0, 0, 110)
    parts = [("Specimens", campaign.summary, b""), ("Method", campaign.method, b"")]
    parts += [
        (p.title, f'{p.caption} The numbers are on the sheet "{p.name}".', p.png) for p in campaign.plots
    ]
    row = 0
    for title, text, png in parts:
        _put(sheet, row, 0, title, heading)
        _put(sheet, row + 1, 0, text, wrapped)
        row += 3
        if png:
            options = {"image_data": io.BytesIO(png), "description": title, "object_position": 2}
            sheet.insert_image(row - 1, 0, "figure.png", options)
            width_px, height_px = struct.unpack(">II", png[16:24])
            row += math.ceil(_FIGURE_WIDTH_ROWS * height_px / width_px)
    sheet.fit_to_pages(1, 0)
    for plot in campaign.plots:
        columns = plot.columns
        _table(book.add_worksheet(plot.name), columns, (map(one.get, columns) for one in plot.rows), heading)


def _table(sheet: Any, columns: Sequence[str], rows: Iterable[Iterable[object]], heading: Any) -> None:
    for at, name in enumerate(columns):
        sheet.set_column(at, at, max(len(name) + 2, 11))
        _put(sheet, 0, at, name, heading)
    for row, values in enumerate(rows, start=1):
        for at, value in enumerate(values):
            if value is not None:
                _put(sheet, row, at, value)
    sheet.freeze_panes(1, 1)


def _changes(study: Study) -> Iterator[tuple[str, ...]]:
    """A row for each changed value. A change in an older log has none, and still gets its row."""
    for change in study.changes:
        for value in list(map(before_and_after, change.values)) or [("", "", "")]:
            yield change.at, change.by, change.what, *value


def _record(study: Study, identifier: str) -> list[tuple[object, ...]]:
    intervals = {f"{s.latest.confidence:.0%}, {s.latest.interval}" for s in study.sensors}
    return [
        ("Study", study.name),
        ("Date", date.today().isoformat()),
        ("Lab", study.lab),
        ("Operator", study.operator),
        ("Results", identifier),
        ("Program", f"relief {__version__}"),
        ("Recipe", study.recipe.name),
        *([("Validation", validation_sentence(study.validations))] if study.images else []),
        ("Intervals", "; ".join(sorted(intervals))),
        ("Caution", "Estimates support inspection and do not replace it."),
        *(("Message", text) for text in study.messages),
        *((change.at, change.what, change.by) for change in study.changes),
    ]


def _put(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Text goes in as a string, which Excel never runs."""
    if isinstance(value, float | int | Real):
        if math.isfinite(value):
            sheet.write_number(row, column, float(value), style)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, style)
    elif value:
        text = str(value).encode("utf-8", "replace").decode()[: MOST_LETTERS - 1]
        # The library would pass text between these tags on as markup.
        sheet.write_string(row, column, f"{text} " if text.startswith("<r>") else text, style)
