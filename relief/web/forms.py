"""What the page's forms send: text as it was typed, which is read here as in any table."""

import datetime
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from flask import request
from pydantic import BaseModel, ConfigDict, TypeAdapter

from relief.batch.find.tokens import parse_cycles
from relief.edits import LARGEST, SMALLEST
from relief.errors import InputError
from relief.io.tables.numerals import may_group_thousands, parse_number

Reader = Callable[[Any], Any]
_Form = TypeVar("_Form", bound=BaseModel)
_FIELDS = TypeAdapter(dict[str, str | bool])
LONGEST_TEXT = 2000
FIRST_YEAR = 1950  # an earlier one is a slip in typing


class Form(BaseModel):
    """The base of a request's body."""

    model_config = ConfigDict(extra="forbid")


def sent(form: type[_Form]) -> _Form:
    """The request's body."""
    return form.model_validate_json(request.get_data())


def sent_fields(readers: Mapping[str, Reader]) -> dict[str, Any]:
    """Those of these fields that the request has. An emptied one is None."""
    fields = _FIELDS.validate_json(request.get_data())
    if unknown := fields.keys() - readers.keys():
        raise InputError(f"{min(unknown)} cannot be set from this page.")
    return {name: readers[name](value) if str(value).strip() else None for name, value in fields.items()}


def text(typed: Any) -> str:
    if len(words := str(typed).strip()) > LONGEST_TEXT:
        raise InputError(f"A text may have {LONGEST_TEXT} letters. Shorten it.")
    return words


def tick(typed: Any) -> bool | None:
    return typed is True or None


def number(label: str, typed: Any) -> float | None:
    """The page writes decimal points, so a point is one, unless a padding zero suggests thousands."""
    words = str(typed).strip()
    digits = words.lstrip("-−")
    if may_group_thousands(digits) and ("," in digits or digits.endswith("0")):
        whole, small = re.sub("[.,]", "", words), words.replace(",", ".").rstrip("0").rstrip(".")
        raise InputError(f'{label}: does "{words}" mean {whole} or {small}? Type the one that you mean.')
    return parse_number(words)


def positive(label: str) -> Callable[[Any], float]:
    """A reader of numbers above zero, whose error names the field."""

    def read(typed: Any) -> float:
        if (value := number(label, typed)) is None or value <= 0:
            raise InputError(f'{label}: type a number above 0, and not "{typed}".')
        if not SMALLEST <= value <= LARGEST:
            raise InputError(f'{label}: "{typed}" is too {"large" if value > 1 else "small"}. Correct it.')
        return value

    return read


def count(typed: Any) -> float:
    if (cycles := parse_cycles(str(typed))) is None:
        number("This is not a count as it stands", typed)  # its question says more
        raise InputError(f'"{typed}" is not a count. Type digits alone, such as 20000.')
    return cycles


def past_date(typed: Any) -> datetime.date:
    """As a date field sends it."""
    try:
        day = datetime.date.fromisoformat(str(typed).strip())
    except ValueError:
        raise InputError(f'"{typed}" is not a date. Type it as year-month-day.') from None
    if day.year < FIRST_YEAR or day > datetime.date.today():
        raise InputError(f"The date {day} must lie between {FIRST_YEAR} and today. Correct it.")
    return day


def position(typed: Any) -> list[float]:
    """A comma with no space after it is a decimal comma."""
    words = str(typed).strip()
    match [number("Position", part) for part in re.split(";" if ";" in words else r",?\s+", words)]:
        case [float(x), float(y)]:
            return [x, y]
    raise InputError(f'Position: type x and y, such as 120; 45, and not "{typed}".')


def shown(value: object) -> str | bool:
    """A stored value as its field shows it."""
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, tuple | list):
        return "; ".join(f"{one:.12g}" for one in value)
    return value if isinstance(value, str | bool) else "" if value is None else f"{value:.12g}"
