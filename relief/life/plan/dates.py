"""Turns a due count into a date, from what is known of the count on some day and of the use per day."""

import math
from collections.abc import Iterable
from datetime import date, timedelta

from relief.inputs.records import Reading, Usage

LONGEST_DAYS = 36_500  # a date further off than this means nothing


def known_counts(usage: Usage, readings: Iterable[Reading], today: date) -> list[tuple[date, float]]:
    """The present count with its day, and the latest inspection that has a date."""
    dated = [(r.date, r.cycles) for r in readings if r.date and r.cycles is not None and r.cycles < math.inf]
    known = [max(dated, key=lambda pair: (pair[1], -pair[0].toordinal()))] if dated else []
    if usage.present_cycles is not None:
        stated = usage.present_date or today, usage.present_cycles
        # A count of a known day replaces an older inspection. One without a day may itself be old.
        is_newer = usage.present_date and all(day <= stated[0] and count <= stated[1] for day, count in known)
        known = [stated] if is_newer else [*known, stated]
    return known


def due_date(due_at: float | None, known: Iterable[tuple[date, float]], per_day: float | None) -> date | None:
    """The last day by which the count is not yet past `due_at`. Where two counts differ, the earlier day."""
    if due_at is None or not per_day:
        return None
    spans = [(day, math.floor(round((due_at - count) / per_day, 6))) for day, count in known]
    days = (
        day + timedelta(days) for day, days in spans if abs(days) < LONGEST_DAYS and 1900 < day.year < 9000
    )
    return min(days, default=None)


def present_count(known: Iterable[tuple[date, float]], per_day: float | None, today: date) -> float | None:
    """The count today, as far as it is known."""
    return max((count + (per_day or 0) * max((today - day).days, 0) for day, count in known), default=None)
