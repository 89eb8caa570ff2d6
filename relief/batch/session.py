"""Conducts the work on one folder: once for `analyze`, and again and again for `watch` and `review`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from relief.batch.collect.assemble import Assembler
from relief.batch.collect.sensors import assign_models
from relief.batch.find.discover import find_files
from relief.batch.find.manifest import listed_entries
from relief.batch.find.plan import Entry, plan_entries
from relief.batch.measure.measurer import Measurer, Progress, Stamp
from relief.batch.options import Options
from relief.batch.store.edit_file import EDITS_FILE, load_edits
from relief.batch.store.locking import claim
from relief.batch.store.output import Report, file_hashes, protect_inputs, write_study
from relief.edits import Edits
from relief.errors import InputError
from relief.inputs.manifest import model_beside
from relief.library import load_model
from relief.life.sensor import LifeSettings
from relief.report.tables import Tables
from relief.results import Study


def find_inputs(options: Options) -> tuple[list[str], list[str]]:
    """The files to measure, without those that the recipe uses as aids, and messages for the user."""
    files, messages = find_files(options.folder)
    named = (options.recipe.lighting.flat_field, options.recipe.exclude.mask)
    for aid in (Path(name).resolve() for name in named if name):
        files = [f for f in files if not f.endswith(aid.name) or (options.folder / f).resolve() != aid]
    return files, messages


def plan_files(options: Options, files: Sequence[str]) -> tuple[list[Entry], list[str]]:
    """Group the files, without opening them. Also returns messages for the user."""
    listed = listed_entries(options.manifest, options.folder, files) if options.manifest else []
    entries = plan_entries(files, options.recipe.names.pattern, listed)
    others = len(entries) - len(listed) if options.manifest else 0
    return entries, [f"{others} files are not in the manifest and were grouped by name."] if others else []


def plan_study(options: Options) -> tuple[list[Entry], list[str]]:
    """Find and group the files of a folder that must have some."""
    files, messages = find_inputs(options)
    if not files:
        raise InputError(f"{options.folder}: holds no micrographs (BMP, PNG, JPEG, TIFF) or height maps.")
    entries, more = plan_files(options, files)
    return entries, messages + more


class Session:
    """A study, and all that is needed to bring it up to date cheaply."""

    def __init__(self, options: Options) -> None:
        protect_inputs(options.out, *options.given.values())
        self.options = options
        self.measurer = Measurer(options)
        self.entries: list[Entry] = []
        self.edits = Edits()
        self._tables = Tables()
        self.assembler = Assembler(options, options.life_settings, {})

    def measure(
        self,
        entries: Sequence[Entry],
        stamps: Mapping[str, Stamp],
        progress: Progress | None = None,
        save: bool = True,
    ) -> None:
        """Read the edits, and measure what is new or changed."""
        self.edits = load_edits(self.options.folder)
        models = assign_models(((entry.sensor, entry.model) for entry in entries), self.options.manifest)
        life_settings = self._life_settings()
        if (life_settings, models) != (self.assembler.life_settings, self.assembler.models):
            self.assembler = Assembler(self.options, life_settings, models)
        recipes = self.assembler.recipes(entry.sensor for entry in entries)
        self.entries = self.measurer.update(entries, stamps, self.edits, recipes, save, progress)

    def study(self, messages: Sequence[str] = (), without: Collection[str] = ()) -> Study:
        """Estimate every sensor from what has been measured, leaving out the files in `without`."""
        entries = [entry for entry in self.entries if entry.file not in without]
        chosen, used = self.edits.model, self.assembler.life_settings.model
        if chosen and self.options.model_given and Path(chosen).stem != used.name:
            messages = [*messages, f"--model {used.name} replaces {chosen}, which was chosen in review."]
        return self.assembler.study(entries, self.measurer.outcomes, messages)

    def write(self, study: Study, with_report: bool = True) -> None:
        """Write the tables and the run record, and the report unless it must wait."""
        edits = self.options.folder / EDITS_FILE
        inputs = {result.file: result.sha256 for result in study.files}
        inputs |= {source.path.name: source.sha256 for source in self.measurer.loaded.sources}
        inputs |= file_hashes(self.options.manifest, edits if edits.exists() else None)
        report: Report = "skip" if not with_report else "write" if self.measurer.measured else "if changed"
        write_study(study, self.assembler.life_settings, inputs, self.options.out, self._tables, report)
        if with_report:
            self.measurer.tidy()

    def _life_settings(self) -> LifeSettings:
        if self.edits.model is None or self.options.model_given:
            return self.options.life_settings
        name = model_beside(self.options.folder / EDITS_FILE, self.edits.model)
        return replace(self.options.life_settings, model=load_model(name or self.edits.model))


def run_study(options: Options, progress: Progress | None = None) -> tuple[Study, int]:
    """Measure, estimate and write once. Also returns how many files had to be measured."""
    entries, messages = plan_study(options)
    session = Session(options)
    with claim(options.out):
        session.measure(entries, {}, progress)
        study = session.study(messages)
        session.write(study)
    return study, len(session.measurer.measured)
