"""Keeps two open tabs from overwriting each other's changes in silence."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from flask import abort, request

from relief.batch.live.review import Review
from relief.batch.study.changes import Change

TAB_HEADER, SEEN_HEADER = "X-Relief-Tab", "X-Relief-Seen"
UNDO = object()  # a target of every change, since each decides what an undo takes back


class Tabs:
    """Counts changes. A request names its tab, and the `revision` at which it read what it changes.

    A script that names neither is not checked.
    """

    def __init__(self) -> None:
        self.revision = 0
        self._last: dict[object, dict[str, int]] = {}  # by target: each tab's last change of it
        self._lock = threading.Lock()

    def commit(self, review: Review, change: Change) -> None:
        """Make the change, unless another tab has changed the same thing meanwhile."""
        with self.turn(change.targets):
            review.commit(change)

    @contextmanager
    def turn(self, targets: Iterable[object], is_checked: bool = True) -> Iterator[None]:
        """Check, let the block make its change, and count it."""
        tab, seen = request.headers.get(TAB_HEADER, ""), request.headers.get(SEEN_HEADER, type=int)
        with self._lock:
            targets = list(targets)
            others = (at for one in targets for who, at in self._last.get(one, {}).items() if who != tab)
            if is_checked and seen is not None and max(others, default=0) > seen:
                abort(409, "Another tab has just changed this. Look at it again, and repeat your change.")
            yield
            self.revision += 1
            for target in (*targets, UNDO):
                self._last.setdefault(target, {})[tab] = self.revision
