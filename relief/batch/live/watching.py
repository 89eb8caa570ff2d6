"""Follows a folder by polling, which works alike on local disks and network shares."""

import os
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from relief.batch.measure.cache import has_measured
from relief.batch.measure.measurer import Progress, Stamp, file_sha256
from relief.batch.session import Session, find_inputs, plan_files
from relief.batch.settings import SETTINGS
from relief.batch.study.change_log import LOG_FILE
from relief.batch.study.edit_file import EDITS_FILE
from relief.batch.study.study_file import as_given
from relief.errors import InputError
from relief.inputs.sensors.study_file import STUDY_FILE
from relief.io.atomic import staying_in
from relief.results import Study

POLL_S = 0.15
RETRY_S = 1.0  # after a locked table, a lost share or a half-typed manifest
SETTLE_S = 0.25  # a file must keep its size and time this long before it is read
PATIENCE_S = 5.0  # a camera may pause while writing; only then does an unreadable file become an error
AUDIT_SHARE = 0.05  # of the time, spent on reading files again
IDLE_AUDIT_SHARE = 0.003  # once nothing has happened for `PATIENCE_S`
# A quiet study of many files is listed less often, unless its own folder shows a change.
MANY_FILES, REST_S_PER_FILE, LONGEST_REST_S = 30, 0.003, 4.0
SMALL_BYTES = 200_000  # a file that can be read at every poll
QUICK_REPORT, QUIET_S = 1000, 3.0  # files, and the pause that a larger study's report waits for


class Watcher:
    """Brings a session's study up to date with the files that have finished being written."""

    def __init__(self, session: Session, clock: Callable[[], float] = time.monotonic) -> None:
        self.session, self._clock = session, clock
        self._seen: dict[str, tuple[Stamp, float]] = {}  # each file's stamp, and since when
        self._ready: dict[str, Stamp] = {}
        self._messages: list[str] = []
        self._passed_over: list[str] = []
        self._replaced: Counter[str] = Counter()  # how often a file changed and kept its stamp
        self._to_audit: list[str] = []
        self._audit_at = 0.0
        self._is_emptied = False  # by ourselves
        self._done: object = None
        self._pending: set[str] = set()
        self._named = self._named_stamps()
        self._busy_at, self._rest_until = clock(), 0.0
        self._outside: object = None

    def scan(self) -> bool:
        """Look at the folder, and return whether `update` has something to do."""
        now, folder = self._clock(), self.session.options.folder
        outside = (
            [_stamp(f"{folder}/{name}") for name in ("", STUDY_FILE, EDITS_FILE, LOG_FILE)],
            self._replaced.total(),
        )
        if now < self._rest_until and outside == self._outside:
            self._audit(now)
            return False
        self._rest_until, self._outside, seen = 0.0, outside, self._seen
        is_due = self._look()
        if is_due or seen != self._seen:
            self._busy_at = now
        elif len(seen) >= MANY_FILES and now - self._busy_at > PATIENCE_S and self._is_whole():
            self._rest_until = now + min(REST_S_PER_FILE * len(seen), LONGEST_REST_S)
        return is_due

    def _is_whole(self) -> bool:
        return not self._pending and all(map(self._is_settled, self._seen))

    def _look(self) -> bool:
        self.session.follow()
        if (named := self._named_stamps()) != self._named:
            self.session.use(self.session.options)
            self._named = named
        options, now = self.session.options, self._clock()
        files, self._messages, self._passed_over = find_inputs(options)
        # A share that drops out looks like an empty folder, and its results must not be thrown away.
        if not files and (self._ready or (has_measured(options.out) and not self._is_emptied)):
            raise InputError(
                f"{options.folder}: holds no images any more. The results are kept as they were."
            )
        self._audit(now)
        seen, ready = {}, {}
        for file in files:
            # A file without a status is still tried, so that it gets a row which says why it failed.
            stamp = (*_stamp(f"{options.folder}/{file}"), self._replaced[file])
            before = self._seen.get(file)
            seen[file] = before if before and before[0] == stamp else (stamp, now)
            if now - seen[file][1] >= SETTLE_S:
                ready[file] = stamp
            elif file in self._ready:
                ready[file] = self._ready[file]  # the old result stands until the new file is whole
        is_first = self._done is None and len(ready) < len(seen) and not ready
        # A rename shows as a loss and a newcomer. Waiting for the newcomer lets it take the old outcome.
        is_renaming = any(file not in seen for file in self._ready) and len(ready) < len(seen)
        self._seen = seen
        if is_first or (
            is_renaming
            and {seen[f][0][:2] for f in seen.keys() - ready.keys()}
            & {stamp[:2] for stamp in self._ready.values()}
        ):
            return False
        self._ready = ready
        return self._state() != self._done or self._pending != self._unfinished()

    def update(self, progress: Progress | None = None, save: bool = True) -> Study:
        """Measure what the last scan found. After an error, the next scan asks for another try."""
        state = self._state()
        entries, messages = plan_files(self.session.options, list(self._ready))
        self.session.measure(entries, self._ready, progress, save)
        self._done, self._pending = state, self._unfinished()
        return self.session.study([*self._messages, *messages], self._passed_over, without=self._pending)

    def forget(self, files: Collection[str]) -> None:
        """Drop files that the program itself has removed."""
        self._ready = {file: stamp for file, stamp in self._ready.items() if file not in files}
        self._is_emptied |= bool(files) and not self._ready

    def named_files(self) -> set[str]:
        """The models, recipes, tables and aids that the settings and the study's tables name."""
        options, chosen = self.session.options, self.session.edits.model
        names = [
            *(value for name, value in options.settings.items() if SETTINGS[name].is_path),
            *(as_given(options.folder, "model", name) for name in [chosen] if name),
            *(
                as_given(options.folder, "model", one.model)
                for one in options.stored.sensors.values()
                if one.model
            ),
            *{entry.model for entry in self.session.entries},
            *(source.path for source in self.session.measurer.loaded.sources),
        ]
        return {os.fspath(name) for name in names if isinstance(name, str | os.PathLike)}

    def _named_stamps(self) -> dict[str, object]:
        """A small file goes by its content, since a copy over it can keep its whole stamp."""
        stamps = {name: _stamp(name) for name in self.named_files()}
        return {
            name: file_sha256(Path(name)) if stamp[0] < SMALL_BYTES else stamp
            for name, stamp in stamps.items()
            if stamp[0] >= 0
        }

    def _audit(self, now: float) -> None:
        """Read one file again, newest first. On Windows, a copy over a file can keep its whole stamp."""
        if now < self._audit_at or not self._ready:
            return
        self._to_audit = self._to_audit or sorted(
            self._ready, key=lambda file: self._seen.get(file, ((), 0))[1]
        )
        file, began = self._to_audit.pop(), self._clock()
        known = self.session.measurer.outcomes.get(file)
        sha256 = file_sha256(self.session.options.folder / file)
        if known and known.sha256 and sha256 and sha256 != known.sha256 and self._is_settled(file):
            self._replaced[file] += 1
        share = AUDIT_SHARE if now - self._busy_at <= PATIENCE_S else IDLE_AUDIT_SHARE
        self._audit_at = now + (self._clock() - began) / share

    def _is_settled(self, file: str) -> bool:
        return file in self._seen and self._seen[file][0] == self._ready.get(file)

    def _state(self) -> object:
        options = self.session.options
        settings = [self._named, *(_stamp(options.folder / name) for name in (EDITS_FILE, LOG_FILE))]
        # A file that could not be opened, as when the camera still holds it, is tried again each second.
        locked = any(
            o.sha256 is None and file in self._ready for file, o in self.session.measurer.outcomes.items()
        )
        return (
            self._ready,
            settings,
            options.stored.sha256,
            self._messages,
            self._passed_over,
            locked and self._clock() // 1,
        )

    def _unfinished(self) -> set[str]:
        now = self._clock()
        young = (file for file, (_, since) in self._seen.items() if now - since < PATIENCE_S)
        return {file for file in young if (o := self.session.measurer.outcomes.get(file)) and o.error}


def _stamp(path: str | os.PathLike[str]) -> Stamp:
    with suppress(OSError, ValueError):
        status = os.stat(path)  # noqa: PTH116 - making a Path for each of thousands of files doubles a poll
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return -1, -1, -1


@contextmanager
def as_our_error(folder: Path) -> Iterator[None]:
    """Turn any failure of the disk or the network into an error that a watching command waits out."""
    try:
        with staying_in(folder):
            yield
    except OSError as error:
        where = error.filename or folder
        raise InputError(f"{where}: cannot be reached ({error.strerror}). The results are kept.") from error


class Publisher:
    """Writes a changing study. A large one's report takes a while, so it waits until images stop coming."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._in_tables: Study | None = None
        self._in_report: Study | None = None
        self._changed = 0.0

    def publish(self, study: Study, finish: bool = False) -> bool:
        """Write whatever is due, and tell whether the report is up to date. After an error, call again."""
        is_new, now = study is not self._in_tables, time.monotonic()
        self._changed = now if is_new else self._changed
        is_quick = len(study.files) < QUICK_REPORT or self._in_report is None
        report = study is not self._in_report and (finish or is_quick or now - self._changed >= QUIET_S)
        if is_new or report:
            with staying_in(self._session.options.folder):
                self._session.write(study, with_report=report)
            self._in_tables, self._in_report = study, study if report else self._in_report
        return study is self._in_report
