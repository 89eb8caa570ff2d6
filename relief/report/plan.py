"""The inspection plan: what to inspect next, soonest first."""

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from relief.life.records import StructureResult, Verdict
from relief.report.tables import Tables, results_id
from relief.results import ImageResult, SensorResult, Study, SurfaceResult

# The most urgent fields get a picture; the rest are named. This keeps the plan small enough to mail.
MOST_PICTURES = 200


@dataclass(frozen=True)
class Task:
    """One line of the plan: a sensor, or a structure as a whole."""

    subject: SensorResult | StructureResult
    verdict: Verdict
    unit: str
    cycles: float | None
    further: float | None  # from `cycles` to the due count
    left: float | None  # the same from the structure's latest count, which may be a later one
    fields: tuple[ImageResult | SurfaceResult, ...] = ()  # to photograph again

    @property
    def is_structure(self) -> bool:
        """Whether the line is about a structure as a whole."""
        return isinstance(self.subject, StructureResult)


def has_plan(study: Study) -> bool:
    """Whether the study names a structure or a date, without which its summary is plan enough."""
    dated = (one.due_date or one.is_overdue or one.latest.reading.date for one in study.sensors)
    return bool(study.structures) or any(dated)


def plan_tasks(study: Study) -> list[Task]:
    """First what needs action now, then what has a date, then the rest by the count that is left."""
    tasks = [
        Task(one, one.verdict, one.unit, one.cycles, one.next_inspection_in, one.next_inspection_in)
        for one in study.structures
    ]
    present = {one.name: one.cycles for one in study.structures}
    for sensor in study.sensors:
        e = sensor.latest
        cycles, due = e.reading.cycles, e.next_inspection_at
        left = None if due is None else due - (present.get(sensor.structure) or e.count)
        tasks.append(Task(sensor, e.verdict, e.unit, cycles, e.next_inspection_in, left, _last_files(sensor)))
    return sorted(tasks, key=_urgency)


def _last_files(sensor: SensorResult) -> tuple[ImageResult | SurfaceResult, ...]:
    """Those of the last reading, and any later ones that gave none."""
    files: tuple[ImageResult | SurfaceResult, ...] = (*sensor.images, *sensor.surfaces)
    if sensor.latest.verdict is Verdict.CRACKED:
        return ()
    return tuple(one for one in files if one.cycles is None or one.cycles >= sensor.latest.count)


def _urgency(task: Task) -> tuple[bool, bool, bool, datetime.date, float]:
    # A sensor without an estimate or a due count may be the worst of all, so it does not wait.
    is_urgent = task.verdict not in (Verdict.WATCH, Verdict.OK, Verdict.TOO_SLIGHT)
    is_now = is_urgent if task.left is None else task.left < 1
    return (
        task.verdict is not Verdict.CRACKED,
        not (is_now or task.subject.is_overdue),
        task.verdict is not Verdict.CRACK,
        task.subject.due_date or (datetime.date.min if is_now else datetime.date.max),
        math.inf if task.left is None else task.left,
    )


def render_plan(study: Study, read_picture: Callable[[str], bytes | None], identifier: str = "") -> str:
    """A whole page to print. `read_picture` gives the bytes at a path in the output folder, or None."""
    # Imported here, since an unchanged rerun asks `has_plan` and needs no templates.
    from relief.report import pictures
    from relief.report.templating import render

    tasks = plan_tasks(study)
    overlays = [file.overlay for task in tasks for file in task.fields if file.overlay]
    return render(
        "plan.html",
        study=study,
        tasks=tasks,
        identifier=identifier or results_id(Tables().render(study)),
        date=datetime.date.today().isoformat(),
        pictured=set(overlays[:MOST_PICTURES]),
        is_cut=len(overlays) > MOST_PICTURES,
        picture=partial(pictures.embed, read_picture=read_picture),
        scale_colours=(),
        missing_grey=0,
    )
