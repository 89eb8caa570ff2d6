"""Conducts the work on one folder: once for `analyze`, and again and again for `watch` and `review`."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from relief.batch.choices import Choices, differences
from relief.batch.collect.assemble import Assembler
from relief.batch.collect.sensors import assign_models
from relief.batch.find.discover import find_files
from relief.batch.find.grouping import with_grouping_flagged
from relief.batch.find.manifest import listed_entries
from relief.batch.find.plan import Entry, plan_entries
from relief.batch.find.unused import unused_manifests
from relief.batch.measure.beside import aside_message, set_aside
from relief.batch.measure.measurer import Measurer, Progress, Stamp
from relief.batch.options import Options
from relief.batch.remembering import store_options
from relief.batch.store.earlier_run import recorded_choices
from relief.batch.store.locking import claim
from relief.batch.store.output import Report, file_hashes, protect_inputs, write_study
from relief.batch.store.validations import validations_of
from relief.batch.study.change_log import LOG_FILE, load_log
from relief.batch.study.edit_file import EDITS_FILE, load_edits
from relief.batch.study.identity import Identity, identify_study, remembering
from relief.batch.study.memory import Memory, load_memory, save_memory
from relief.batch.study.other_studies import with_other_studies
from relief.batch.study.seen_file import SEEN_FILE
from relief.batch.study.stroke_file import STROKES_FILE
from relief.batch.study.study_file import as_stored, load_study_file
from relief.edits import Edits
from relief.errors import InputError
from relief.inputs.account import doubts, tables_read
from relief.inputs.sensors.manifest import model_beside
from relief.inputs.sensors.study_file import STUDY_FILE
from relief.io.atomic import staying_in
from relief.library import load_model
from relief.life.evidence import LifeSettings
from relief.life.models.model import LifeModel
from relief.report.tables import Tables
from relief.results import Study


class Found(NamedTuple):
    """The files to measure, messages for the user, and the files that play no part."""

    files: list[str]
    messages: list[str]
    passed_over: list[str]


def find_inputs(options: Options) -> Found:
    """List the study, without the files that its settings name."""
    files, others = find_files(options.folder)
    aids = (options.recipe.lighting.flat_field, options.recipe.exclude.mask)
    named = (*options.settings.values(), *options.stored.sensor_models().values())
    files = _without(options.folder, files, aids)
    others = _without(
        options.folder,
        [f for f in others if f not in (STUDY_FILE, EDITS_FILE, LOG_FILE, SEEN_FILE, STROKES_FILE)],
        (*aids, *named),
    )
    return Found(files, unused_manifests(options.folder, files, options.manifest), others)


def _without(folder: Path, files: list[str], used: Iterable[object]) -> list[str]:
    for path in (Path(name).resolve() for name in used if name and isinstance(name, str | os.PathLike)):
        files = [file for file in files if not file.endswith(path.name) or (folder / file).resolve() != path]
    return files


def plan_files(options: Options, files: Sequence[str]) -> tuple[list[Entry], list[str]]:
    """Group the files by path and manifest, without opening them. Also returns messages for the user."""
    with tables_read() as tables:
        listed = listed_entries(options.manifest, options.folder, files) if options.manifest else []
    entries = plan_entries(files, options.recipe.names.pattern, listed)
    others = len(entries) - len(listed) if options.manifest else 0
    messages = [f"{others} files are not in the manifest and were grouped by name."] if others else []
    messages += [text for table in tables.values() for text in doubts(table)]
    entries, others_said = with_other_studies(options.folder, entries)
    return entries, [*messages, *others_said]


def plan_study(options: Options) -> tuple[list[Entry], list[str], list[str]]:
    """The files as a run would group them. Also returns messages and the other files."""
    entries, messages, passed_over = _plan_by_name(options)
    hashes = _hashes_for_facts(options, Measurer(options), entries, {}) or {}
    memory = load_memory(options.out)
    entries, identity = identify_study(entries, hashes, options.stored, memory, options.past_sensors)
    return with_grouping_flagged(entries), [*messages, *identity.messages], passed_over


def _hashes_for_facts(
    options: Options, measurer: Measurer, entries: Sequence[Entry], stamps: Mapping[str, Stamp]
) -> dict[str, str | None] | None:
    """Only a study with facts has to know its files' content before measuring them."""
    has_facts = options.stored.sensors or options.stored.files or options.past_sensors
    return measurer.hashes([entry.file for entry in entries], stamps) if has_facts else None


def _plan_by_name(options: Options) -> tuple[list[Entry], list[str], list[str]]:
    files, messages, passed_over = find_inputs(options)
    if not files and not options.past_sensors:
        others = f" It has only other files, such as {passed_over[0]}." if passed_over else ""
        raise InputError(f"{options.folder}: holds no micrographs or height maps.{others}")
    entries, more = plan_files(options, files)
    return entries, messages + more, passed_over


def check_options(options: Options) -> None:
    """Raise what a run would raise before measuring, so that settings which cannot work are never stored."""
    protect_inputs(options.out, *options.settings.values())
    Measurer(options)
    entries = plan_files(options, find_inputs(options)[0])[0]
    _own_models(options, identify_study(entries, {}, options.stored, Memory())[0])


def _own_models(options: Options, entries: Sequence[Entry]) -> dict[str, LifeModel]:
    return assign_models(((entry.sensor, entry.model) for entry in entries), options.manifest)


class Session:
    """A study, and all that is needed to bring it up to date cheaply."""

    def __init__(self, options: Options) -> None:
        protect_inputs(options.out, *options.settings.values())
        self.options = options
        self.measurer = Measurer(options)
        self.entries: list[Entry] = []
        self._aside: list[str] = []  # masks that lie beside their pictures
        self.edits, self._log = Edits(), load_log(options.folder)
        self._tables = Tables()
        self.assembler = Assembler(options, options.life_settings, {})
        self._earlier = recorded_choices(options.out)
        self._choices: Choices | None = None  # of the last measuring
        self._next_out = options.out
        self.identity = Identity(options.stored)
        self._memory, self._saved_memory = load_memory(options.out), Memory()

    def follow(self) -> None:
        """Take in the study file if it has changed. After an error, the settings stay as they were."""
        if not self.options.stored.is_current():
            self.use(self.options)

    def use(self, options: Options) -> None:
        """Go on with the given options of `options`, over the study file as it is now."""
        fresh = options.with_study_file(load_study_file(options.folder))
        options = replace(fresh, out=self.options.out)  # this run holds that folder's lock and cache
        protect_inputs(options.out, *options.settings.values())
        self.measurer.use(options)
        self.options, self._next_out = options, fresh.out

    def remember(self) -> None:
        """Store the given options in the study file, unless the run would fail on them."""
        check_options(self.options)
        store_options(self.options)
        self.follow()

    def accept_choices(self) -> None:
        """Stop comparing with the earlier results, since the user has now chosen."""
        self._earlier = None

    def measure(
        self,
        entries: Sequence[Entry],
        stamps: Mapping[str, Stamp],
        progress: Progress | None = None,
        save: bool = True,
    ) -> None:
        """Read the edits, and measure what is new or changed."""
        self.edits, self._log = load_edits(self.options.folder), load_log(self.options.folder)
        known = self.assembler
        options, stored = self.options, self.options.stored
        hashes = _hashes_for_facts(options, self.measurer, entries, stamps)
        entries, identity = identify_study(entries, hashes or {}, stored, self._memory, options.past_sensors)
        wanted = (
            replace(options, stored=identity.stored),
            self._life_settings(),
            _own_models(options, entries),
        )
        if wanted != (known.options, known.life_settings, known.models):
            self.assembler = Assembler(*wanted)
        recipes = self.assembler.recipes(entry.sensor for entry in entries)
        regions = {name: facts.region for name, facts in identity.stored.sensors.items() if facts.region}
        self.entries = self.measurer.update(
            entries, stamps, self.edits, recipes, save, progress, regions, hashes
        )
        self.entries, self._aside = set_aside(self.entries, self.measurer.outcomes)
        kept = {entry.file for entry in self.entries}
        entries = [entry for entry in entries if entry.file in kept]
        hashes = {file: outcome.sha256 for file, outcome in self.measurer.outcomes.items()}
        self.identity, self._memory = identity, remembering(self._memory, entries, hashes, stored, identity)
        self._choices = self._chosen(list(recipes))
        self._earlier = self._earlier or self._choices

    def study(
        self, messages: Sequence[str] = (), passed_over: Sequence[str] = (), without: Collection[str] = ()
    ) -> Study:
        """Estimate every sensor from what has been measured, leaving out the files in `without`."""
        entries = [entry for entry in self.entries if entry.file not in without]
        messages = [*self._news(), *messages, *self.identity.messages, *aside_message(self._aside)]
        passed_over = sorted((*passed_over, *self._aside))
        study = self.assembler.study(entries, self.measurer.outcomes, messages)
        stored = self.options.stored
        validations, unread = validations_of(replace(self.measurer.loaded, recipe=study.recipe), self.options)
        study = replace(study, messages=(*study.messages, *unread), validations=validations)
        return replace(
            study, passed_over=tuple(passed_over), lab=stored.lab, operator=stored.operator, changes=self._log
        )

    def so_far(self) -> tuple[list[Entry], Study]:
        """During `measure`: the entries and the study of only those sensors whose files are all measured."""
        facts, outcomes = self.assembler.options.stored.sensors, self.measurer.outcomes
        regions = {name: one.region for name, one in facts.items() if one.region}
        entries = set_aside(self.measurer.finished(regions), outcomes)[0]
        study, names = self.assembler.study(entries, outcomes), {entry.sensor for entry in entries}
        # A sensor with typed readings would be judged by them alone, while its images wait.
        sensors = tuple(sensor for sensor in study.sensors if sensor.name in names)
        return entries, replace(study, sensors=sensors, structures=(), messages=())

    def write(self, study: Study, with_report: bool = True) -> None:
        """Write the tables and the run record, and the report unless it must wait."""
        options, edits = self.assembler.options, self.options.folder / EDITS_FILE
        inputs = {result.file: result.sha256 for result in study.files}
        inputs |= {source.path.name: source.sha256 for source in self.measurer.loaded.sources}
        inputs |= file_hashes(options.manifest, options.readings, edits if edits.exists() else None)
        if options.stored.sha256:
            inputs[STUDY_FILE] = options.stored.sha256
        report: Report = "skip" if not with_report else "write" if self.measurer.measured else "if changed"
        life_settings = self.assembler.life_settings
        if self._memory != self._saved_memory:
            save_memory(options.out, self._memory)
            self._saved_memory = self._memory
        write_study(study, life_settings, inputs, options.out, self._tables, report, self._choices)
        if with_report:
            self.measurer.tidy()

    def _news(self) -> list[str]:
        """What the user may not expect of this run's settings."""
        options, news = self.options, []
        if self._earlier and self._choices:
            news += differences(self._earlier, self._choices, options.folder)
        chosen, used = self.edits.model, self.assembler.life_settings.model.name
        is_replaced = options.model_given and "model" not in options.stored.settings
        if chosen and is_replaced and Path(chosen).stem != used:
            news.append(f"--model {used} replaces {chosen}, which was chosen in review.")
        if self._next_out.resolve() != options.out.resolve():
            news.append(f"Results still go to {options.out}. Start again to have them in {self._next_out}.")
        return news

    def _model_of_edits(self) -> str | None:
        """The model in the file of edits, if neither an option nor the study file names one."""
        if self.edits.model is None or self.options.settings.get("model"):
            return None
        return model_beside(self.options.folder / EDITS_FILE, self.edits.model) or self.edits.model

    def _life_settings(self) -> LifeSettings:
        name, usual = self._model_of_edits(), self.options.life_settings
        return usual if name is None else replace(usual, model=load_model(name))

    def _chosen(self, sensors: Sequence[str]) -> Choices:
        options, model = self.options, self.assembler.life_settings.model
        asked = {**options.settings, "model": self._model_of_edits() or options.settings.get("model")}
        named = {
            name: as_stored(options.folder, name, value)
            for name in ("model", "pipeline", "manifest")
            if (value := asked.get(name)) and isinstance(value, str | os.PathLike)
        }
        sha256 = next(iter(file_hashes(options.manifest).values()), None)
        models = {sensor: self.assembler.models.get(sensor, model).name for sensor in sensors}
        return Choices(model, self.assembler.recipe(sensors), named, sha256, models)


def run_study(
    options: Options, progress: Progress | None = None, remember: bool = False
) -> tuple[Study, int]:
    """Measure, estimate and write once. Also returns how many files had to be measured."""
    entries, messages, passed_over = _plan_by_name(options)
    session = Session(options)
    with staying_in(options.folder), claim(options.out):
        if remember:
            session.remember()
        session.measure(entries, {}, progress)
        study = session.study(messages, passed_over)
        session.write(study)
    return study, len({entry.file for entry in session.entries}.intersection(session.measurer.measured))
