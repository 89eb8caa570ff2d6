"""Compares what a person saw, what they want and what is stored: to merge, to refuse, and for the log."""

from collections.abc import Iterator, Mapping
from typing import Any

from relief.batch.study.study_changes import Key
from relief.edits import ImageEdit
from relief.errors import InputError
from relief.results import ChangedValue

# These grow with every stroke or click, so the log has only the items that went and came.
_DRAWN = ("exclusions", "painted", "cells")


class ConflictError(InputError):
    """A change would overwrite a value that its author has not seen."""

    def __init__(self, subject: str, advice: str = "Look at it again, and repeat your change.") -> None:
        super().__init__(f"{subject} has been changed meanwhile, on another page or by hand. {advice}")
        self.subject = subject


def merged(
    file: str, seen: ImageEdit | None, wanted: ImageEdit | None, stored: ImageEdit | None
) -> ImageEdit | None:
    """The stored edit, with the parts in which `wanted` differs from `seen`."""
    if stored == seen:
        return wanted
    seen, wanted, stored = (edit or ImageEdit() for edit in (seen, wanted, stored))
    if stored.sha256 not in ("", seen.sha256, wanted.sha256) and (wanted.sha256 or seen.sha256):
        raise ConflictError(file)
    parts = {name: value for name, value in wanted if name != "sha256" and value != getattr(seen, name)}
    for name, value in parts.items():
        if getattr(stored, name) not in (value, getattr(seen, name)):
            raise ConflictError(f'"{name}" of {file}')
    edit = stored.model_copy(update={**parts, "sha256": wanted.sha256 or stored.sha256})
    return edit if edit.kinds else None


def changed_values(key: Key, before: Any, after: Any) -> Iterator[ChangedValue]:
    """Each single value in which two values, tables or edits differ."""
    before, after = (
        one.model_dump(exclude_defaults=True, exclude={"sha256"}) if isinstance(one, ImageEdit) else one
        for one in (before, after)
    )
    if before == after:
        return
    if all(isinstance(one, Mapping | None) for one in (before, after)):
        before, after = before or {}, after or {}
        for name in {**before, **after}:
            yield from changed_values((*key, name), before.get(name), after.get(name))
    elif key[-1] in _DRAWN:
        yield ChangedValue(key, _only_in(before or (), after or ()), _only_in(after or (), before or ()))
    else:
        yield ChangedValue(key, before, after)


def _only_in(items: Any, others: Any) -> list[Any]:
    known = set(map(repr, others))
    return [item for item in items if repr(item) not in known]


def in_words(key: Key) -> str:
    """A key of the study file, for a message."""
    return " ".join(key[1:] or key)


def described(keys: Mapping[Key, Any]) -> str:
    """New values of the study file, for the log."""
    return "; ".join(f"{in_words(key)} {said(value, 'changed')}" for key, value in keys.items())


def said(value: object, otherwise: str) -> str:
    """A new value, for the log. `otherwise` stands for one that is more than a word or a number."""
    if value is None or value == ():
        return "removed"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | int):
        return f"{value:.12g}"
    return f'"{value}"' if isinstance(value, str) else otherwise
