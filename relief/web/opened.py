"""What every route works on: the open study, its catalogue, and the tabs that show it."""

from flask import abort, g, request

from relief.batch.live.desk import Desk
from relief.batch.live.review import Review
from relief.batch.study.changes import Change
from relief.web.catalogue import Catalogue
from relief.web.tabs import Tabs

START_HEADER = "X-Relief-Start"
# The routes that only show. They may use a study that is measured in part, and all others wait for the whole.
SHOWING = {"study", "sensor", "image", "picture", "levels", "preview", "seen", "see", "crack_picture"}


class Opened:
    """One request keeps to one study, even if another is opened meanwhile."""

    def __init__(self, desk: Desk) -> None:
        self.desk, self.tabs = desk, Tabs(desk)
        self._known: Catalogue | None = None

    @property
    def review(self) -> Review:
        if "review" not in g:
            g.review = self.desk.review or abort(409, "No study is open. Reload the page.")
            if request.headers.get(START_HEADER, self.desk.opening) != self.desk.opening:
                abort(409, "Another study has been opened meanwhile. Reload the page.")
        return g.review

    def catalogue(self) -> Catalogue:
        """Made anew only when the study has changed."""
        if request.endpoint not in SHOWING:
            self.review.await_first()
        known, now = self._known, self.review.so_far or self.review.now
        if known is None or known.now is not now:
            known = self._known = Catalogue(now)
        return known

    def commit(self, change: Change) -> dict[str, object]:
        """Make a change, and give the answer to its request."""
        self.tabs.commit(self.review, change)
        return {}
