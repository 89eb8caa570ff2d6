"""The page's HTML. It is escaped here, and words its numbers as the report does."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from relief.report import numbers


def render(template: str, **values: Any) -> str:
    """A name that is not valid Unicode shows with a `?`."""
    return _environment().get_template(template).render(values).encode("utf-8", "replace").decode("utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader("relief.web"), PackageLoader("relief.report")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        plain=numbers.plain, fixed=numbers.fixed, rounded=numbers.rounded, percent=numbers.percent
    )
    environment.globals.update(percent_range=numbers.percent_range, rounded_range=numbers.rounded_range)
    return environment
