"""Dates as people type them. One that can be read two ways is never guessed."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress

from relief.errors import InputError

DateLike = datetime.date | str
YEARS = range(1950, 2200)  # any other is a slip of the finger
_TIME = r"(?:[T ,]+\d{1,2}:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-./年] ?(\d\d?)[-./月] ?(\d\d?)日?{_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-./]) ?(\d\d?)\2 ?(\d{{4}}|\d\d)(?: ?[гр]\.?)?{_TIME}")
_NAMED_MONTH = re.compile(
    rf"(?:(\d\d?)[-. ]*(\w{{3}})[^\W\d]*|(\w{{3}})[^\W\d]*\.? (\d\d?))[-., ]+(\d{{4}})\D*{_TIME}"
)
_MONTH_NAMES = (
    "jan feb mar apr may jun jul aug sep oct nov dec",
    "янв фев мар апр мая июн июл авг сен окт ноя дек",
    "січ лют бер кві тра чер лип сер вер жов лис гру",
)
_MONTHS = {name: n for names in _MONTH_NAMES for n, name in enumerate(names.split(), 1)}


def meanings(text: str) -> dict[str, datetime.date]:
    """The dates that a text can be, by its order: "day" or "month" first, or "clear" by its form alone."""
    text, parts = " ".join(text.split()), {}
    if match := _YEAR_FIRST.fullmatch(text):
        parts["clear"] = (int(match[1]), int(match[2]), int(match[3]))
    elif match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4].rjust(4, "0"))
        year += 2000 if len(match[4]) == 2 else 0
        if match[2] == ".":
            parts["clear"] = (year, second, first)
        elif match[2] == "/" or len(match[4]) == 4:  # 26-12-24 may begin with its year
            parts = {"day": (year, second, first), "month": (year, first, second)}
    elif match := _NAMED_MONTH.fullmatch(text):
        month = _MONTHS.get((match[2] or match[3]).lower(), 0)
        parts["clear"] = (int(match[5]), month, int(match[1] or match[4]))
    found = {}
    for order, numbers in parts.items():
        with suppress(ValueError):
            found[order] = datetime.date(*numbers)
    return {order: date for order, date in found.items() if date.year in YEARS}


def column_dates(cells: Iterable[str]) -> dict[str, datetime.date]:
    """The date of each cell that has one. A 24/12/2026 among them settles what 01/02/2026 is."""
    read = {cell: meanings(cell) for cell in cells}
    proven = {order for one in read.values() if len(one) == 1 for order in one} - {"clear"}
    dates = {}
    for cell, one in read.items():
        if len(set(one.values())) == 1:
            dates[cell] = next(iter(one.values()))
        elif one and len(proven) == 1:
            dates[cell] = one[next(iter(proven))]
    return dates


def as_date(value: object) -> datetime.date:
    """One date, given as such or as text. Raises InputError."""
    text = str(value)
    if date := column_dates([text]).get(text):
        return date
    fault = "can be read two ways" if meanings(text) else "is not a date"
    raise InputError(f'"{text}" {fault}. Give the year, the month and the day, such as 2026-12-24.')
