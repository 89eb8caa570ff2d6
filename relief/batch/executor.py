"""Spreads jobs over the cores."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from relief.batch.worker import Job, Outcome, run_job


def run_jobs(jobs: Sequence[Job], workers: int | None) -> Iterator[tuple[Job, Outcome]]:
    """Yield each job's outcome as it finishes. OpenCV and NumPy let threads run side by side."""
    pool = ThreadPoolExecutor(workers or os.cpu_count())
    try:
        futures = {pool.submit(run_job, job): job for job in jobs}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)
