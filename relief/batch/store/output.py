"""Writes a study's tables, run record, report and workbook."""

import hashlib
import json
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Literal

from relief._version import __version__
from relief.batch.choices import Choices
from relief.batch.find.discover import (
    FIGURE_FOLDER,
    OUTPUT_FILES,
    PLANS,
    REPORT,
    RUN_RECORD,
    STRUCTURE_TABLES,
    WORKBOOKS,
)
from relief.batch.store.figures import figure_files, remove_stale, with_pictures
from relief.errors import OutputError
from relief.io.atomic import naming, write_together
from relief.io.text import read_bytes
from relief.life.evidence import LifeSettings, cracked_by
from relief.micrograph.segment import network
from relief.report.campaign.records import Campaign
from relief.report.plan import has_plan, render_plan
from relief.report.tables import STRUCTURE_COLUMNS, Tables, results_id
from relief.results import Study

RUN_FORMAT_VERSION = 2
CONVERSIONS = ("cycles_per_flight", "cycles_per_hour")
# How our own files begin, which tells them from a user's file of the same name.
_OUR_TABLE = re.compile("\ufeff" + "[,;]".join(STRUCTURE_COLUMNS))
_OUR_PLAN = re.compile(r'\s*<!doctype html>.*<meta name="generator" content="relief ', re.DOTALL)
Report = Literal["write", "if changed", "skip"]


def protect_inputs(out: Path, *given: object) -> None:
    """Refuse an output folder in which a result would replace any file among what the user gave."""
    for table in (Path(value) for value in given if isinstance(value, str | os.PathLike)):
        if table.name.casefold() in OUTPUT_FILES and table.resolve().parent == out.resolve():
            raise OutputError(
                f"{table}: the results would overwrite this table. Choose another --out folder."
            )


def write_study(
    study: Study,
    life_settings: LifeSettings,
    inputs: Mapping[str, str | None],
    out: Path,
    tables: Tables | None = None,
    report: Report = "write",
    choices: Choices | None = None,
) -> None:
    """`inputs` gives the SHA-256 of each input file. Pass the same `tables` again to save time."""
    texts = (tables or Tables()).render(study)
    record = _run_record(study, life_settings, inputs) | ({"choices": choices.record()} if choices else {})
    record["results_id"] = identifier = results_id(texts)
    texts[RUN_RECORD] = json.dumps(record, ensure_ascii=False, indent=1)
    if structures := texts.pop(STRUCTURE_TABLES[0], None):
        texts[_free_name(out, STRUCTURE_TABLES, _OUR_TABLE)] = structures
    files = {out / name: text.encode("utf-8", "replace") for name, text in texts.items()}
    seal = _seal(study, files.values())
    folder = out / FIGURE_FOLDER
    if campaign := None if report == "skip" else drawn_campaign(study, life_settings, folder):
        files |= figure_files(campaign, folder, study.recipe.output.decimal_comma)
        seal = _seal(study, [seal.encode(), campaign.method.encode("utf-8", "replace")])
    ending = f"\n<!-- {seal} -->\n".encode()
    plan, pictures = plan_path(study, out), partial(_read_picture, out)
    if report == "write" or (report == "if changed" and not _ends_with(out / REPORT, ending)):
        # Imported here, since the templates take a good part of an unchanged rerun to load.
        from relief.report.page import render_report

        page = render_report(study, pictures, campaign, identifier, plan.name if plan else "")
        files[out / REPORT] = page.encode() + ending
    if report != "skip" and seal not in (_properties(workbook := workbook_path(out)) or ""):
        from relief.report.workbook import render_workbook

        files[workbook] = render_workbook(study, seal, identifier, campaign)
    if plan and report != "skip" and (report == "write" or not _ends_with(plan, ending)):
        files[plan] = render_plan(study, pictures, identifier).encode() + ending
    if report != "skip":
        remove_stale(campaign, folder)
    write_together(files)
    for names, ours in ((STRUCTURE_TABLES, _OUR_TABLE), (PLANS, _OUR_PLAN)):
        for path in (out / name for name in names):
            if path not in files and path != plan and _begins(path, ours):
                with naming(path):
                    path.unlink(missing_ok=True)


def plan_path(study: Study, out: Path) -> Path | None:
    """Where the plan goes, if the study has one: never over a file of the user's."""
    return out / _free_name(out, PLANS, _OUR_PLAN) if has_plan(study) else None


def _free_name(out: Path, names: tuple[str, str], ours: re.Pattern[str]) -> str:
    """The first of the names that no file of the user's has."""
    for name in names:
        if not (out / name).exists() or _begins(out / name, ours):
            return name
    raise OutputError(f"{out / names[-1]}: is not ours, and would be replaced. Choose another --out.")


def _begins(path: Path, pattern: re.Pattern[str]) -> bool:
    with suppress(OSError), path.open("rb") as stream:
        return bool(pattern.match(stream.read(1024).decode(errors="replace")))
    return False


def drawn_campaign(study: Study, life_settings: LifeSettings, folder: Path) -> Campaign | None:
    """The test campaign with its pictures, if a specimen has cracked. Nothing is written."""
    if all(cracked_by([one.reading for one in sensor.history]) is None for sensor in study.sensors):
        return None
    from relief.report.campaign.build import campaign_of  # a study without cracks never loads it

    campaign = campaign_of(study, life_settings)
    return campaign and with_pictures(campaign, folder)


def workbook_path(out: Path) -> Path:
    """Where the workbook goes: never over one that a user made."""
    usual, other = (out / name for name in WORKBOOKS)
    found = _properties(usual)
    return usual if found is None or 'name="relief"' in found else other


def _properties(workbook: Path) -> str | None:
    """A workbook's own properties as text; None if it is absent, or locked."""
    try:
        with zipfile.ZipFile(workbook) as archive:
            return archive.read("docProps/custom.xml").decode(errors="replace")
    except OSError:
        return None
    except (KeyError, zipfile.BadZipFile, zlib.error):
        return ""


def _seal(study: Study, tables: Iterable[bytes]) -> str:
    """Changes with anything that the report or the workbook shows, but for the date."""
    shown = ascii((study.name, study.messages, study.passed_over, study.changes, study.validations))
    return hashlib.sha256(b"".join((shown.encode(), *tables))).hexdigest()


def _ends_with(path: Path, ending: bytes) -> bool:
    with suppress(OSError), path.open("rb") as stream:
        stream.seek(-len(ending), os.SEEK_END)
        return stream.read() == ending
    return False


def _read_picture(out: Path, path: str) -> bytes | None:
    try:
        return (out / path).read_bytes()
    except OSError:
        return None


def file_hashes(*paths: Path | None) -> dict[str, str | None]:
    """The entries of tables and edits in the run record."""
    return {path.name: hashlib.sha256(read_bytes(path)).hexdigest() for path in paths if path}


def _run_record(
    study: Study, life_settings: LifeSettings, inputs: Mapping[str, str | None]
) -> dict[str, object]:
    others = [model for model in study.models.values() if model is not life_settings.model]
    witnessed = any(sensor.latest.life_of == "witness" for sensor in study.sensors)
    return {
        "format_version": RUN_FORMAT_VERSION,
        "program": "relief",
        "program_version": __version__,
        "D_definition": study.D_definition,
        "network": network.NAME if study.images else None,
        "confidence": life_settings.confidence,
        "conditions": dict(life_settings.conditions),
        **{name: value for name in CONVERSIONS if (value := getattr(life_settings, name))},
        "recipe": study.recipe.model_dump(mode="json"),
        "model": life_settings.model.model_dump(mode="json"),
        "other_models": [model.model_dump(mode="json") for model in others],
        "witness_pairs": asdict(life_settings.pairs) if life_settings.pairs.file or witnessed else None,
        "lab": study.lab,
        "operator": study.operator,
        "passed_over": list(study.passed_over),
        "inputs": [{"file": file, "sha256": sha256} for file, sha256 in inputs.items()],
    }
