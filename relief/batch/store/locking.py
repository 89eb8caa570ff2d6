"""Lets one run at a time write into an output folder. The system frees the lock of a killed run."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from relief.batch.find.discover import OUTPUT_FILES, RUN_RECORD, STATE_FOLDER
from relief.batch.measure.cache import sweep
from relief.errors import OutputError
from relief.io.atomic import append_bytes, make_folder

REVIEW_WAIT_S = 60  # the review page holds the folder only while it saves


@contextmanager
def claim(out: Path) -> Iterator[None]:
    """Hold the folder for a whole run, or raise OutputError."""
    with _turn(out, REVIEW_WAIT_S):
        lock = _try_lock(out / STATE_FOLDER / "run.lock", 0)
    if lock is None:
        raise OutputError(
            f"{out}: another run of relief is writing here. Wait for it, or choose another --out."
        )
    # The marker outlives a run that is killed, which can leave temporary files behind.
    marker = out / STATE_FOLDER / "running"
    try:
        if marker.exists():
            sweep(out)
        append_bytes(marker, b"")
        yield
    finally:
        with suppress(OSError):
            marker.unlink()
        lock.release()


@contextmanager
def borrow(out: Path) -> Iterator[bool]:
    """Hold the folder briefly if it is free, and yield whether it was. A run that starts meanwhile waits."""
    with _turn(out, 1) as my_turn:
        lock = _try_lock(out / STATE_FOLDER / "run.lock", 0) if my_turn else None
        try:
            yield lock is not None
        finally:
            if lock:
                lock.release()


@contextmanager
def _turn(out: Path, timeout_s: float) -> Iterator[bool]:
    if not (out / STATE_FOLDER).is_dir() and not (out / RUN_RECORD).exists():
        for name in OUTPUT_FILES:
            if (out / name).exists():
                raise OutputError(f"{out / name}: is not ours, and would be replaced. Choose another --out.")
    # This also marks the folder as ours before any mask lands, so that masks are never taken for inputs.
    make_folder(out / STATE_FOLDER)
    lock = _try_lock(out / STATE_FOLDER / "turn.lock", timeout_s)
    try:
        yield lock is not None
    finally:
        if lock:
            lock.release()


def _try_lock(path: Path, timeout_s: float) -> FileLock | None:
    lock = FileLock(path)
    try:
        with suppress(Timeout):
            lock.acquire(timeout_s)
            return lock
    except (OSError, NotImplementedError) as error:
        raise OutputError(
            f"{path}: cannot be locked ({error}). Choose an --out folder on a local disk."
        ) from error
    return None
