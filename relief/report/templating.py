"""Fills HTML templates, escaping all that goes into them."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from relief._version import __version__
from relief.messages import cause_of
from relief.report import numbers, pictures
from relief.report.record import shortened

MOST_MARGIN_LETTERS = 140  # three lines in half of a page's margin


def render(template: str, package: str = "relief.report", /, **values: Any) -> str:
    """Templates of any package may use the report's. A name that is not valid Unicode shows with a `?`."""
    page = _environment(package).get_template(template).render(values)
    return page.encode("utf-8", "replace").decode("utf-8")


def _css_string(text: str) -> Markup:
    """Text for a page's margin. All but letters and digits is escaped, so nothing can end the string."""
    line = shortened(" ".join(text.split()), MOST_MARGIN_LETTERS)
    return Markup('"{}"').format("".join(one if one.isalnum() else f"\\{ord(one):x} " for one in line))


@cache
def _environment(package: str) -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("relief.report")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        plain=numbers.plain,
        fixed=numbers.fixed,
        rounded=numbers.rounded,
        percent=numbers.percent,
        cause_of=cause_of,
        css_string=_css_string,
        link=pictures.link,
        level=lambda fraction: f"{100 * fraction:g}\xa0%",
        counted=lambda count, noun: f"{numbers.plain(count)} {noun}{'' if count == 1 else 's'}",
    )
    environment.globals.update(
        due_at=numbers.due_at,
        percent_range=numbers.percent_range,
        rounded_range=numbers.rounded_range,
        version=__version__,
    )
    return environment
