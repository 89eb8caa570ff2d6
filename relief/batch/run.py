"""Conducts one run over a folder."""

import hashlib
from pathlib import Path

from relief.batch.aids import Setup
from relief.batch.assemble import assemble
from relief.batch.discover import STATE_FOLDER, find_files
from relief.batch.manifest import read_manifest
from relief.batch.measuring import Progress, measure_all
from relief.batch.options import Options
from relief.batch.output import protect_input, write_study
from relief.batch.plan import Entry, plan_entries
from relief.batch.sensors import assign_models
from relief.errors import InputError
from relief.io.atomic import write_text
from relief.io.text import read_bytes
from relief.results import Study


def plan_study(options: Options) -> tuple[list[Entry], list[str]]:
    """Find and group the files, without opening them. Also returns messages for the user."""
    files, messages = find_files(options.folder)
    named = (options.recipe.lighting.flat_field, options.recipe.exclude.mask)
    for aid in (Path(name).resolve() for name in named if name):
        files = [
            file for file in files if not file.endswith(aid.name) or (options.folder / file).resolve() != aid
        ]
    if not files:
        raise InputError(f"{options.folder}: holds no micrographs (BMP, PNG, JPEG, TIFF) or height maps.")
    listed = read_manifest(options.manifest, options.folder, files) if options.manifest else []
    entries = plan_entries(files, options.recipe.names.pattern, listed)
    if options.manifest and len(entries) > len(listed):
        messages.append(
            f"{len(entries) - len(listed)} files are not in the manifest and were grouped by name."
        )
    return entries, messages


def run_study(options: Options, progress: Progress | None = None) -> Study:
    """Measure every file, estimate every sensor, and write the results."""
    protect_input(options.manifest, options.out)
    entries, messages = plan_study(options)
    models = assign_models(((entry.sensor, entry.model) for entry in entries), options.manifest)
    setup = Setup.of(options.recipe)
    # Marks the folder as ours before the first mask lands, so that masks are never taken for inputs.
    write_text(options.out / STATE_FOLDER / "README.txt", "Working files of relief. Safe to delete.\n")
    outcomes = measure_all(entries, setup, options, progress)
    study = assemble(entries, outcomes, models, options, messages)
    inputs = {entry.file: outcomes[entry.file].sha256 for entry in entries}
    inputs |= {source.path.name: source.sha256 for source in setup.sources}
    write_study(study, options.judging, inputs | table_hash(options.manifest), options.out)
    return study


def table_hash(table: Path | None) -> dict[str, str | None]:
    """The entry of a manifest or table of readings in the run record."""
    return {table.name: hashlib.sha256(read_bytes(table)).hexdigest()} if table else {}
