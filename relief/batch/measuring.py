"""Decides what to measure and in which order."""

from collections.abc import Callable, Mapping, Sequence

from relief.batch.aids import CACHED_BASELINES, Setup, Source
from relief.batch.executor import run_jobs
from relief.batch.options import Options
from relief.batch.plan import Entry
from relief.batch.sensors import group
from relief.batch.worker import Job, Outcome
from relief.micrograph.flags import UNUSABLE

FEWEST_MARKS = 0.0003  # of a zero-cycle image; fewer cannot be registered, and do not move D

Progress = Callable[[int, int], None]


def measure_all(
    entries: Sequence[Entry], setup: Setup, options: Options, progress: Progress | None
) -> dict[str, Outcome]:
    """Zero-cycle images go first, since later ones need to know which of them have marks."""
    outcomes: dict[str, Outcome] = {}
    unloaded = group((entry for entry in entries if entry.cycles == 0), lambda entry: entry.sensor)
    for later in (False, True):
        jobs = [
            Job(options.folder, e.file, options.out, setup, _baselines(e, unloaded, outcomes, options))
            for e in entries
            if bool(e.cycles) == later
        ]
        for job, outcome in run_jobs(jobs, options.jobs):
            outcomes[job.file] = outcome
            if progress:
                progress(len(outcomes), len(entries))
    return outcomes


def _baselines(
    entry: Entry, unloaded: Mapping[str, list[Entry]], outcomes: Mapping[str, Outcome], options: Options
) -> tuple[Source, ...]:
    """The sensor's zero-cycle images that have marks, those named like this field first."""
    if not entry.cycles or not options.recipe.exclude.baseline_marks:
        return ()
    marked = []
    for other in sorted(unloaded.get(entry.sensor, []), key=lambda e: e.field_name != entry.field_name):
        outcome = outcomes[other.file]
        found = outcome.measurement
        if found and outcome.sha256 and found.D >= FEWEST_MARKS and UNUSABLE.isdisjoint(found.flags):
            marked.append(Source(options.folder / other.file, outcome.sha256))
        elif found and other.field_name == entry.field_name and not marked:
            return ()
    return tuple(marked[:CACHED_BASELINES])
