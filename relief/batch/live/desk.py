"""The study that is open on the page, and those that were open lately."""

import json
import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from relief.batch.lab_library import Library
from relief.batch.live.review import Review
from relief.errors import InputError, ReliefError
from relief.io.atomic import write_text

MOST_RECENT = 8


def refuse_too_wide(folder: Path) -> None:
    """Refuse a whole drive or home folder, before anything searches it."""
    folder = Path(os.path.realpath(folder))
    if folder.parent == folder or Path.home().is_relative_to(folder):
        raise InputError(f"{folder} holds much more than one study. Choose or make a folder inside it.")


class Desk:
    """`opening` names this opening of this study, by which a tab notices that it shows another."""

    def __init__(
        self, opener: Callable[[Path], Review] | None = None, recent_file: Path | None = None
    ) -> None:
        self._opener, self._recent_file = opener, recent_file
        self.library = Library.of_user(recent_file.parent) if recent_file else None
        self.review: Review | None = None
        self.opening = secrets.token_hex(8)
        self._closed: list[Review] = []

    def open(self, folder: Path) -> None:
        """Open a study in place of the present one."""
        if self._opener is None:
            raise InputError("This page was started for one study alone.")
        folder = Path(os.path.realpath(folder))
        refuse_too_wide(folder)
        if self.review is None or self.review.options.folder.resolve() != folder:
            self.show(self._opener(folder))

    def show(self, review: Review) -> None:
        """Make this the open study."""
        if self.review:
            self._closed.append(self.review)
        self.review, self.opening = review, secrets.token_hex(8)
        folder = review.options.folder.resolve()
        recent = [folder, *(path for path in self.recent() if path != folder)][:MOST_RECENT]
        if self._recent_file:
            with suppress(ReliefError):  # the list is a convenience
                write_text(
                    self._recent_file, json.dumps({"format_version": 1, "studies": list(map(str, recent))})
                )

    def recent(self) -> list[Path]:
        """The studies that were opened last, the newest first. Some may have moved since."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            if self._recent_file:
                return list(map(Path, json.loads(self._recent_file.read_bytes())["studies"]))
        return []

    def finish_closed(self) -> list[str]:
        """Write what is still due of studies that are no longer open, and return any problems."""
        problems: list[str] = []
        while self._closed:
            review = self._closed.pop()
            review.finish()
            problems += filter(None, [review.problem])
        return problems
