"""Spreads jobs over the cores that the free memory can feed, and survives the death of a worker."""

import atexit
import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager
from typing import Self

import psutil

from relief.batch.measure.jobs import Job, MeasuredFile

WORKER_BYTES, BYTES_PER_PIXEL = 120e6, 30  # measured, with a margin
USABLE_MEMORY = 0.8  # of what is free
PEEKED_FILES = 16  # the largest files stand for the batch
MAX_WORKERS = 61  # what Windows can wait on
PROCESSES_FROM = 32  # jobs; fewer are done before a process has started
CHUNK = 8  # jobs in one message to a worker

Chunk = Sequence[Job]


def cores() -> int:
    """The cores that this process may use."""
    process = psutil.Process()
    return len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else os.cpu_count() or 1


def worker_count(wanted: int | None, largest_pixels: int, free_bytes: float) -> int:
    """At least one, and no more than fit in memory."""
    fitting = int(USABLE_MEMORY * free_bytes / (WORKER_BYTES + BYTES_PER_PIXEL * largest_pixels))
    return max(1, min(wanted or cores(), fitting, MAX_WORKERS))


class Workers:
    """Threads for a few jobs. For many, spawned processes, if the main module is safe to import again."""

    def __init__(self, wanted: int | None, may_spawn: bool) -> None:
        self._wanted, self._may_spawn = wanted, may_spawn
        self.any_died = False
        self._spawns = False
        self._pool: Executor | None = None
        self._count = 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def run(self, jobs: Sequence[Job], expected: int) -> Iterator[tuple[Job, MeasuredFile]]:
        """Yield each job's outcome as it finishes. `expected` counts those of later calls too."""
        if not jobs:
            return
        free = psutil.virtual_memory().available
        count = min(worker_count(self._wanted, _largest(jobs), free), expected)
        spawns = self._may_spawn and expected >= PROCESSES_FROM
        if self._pool is None or count != min(self._count, expected) or spawns > self._spawns:
            self._stop()
            self._count, self._spawns = count, spawns
        size = max(1, min(CHUNK, len(jobs) // (8 * self._count)))
        waiting = deque(jobs[start : start + size] for start in range(0, len(jobs), size))
        while waiting:
            lost = yield from self._drain(waiting)
            # One of these killed its worker, or something else did. Alone, each shows which.
            for job in lost:
                if (yield from self._drain(deque([[job]]))):
                    text = (
                        "the worker died while measuring it. It may be damaged, or too large for the memory."
                    )
                    yield job, MeasuredFile(error=f"{job.file}: {text}")

    def _drain(self, waiting: deque[Chunk]) -> Generator[tuple[Job, MeasuredFile], None, list[Job]]:
        """Work until nothing waits or the pool breaks. Returns the jobs that went down with it."""
        pool = self._start()
        running: dict[Future[list[MeasuredFile]], Chunk] = {}
        try:
            while waiting or running:
                while waiting and len(running) < 2 * self._count:
                    with _holding_ctrl_c():
                        future = pool.submit(_run_chunk, waiting[0])
                    running[future] = waiting.popleft()
                # On Windows, Ctrl-C cannot break a wait that has no timeout.
                for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                    outcomes = future.result()
                    yield from zip(running.pop(future), outcomes, strict=True)
        except BrokenExecutor:
            self.any_died = True
            self._stop()
        return [job for chunk in running.values() for job in chunk]

    def _start(self) -> Executor:
        if self._pool is None:
            if self._spawns:
                threads = max(1, min(self._wanted or cores(), cores()) // self._count)
                spawn = multiprocessing.get_context("spawn")
                self._pool = ProcessPoolExecutor(self._count, spawn, _prepare_process, (threads,))
            else:
                # OpenCV's thread count stays: to set it while any other thread uses OpenCV is forbidden.
                self._pool = ThreadPoolExecutor(self._count)
        return self._pool

    def _stop(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None


@contextmanager
def _holding_ctrl_c() -> Iterator[None]:
    """A worker that starts meanwhile inherits the hold, and prints no traceback. Windows has no such hold."""
    mask = getattr(signal, "pthread_sigmask", None)
    before = mask(signal.SIG_BLOCK, {signal.SIGINT}) if mask else None  # type: ignore[attr-defined]
    try:
        yield
    finally:
        if mask:
            mask(signal.SIG_SETMASK, before)  # type: ignore[attr-defined]


def _largest(jobs: Sequence[Job]) -> int:
    from relief.io.images import peek_pixels

    def size(job: Job) -> int:
        try:
            return (job.folder / job.file).stat().st_size
        except (OSError, ValueError):
            return 0

    biggest = sorted(jobs, key=size)[-PEEKED_FILES:]
    # A height map has no header that is quick to read, but takes at least two bytes a point.
    return max(peek_pixels(job.folder / job.file) or size(job) // 2 for job in biggest)


def _run_chunk(jobs: Chunk) -> list[MeasuredFile]:
    from relief.batch.measure.worker import run_job

    return [run_job(job) for job in jobs]


def _prepare_process(threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides how to stop
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    atexit.register(gc.freeze)  # as in the main process
    # Once it has freed a block this large, glibc keeps its heap between images, and spares the page faults.
    bytes(30_000_000)
    gc.disable()  # what the imports make lives as long as the process, so searching it is wasted
    import cv2

    import relief.batch.measure.worker  # noqa: F401

    gc.freeze()
    gc.enable()
    cv2.setNumThreads(threads)  # safe here: this process has no job yet


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
