"""Knows what each open tab has seen, so that none overwrites in silence what was changed elsewhere."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flask import abort, request

from relief.batch.live.desk import Desk
from relief.batch.live.review import Review
from relief.batch.study.changes import Change
from relief.batch.study.study_file import StudyFile
from relief.edits import Edits

TAB_HEADER, SEEN_HEADER = "X-Relief-Tab", "X-Relief-Seen"
KEPT_REVISIONS = 200  # a form that stays open through more changes than this must be opened again


class Tabs:
    """Numbers the states of the study. A request names its tab, and the `revision` that it read.

    A script that names neither is taken to have seen what the server shows now.
    """

    def __init__(self, desk: Desk) -> None:
        self._desk, self._revision = desk, 0
        self._states: dict[int, tuple[StudyFile, Edits]] = {}
        self._sent: dict[str, dict[Any, tuple[int, Any]]] = {}  # by tab and target: when, and which value
        self._changed_at: dict[str, int] = {}  # by tab
        self._turn, self._counting = threading.Lock(), threading.Lock()
        self._count()

    @property
    def revision(self) -> int:
        """Read it before the values that go with it."""
        return self._count()

    def commit(self, review: Review, change: Change) -> None:
        """Make the change, unless something that it sets has changed since the tab read it."""
        tab, seen = _asking()
        with self._turn:
            if seen is not None:
                state = self._states.get(seen) or abort(409, "This page is out of date. Reload it.")
                # A tab builds on its own changes without reading them back.
                own = {target: value for target, (at, value) in self._sent.get(tab, {}).items() if at > seen}
                change = replace(change, seen=own).made_on(*state)
            review.commit(change)
            self._note(tab, change)

    def step(self, upcoming: Callable[[], Change | None], make: Callable[[], str | None]) -> str | None:
        """Undo or redo, unless a change by another tab has made it another step than this tab shows."""
        tab, seen = _asking()
        with self._turn:
            if seen is not None and any(at > seen for who, at in self._changed_at.items() if who != tab):
                abort(409, "Another tab has just made a change. Look at it, and then try again.")
            change, file = upcoming(), make()
            self._note(tab, change or Change(""))
            return file

    def _note(self, tab: str, change: Change) -> None:
        self._changed_at[tab] = at = self._count(is_new=True)
        self._sent.setdefault(tab, {}).update({target: (at, new) for target, new in change.targets.items()})

    def _count(self, is_new: bool = False) -> int:
        with self._counting:
            if review := self._desk.review:
                state = review.options.stored, review.edits
                if is_new or self._states.setdefault(self._revision, state) != state:
                    self._revision += 1
                    self._states.pop(self._revision - KEPT_REVISIONS, None)
                self._states[self._revision] = state
            return self._revision


def _asking() -> tuple[str, int | None]:
    return request.headers.get(TAB_HEADER, ""), request.headers.get(SEEN_HEADER, type=int)
