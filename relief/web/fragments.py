"""The page's HTML. It is escaped here, and words its numbers as the report does."""

from typing import Any

from relief.messages import on_page
from relief.report import templating


def render(template: str, **values: Any) -> str:
    """Fill one of the page's templates."""
    return templating.render(template, "relief.web", on_page=on_page, **values)
