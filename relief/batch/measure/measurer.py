"""Decides what must be measured, and in which order."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from relief.batch.find.plan import Entry
from relief.batch.measure.baselines import Baselines
from relief.batch.measure.beside import masks_beside
from relief.batch.measure.cache import Cache, sweep
from relief.batch.measure.executor import Workers, cores
from relief.batch.measure.jobs import Job, LoadedRecipe, MeasuredFile
from relief.batch.options import Options
from relief.batch.study.edit_file import EditFinder
from relief.edits import Edits, ImageEdit, Shape
from relief.inputs.sensors.study_file import Region, fingerprint
from relief.notes import Flag
from relief.recipe import Recipe

Progress = Callable[[int, int], None]
Stamp = tuple[int, ...]  # size, time of change, and whatever else tells that a file is another


class Measurer:
    """Keeps the outcomes of a study up to date. `outcomes` and `jobs` hold each file's latest."""

    def __init__(self, options: Options) -> None:
        self.use(options)
        self.outcomes: dict[str, MeasuredFile] = {}
        self.jobs: dict[str, Job] = {}
        self.measured: list[str] = []  # by the last update
        self._force = options.force
        self._cache: Cache | None = None
        self._hashes: dict[str, tuple[Stamp | None, str | None]] = {}
        self._unsaved: set[str] = set()
        self._misfits: list[tuple[str | None, Region]] = []  # contents that a region does not fit
        self._asked: Sequence[Entry] = ()  # of the update under way
        self._ready: set[str] = set()  # those of its files that have their outcome

    def use(self, options: Options) -> None:
        """Go on with these settings. Outcomes that they do not affect are kept."""
        loaded = LoadedRecipe.of(options.recipe)
        if loaded.sources:
            from relief.batch.measure.reference_images import check_references

            check_references(loaded)
        self.loaded, self._options = loaded, options

    def update(
        self,
        entries: Sequence[Entry],
        stamps: Mapping[str, Stamp],
        edits: Edits,
        recipes: Mapping[str, Recipe],
        save: bool,
        progress: Progress | None,
        regions: Mapping[str, Region],
        hashes: Mapping[str, str | None] | None = None,
    ) -> list[Entry]:
        """Measure what is new or changed, and return the entries with their edits.

        `recipes` and `regions` are by sensor. Unless `hashes` are given, a file is read again if its stamp
        is not the one seen last time. Without `save`, nothing is written.
        """
        if self._cache is None:
            self._cache = Cache(self._options.out)
        cache = self._cache
        # On a first run nothing can be looked up, and the workers' own hashes will do.
        must_hash = bool(edits.images or regions or self.outcomes or (len(cache) and not self._force))
        if hashes is None:
            hashes = self.hashes([entry.file for entry in entries], stamps) if must_hash else {}
        finder = EditFinder(edits, {entry.file for entry in entries})
        own = [_with_mask(with_edit(entry, finder, hashes.get(entry.file)), hashes) for entry in entries]
        entries = [self._with_region(e, regions.get(e.sensor), hashes.get(e.file)) for e in own]
        self.measured = []
        self._measure(entries, stamps, hashes, recipes, save, progress, cache)
        # An image's size is known only once it has been read.
        misfits = [
            (hashes[entry.file], regions[entry.sensor])
            for entry, bare in zip(entries, own, strict=True)
            if entry.edit != bare.edit and not _fits(self.outcomes[entry.file], regions[entry.sensor])
        ]
        if misfits:
            self._misfits += misfits
            entries = [self._with_region(e, regions.get(e.sensor), hashes.get(e.file)) for e in own]
            self._measure(entries, stamps, hashes, recipes, save, progress, cache)
            self.measured = list(dict.fromkeys(self.measured))
        self.outcomes = {entry.file: self.outcomes[entry.file] for entry in entries}
        return [
            bare if self.outcomes[bare.file].is_surface else entry
            for entry, bare in zip(entries, own, strict=True)
        ]

    def _with_region(self, entry: Entry, region: Region | None, sha256: str | None) -> Entry:
        """The entry with its sensor's region, unless it has its own."""
        edit = entry.edit or ImageEdit(sha256=sha256 or "")
        if not region or not sha256 or edit.region or fingerprint(sha256) in region.not_for:
            return entry
        if (sha256, region) in self._misfits:
            text = f"The sensor's region, drawn at {region.size[0]} × {region.size[1]} px, does not fit."
            return replace(entry, notes=(*entry.notes, Flag.OTHER_SIZE.note(text)))
        return replace(entry, edit=edit.model_copy(update={"region": shape_of(region)}))

    def _measure(
        self,
        entries: Sequence[Entry],
        stamps: Mapping[str, Stamp],
        hashes: Mapping[str, str | None],
        recipes: Mapping[str, Recipe],
        save: bool,
        progress: Progress | None,
        cache: Cache,
    ) -> None:
        shared = {recipe: replace(self.loaded, recipe=recipe) for recipe in recipes.values()}
        by_sensor = {sensor: shared[recipe] for sensor, recipe in recipes.items()}
        self._asked, self._ready = entries, set()
        with Workers(self._options.jobs, self._options.may_spawn) as workers:
            # Zero-cycle images go first, since later ones need to know which of them have marks.
            first, later = [e for e in entries if not e.cycles], [e for e in entries if e.cycles]
            later.sort(key=lambda entry: entry.sensor)  # so that sensors finish one after another
            for stage, earlier in ((first, []), (later, first)):
                jobs = self._jobs(stage, earlier, by_sensor, save)
                due = [job for job in jobs if not self._recall(job, hashes.get(job.file), cache)]
                self._ready |= {job.file for job in jobs} - {job.file for job in due}
                expected = len(due) if hashes else len(entries) - len(self._ready)
                for job, outcome in workers.run(due, expected):
                    self._record(job, outcome, stamps.get(job.file), cache)
                    self._ready.add(job.file)
                    if progress:
                        progress(len(self._ready), len(entries))
        if workers.any_died and save:
            sweep(self._options.out)
        self._force = False

    def finished(self, regions: Mapping[str, Region]) -> list[Entry]:
        """During an update: the entries of the sensors that have the last outcome of every file."""
        waiting = {
            entry.sensor
            for entry in self._asked
            if entry.file not in self._ready
            or (entry.sensor in regions and not _fits(self.outcomes[entry.file], regions[entry.sensor]))
        }
        return [entry for entry in self._asked if entry.sensor not in waiting]

    def tidy(self) -> None:
        """Drop the pictures of files that are gone or now fail. Call it once no table names them."""
        if self._cache is not None:
            measured = {file for file, outcome in self.outcomes.items() if outcome.error is None}
            self._cache.keep_only(measured, tuple(file for file in self.outcomes if file.endswith("/")))

    def _jobs(
        self,
        stage: Sequence[Entry],
        earlier: Sequence[Entry],
        by_sensor: Mapping[str, LoadedRecipe],
        save: bool,
    ) -> list[Job]:
        folder, out = self._options.folder, self._options.out if save else None
        wanted = self._options.recipe.exclude.baseline_marks
        aside = masks_beside(earlier, self.outcomes)
        baselines = Baselines(folder, [e for e in earlier if wanted and e.file not in aside], self.outcomes)
        return [
            Job(folder, e.file, out, by_sensor[e.sensor], baselines.of(e), e.edit and e.edit.of_the_mask())
            for e in stage
        ]

    def _recall(self, job: Job, sha256: str | None, cache: Cache) -> bool:
        if sha256 is None or self._force:
            return False
        before, known = self.jobs.get(job.file), self.outcomes.get(job.file)
        asked = before and known and (known.sha256, before.loaded.fingerprint, before.baselines, before.edit)
        is_same = asked == (sha256, job.loaded.fingerprint, job.baselines, job.edit)
        if is_same and (job.out is None or job.file not in self._unsaved):
            return True
        outcome = cache.get(job.file, job.key(sha256), may_copy=job.out is not None)
        if outcome is not None:
            self.jobs[job.file], self.outcomes[job.file] = job, outcome
            self._unsaved.discard(job.file)
        return outcome is not None

    def _record(self, job: Job, outcome: MeasuredFile, stamp: Stamp | None, cache: Cache) -> None:
        self.jobs[job.file], self.outcomes[job.file] = job, outcome
        self._hashes[job.file] = stamp, outcome.sha256
        self.measured.append(job.file)
        self._unsaved.discard(job.file)
        if job.out is None:
            self._unsaved.add(job.file)
        elif outcome.sha256 and outcome.error is None:
            cache.put(job.file, job.key(outcome.sha256), outcome)

    def hashes(self, files: Sequence[str], stamps: Mapping[str, Stamp]) -> dict[str, str | None]:
        """The SHA-256 of each file; None if it cannot be read."""

        def is_known(file: str) -> bool:
            stamp, sha256 = self._hashes.get(file, (None, None))
            return stamp is not None and sha256 is not None and stamp == stamps.get(file)

        def read(share: Sequence[str]) -> None:
            for file in share:
                self._hashes[file] = stamps.get(file), file_sha256(self._options.folder / file)

        unknown, threads = [file for file in files if not is_known(file)], self._options.jobs or cores()
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(read, [unknown[start::threads] for start in range(min(threads, len(unknown)))]))
        return {file: self._hashes[file][1] for file in files}


def shape_of(region: Region) -> Shape:
    """A sensor's region as an image's edit holds it."""
    return Shape(points=tuple((x, y) for x, y in region.points))


def _fits(outcome: MeasuredFile, region: Region) -> bool:
    found = outcome.measurement
    return outcome.is_surface or (found is not None and [found.width_px, found.height_px] == region.size)


def file_sha256(path: Path) -> str | None:
    """None if the file cannot be read; the worker will name the cause."""
    with suppress(OSError, ValueError), path.open("rb", buffering=0) as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
    return None


def with_edit(entry: Entry, finder: EditFinder, sha256: str | None) -> Entry:
    """The entry with the operator's edit, or with a note if the edit was of another image."""
    if edit := finder.find(entry.file, sha256):
        return replace(entry, edit=edit)
    if finder.is_stale(entry.file, sha256):
        return replace(entry, notes=(*entry.notes, Flag.STALE_EDIT.note()))
    return entry


def _with_mask(entry: Entry, hashes: Mapping[str, str | None]) -> Entry:
    """Tie an accepted mask to its file's content, or drop it if that is no longer what was accepted."""
    if not (entry.edit and (mask := entry.edit.mask)):
        return entry
    if (sha256 := hashes.get(mask.file)) and mask.sha256 in ("", sha256):
        tied = mask.model_copy(update={"sha256": sha256})
        return replace(entry, edit=entry.edit.model_copy(update={"mask": tied}))
    text = f"Its mask {mask.file} is missing or has changed since it was accepted, so it was not used."
    notes = (*entry.notes, Flag.STALE_EDIT.note(text, "Review the image again."))
    return replace(entry, edit=entry.edit.model_copy(update={"mask": None}), notes=notes)
