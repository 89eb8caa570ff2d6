"""The page's HTML. It is escaped here, and words its numbers as the report does."""

from typing import Any

from relief.report import templating
from relief.web.wording import on_page


def render(template: str, **values: Any) -> str:
    """Fill one of the page's templates."""
    return templating.render(template, "relief.web", on_page=on_page, **values)
