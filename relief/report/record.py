"""What makes the results a record to sign: the actions, and what people changed."""

from collections.abc import Mapping

from relief.life.records import Verdict
from relief.report.plan import Task, plan_tasks
from relief.results import ChangedValue, Study

MOST_VALUE_LETTERS = 160  # an outline has hundreds of points; the log file has them all
# The log holds only the items of these that went and came, and not the whole lists.
_DRAWN = ("exclusions", "painted", "cells", "teaching")
_ACTIONS = (
    "Stop, because a crack has been seen",
    "Inspect for a crack now",
    "Inspect now",
    "Read the notes, because there is no estimate",
    "Near the limit, so do not pass the due count",
)


def actions(study: Study) -> list[tuple[str, list[str]]]:
    """Each action that is called for, most urgent first, with the sensors and structures that need it."""
    names: dict[str | None, list[str]] = {}
    for task in plan_tasks(study):
        names.setdefault(_action(task), []).append("structure " * task.is_structure + task.subject.name)
    return [(action, names[action]) for action in _ACTIONS if action in names]


def _action(task: Task) -> str | None:
    applies = (
        task.verdict is Verdict.CRACKED,
        task.verdict is Verdict.CRACK,
        task.subject.is_overdue or (task.left is not None and task.left < 1),
        task.verdict is Verdict.UNKNOWN,
        task.verdict is Verdict.NEAR_LIMIT,
    )
    return next((action for action, holds in zip(_ACTIONS, applies, strict=True) if holds), None)


def before_and_after(value: ChangedValue) -> tuple[str, str, str]:
    """A changed value in words: which it is, what it was, and what it became."""
    name = " ".join(value.key[1:] or value.key)
    if len(value.key) > 2 and value.key[0] == "images" and value.key[-1] in _DRAWN:
        gone, new = (
            len(items) if isinstance(items, list | tuple) else 0 for items in (value.before, value.after)
        )
        return name, f"{gone} removed" if gone else "–", f"{new} added" if new else "–"
    return name, shortened(_words(value.before)), shortened(_words(value.after))


def shortened(text: str, most: int = MOST_VALUE_LETTERS) -> str:
    """The text, cut with an ellipsis if it is too long."""
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _words(value: object) -> str:
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {_words(one)}" for name, one in value.items() if one is not None)
    if isinstance(value, list | tuple):
        return f"({'; '.join(map(_words, value))})" if value else "none"
    return str(value)
