"""Whether counts are said to be cycles, flights or hours."""

import re

from relief.inputs.records import CountUnit
from relief.io.tables import Row, Table

_WORDS: dict[CountUnit, str] = {
    "flights": r"flights?|пол[её]т\w*|польот\w*",
    "hours": r"hours?|hrs?|час(?:ы|а|ов)?|годин\w*|моточас\w*|小时",
    "cycles": r"cycles?|цикл\w*",
}
_ANYWHERE = {
    unit: re.compile(rf"(?<![^\W\d_])(?:{words})(?![^\W\d_])", re.I) for unit, words in _WORDS.items()
}
_AFTER_A_NUMBER = {
    unit: re.compile(rf"\d[ _-]*(?:k|тыс\.?)?[ _-]*(?:{words})(?![^\W\d_])", re.I)
    for unit, words in _WORDS.items()
}


def unit_of_row(row: Row, table: Table) -> CountUnit | None:
    """By the row's column `unit`, its count, or the count's heading."""
    place = table.place("cycles")
    heading = _found(_ANYWHERE, table.header.cells[place.index]) if place else None
    # "cycles" is also the name of the column for a count of any kind.
    stated = _found(_ANYWHERE, row.text("unit")) or unit_in_name(row.text("cycles"))
    return stated or (None if heading == "cycles" else heading)


def unit_in_name(name: str) -> CountUnit | None:
    """By the word after a number, as in `S1/500 flights/a.png`."""
    return _found(_AFTER_A_NUMBER, name)


def _found(patterns: dict[CountUnit, re.Pattern[str]], text: str) -> CountUnit | None:
    return next((unit for unit, pattern in patterns.items() if text and pattern.search(text)), None)
